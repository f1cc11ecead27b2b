"""How the disjunctive search lays out a shop and a node.

Each operation has a slot. A machine's slots are adjacent, shortest operation first, and padded to whole vectors.
A state is the fields below, a head and then a tail for each slot, a flag for each machine, and a list of
arcs: pairs of slots, the earlier first, whose order was decided by branching. A flag above STALE sums up how far
the machine's windows have narrowed since its sets of operations were last examined.
"""

from typing import NamedTuple

import numpy as np

from ....kernels import inline
from ....kernels.vectors import BYTES
from ..instance import JobShop
from ..routes import NONE, Array, margins, neighbours, simple_bound

#: The node stands for the schedules with makespans from BOUND to LIMIT. ARCS is the length of its list.
BOUND, LIMIT, KIND, ARCS, WINDOWS = range(5)
#: Kinds. The remainder is split by makespan, an open node by the order of a pair. A solved one's heads are a schedule.
REMAINDER, OPEN, SOLVED = range(3)
#: Flags: no rule would narrow a window of this machine, or any rule might.
SETTLED, STALE = range(2)
#: `counters`: the work done in this step, and the two ends of the queue.
WORK, FRONT, BACK = range(3)
#: Rows of `ordered`.
MARGIN, TIME, DEADLINE, NUMBER, RANK = range(5)
#: The bits in a word of `moved`.
WORD = 64


class Model(NamedTuple):
    slots: int
    #: An eighth of the mean time. It keeps ratios of slack finite.
    epsilon: float
    #: By machine: its first slot, and how many operations it has.
    firsts: Array
    counts: Array
    #: By slot.
    machines: Array
    times: Array
    #: How much a narrower window counts towards `gain`. This is learned.
    importance: Array
    #: By side, then slot: the neighbour in its job to which a longer head, or tail, is passed on.
    successors: Array
    #: Two vectors: each element's index, and its bit.
    indices: Array
    #: The rest is scratch. By side, vector and slot: a bit for each operation that an arc puts after it, or before.
    decided: Array
    #: By side and slot: the number of those bits.
    degrees: Array
    #: At every WORDth slot of a machine: a bit for each operation whose new window its pairs have yet to see.
    moved: Array
    #: A ring of the machines that have such operations, and by machine whether it is in there.
    queue: Array
    queued: Array
    #: One machine's operations. By side, row and then in order of head; and by side, their new heads.
    ordered: Array
    raised: Array
    counters: Array
    #: One number: how much the windows have narrowed, as a weighted sum of shares of their slack.
    gain: Array


class Layout(NamedTuple):
    model: Model
    root: Array
    #: By operation.
    slots: Array


def lay_out(shop: JobShop, horizon: int) -> Layout:
    """`horizon` is the makespan of some schedule."""
    counts = np.bincount(shop.machines, minlength=len(shop.machine_names))
    # A head plus a machine's load must fit, and so must a slot's number.
    largest = max(2 * horizon + 1, len(shop.times) + BYTES * len(counts))
    dtype = next(dtype for dtype in (np.int16, np.int32, np.int64) if largest <= np.iinfo(dtype).max)
    width = BYTES // np.dtype(dtype).itemsize
    padded_counts = -(-counts // width) * width  # rounded up to whole vectors
    firsts = padded_counts.cumsum() - padded_counts
    size = int(padded_counts.sum())
    widest = int(padded_counts.max(initial=width))
    slots = _slots_of(shop, counts, firsts)
    # By side and operation. A head is passed on to the next operation, and a tail to the one before.
    successors = np.append(slots, NONE)[neighbours(shop)[::-1]]

    def by_slot(values: Array, kind: type, fill: int = 0) -> Array:
        laid: Array = np.full((*values.shape[:-1], size), fill, kind)
        laid[..., slots] = values
        return laid

    model = Model(
        slots=size,
        epsilon=max(int(shop.times.sum()), 1) / max(8 * len(slots), 1),
        firsts=firsts,
        counts=counts,
        machines=by_slot(shop.machines, np.uint32),
        times=by_slot(shop.times, dtype),
        importance=np.ones(size),
        successors=by_slot(successors, np.int32, NONE),
        indices=np.concatenate([np.arange(width), 1 << np.arange(width)]).astype(dtype),
        decided=np.zeros((2, widest // width, size), np.uint16),
        degrees=np.zeros((2, size), np.int32),
        moved=np.zeros(size, np.int64),
        queue=np.zeros(1 << len(counts).bit_length(), np.uint32),
        queued=np.zeros(len(counts), np.uint8),
        ordered=np.zeros((2, RANK + 1, widest), dtype),
        raised=np.zeros((2, widest), dtype),
        counters=np.zeros(BACK + 1, np.int64),
        gain=np.zeros(1),
    )
    fields = [simple_bound(shop), horizon, REMAINDER, 0]
    windows = by_slot(margins(shop), dtype).ravel()
    flags = np.full_like(counts, STALE)
    arcs = np.zeros(2 * size, dtype)
    root = np.concatenate([fields, windows, flags, arcs]).astype(dtype)
    return Layout(model, root, slots)


def _slots_of(shop: JobShop, counts: Array, firsts: Array) -> Array:
    """By operation: its slot, given each machine's number of operations and first slot."""
    by_machine_and_time = np.lexsort((shop.times, shop.machines))
    unpadded_firsts = counts.cumsum() - counts
    padding_before = np.repeat(firsts - unpadded_firsts, counts)
    slots = np.empty(len(shop.times), np.int64)
    slots[by_machine_and_time] = np.arange(len(slots)) + padding_before
    return slots


@inline
def lanes(state: Array) -> int:
    """The elements in a vector. Unlike `itemsize`, this is a constant to the compiler."""
    return int(8 * BYTES // np.iinfo(state.dtype).bits)


@inline
def margin_at(slots: int, side: int) -> int:
    return WINDOWS + side * slots


@inline
def flags_at(slots: int) -> int:
    return WINDOWS + 2 * slots


@inline
def arcs_at(slots: int, state: Array) -> int:
    return len(state) - 2 * slots

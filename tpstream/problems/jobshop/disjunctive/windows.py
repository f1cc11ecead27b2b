"""The one-machine rules that narrow a node's time windows.

The comments speak of heads. With the sides exchanged, the same code raises tails.
"""

import numpy as np

from ....kernels import bare, inline, trailing_zeros
from ....kernels.vectors import BYTES, bitmask, load, load_splat, maximum, reduce_max, splat, store
from ..routes import NONE, Array
from .layout import GAIN, LIMIT, WORK, Model, flags_at, margin_at

FIXPOINT, FAILED, UNFINISHED = range(3)
#: After so much work, a step leaves the rest of the propagation to a child.
STEP_WORK = 400_000


@inline
def sort(model: Model, state: Array, heads: int, count: int) -> None:
    """Fill `order` by counting the operations that precede each. A tie goes to the earlier slot."""
    zero, one = splat(state, 0), splat(state, 1)
    for block in range(0, count, BYTES // state.itemsize):
        head, rank = load(state, heads + block), zero
        ahead = load(model.indices, 0) + splat(state, block)
        for other in range(count):
            rank = rank - (head - (ahead > zero) > load_splat(state, heads + other))
            ahead = ahead - one
        store(model.raised, block, rank)
    for own in range(count):
        model.order[np.uint64(model.raised[np.uint64(own)])] = own


@inline
def _edge_finding(model: Model, state: Array, side: int, first: int, count: int) -> bool:
    """Fill `raised` for one machine, with a vector element for each operation. False if the machine is overloaded."""
    heads, tails = margin_at(model.slots, side) + first, margin_at(model.slots, 1 - side) + first
    zero, limit, width = splat(state, 0), load_splat(state, LIMIT), BYTES // state.itemsize
    order, raised = model.order[:count], model.raised
    for block in range(0, count, width):
        store(raised, block, zero)
    for block in range(0, count, width):
        due, numbers = limit - load(state, tails + block), load(model.indices, 0) + splat(state, block)
        end = load(state, heads + block) + load(model.times, first + block)
        decided, masks = model.decided[side, block // width, first:], load(model.indices, width)
        # `ready` is when all that must precede an element's operation can be over. `done` is the same for all that is
        # due no later than it, which makes the test below the preemptive one-machine bound.
        ready = done = work = zero
        for other in order:
            head, time = load_splat(state, heads + other), load_splat(model.times, first + other)
            deadline = limit - load_splat(state, tails + other)
            before = (end > deadline - time) & (numbers != splat(state, other))
            before = before | (splat(state, decided[other]) & masks != zero)
            ready = maximum(ready, head & before) + (time & before)
            inside = due >= deadline
            done, work = maximum(done, head & inside) + (time & inside), work + (time & inside)
        if bitmask(done > due):
            return False
        store(raised, block, maximum(load(raised, block), ready))
        # Edge finding: an operation that would overload an element's set must follow all of it.
        early = zero
        for other in order:
            head, time = load_splat(state, heads + other), load_splat(model.times, first + other)
            deadline = limit - load_splat(state, tails + other)
            overloads = (deadline > due) & (maximum(early, head) + time + work > due)
            follows = overloads & (done > maximum(head, load_splat(raised, other)))
            if bitmask(follows):
                raised[other] = reduce_max(done & follows)
            inside = due >= deadline
            early, work = maximum(early, head & inside) + (time & inside), work - (time & inside)
    return True


@inline
def _push(model: Model, state: Array, side: int, slot: int, least: np.int64) -> bool:
    """Raise a head, and those after it in its job. False if that closes a window."""
    heads, tails = state[margin_at(model.slots, side) :], state[margin_at(model.slots, 1 - side) :]
    changed = state[flags_at(model.slots) :]
    while slot != NONE:
        at = np.uint64(slot)
        rise, time = least - heads[at], model.times[at]
        if rise <= 0:
            break
        slack = state[LIMIT] - least - time - tails[at]
        if slack < 0:
            return False
        model.counters[GAIN] += rise / (slack + rise / 2 + model.epsilon)
        heads[at], changed[model.machines[at]] = least, True
        slot, least = model.successors[side, at], least + time
    return True


@inline
def _narrow(model: Model, state: Array, side: int, first: int, count: int) -> bool:
    heads = margin_at(model.slots, side) + first
    sort(model, state, heads, count)
    if not _edge_finding(model, state, side, first, count):
        return False
    for block in range(0, count, BYTES // state.itemsize):
        risen = bitmask(load(model.raised, block) > load(state, heads + block))
        while risen:
            own = block + trailing_zeros(risen)
            if not _push(model, state, side, first + own, np.int64(model.raised[np.uint64(own)])):
                return False
            risen &= risen - 1
    return True


@bare
def propagate(model: Model, state: Array) -> int:
    """Visit the flagged machines in turn, until no window changes."""
    changed, machines = state[flags_at(model.slots) :], len(model.counts)
    machine = quiet = 0
    while quiet < machines:
        quiet += 1
        if changed[machine]:
            if model.counters[WORK] > STEP_WORK:
                return UNFINISHED
            changed[machine] = quiet = 0
            count = model.counts[machine]
            model.counters[WORK] += count * (1 + count * state.itemsize // BYTES)
            for side in range(2):
                if not _narrow(model, state, side, model.firsts[machine], count):
                    return FAILED
        machine = machine + 1 if machine + 1 < machines else 0
    return FIXPOINT

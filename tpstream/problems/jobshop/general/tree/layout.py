"""A node of the tree, and the data that its kernels share.

A state is the fields below, then a window for each alternative, two words for each operation, a flag for each job
that branching has counted as late, and a list of arcs: pairs of alternatives on a machine, the earlier first.
"""

from typing import NamedTuple

import numpy as np

from .....kernels import inline
from ...instance import NEVER
from ...routes import Array
from ..model import Model, Tables
from ..records import record, signed, unsigned

#: The node stands for the schedules with values from BOUND to LIMIT. ARCS is the length of its list.
#: RANKS counts the operations whose place on their machine is decided.
BOUND, LIMIT, KIND, ARCS, RANKS, WINDOWS = range(6)
#: Kinds. The root is not propagated yet, and the remainder is split by value. A solved node's starts are a schedule.
ROOT, REMAINDER, OPEN, SOLVED = range(4)
#: A window: the earliest start and end, and the latest end, if the alternative is chosen. An absent one starts NEVER.
START, END, LATEST = range(3)
#: An operation: how many of its alternatives are left, and its place on its machine, counted from 1.
LEFT, RANK = range(2)
UNRANKED, NOT_NEXT = 0, -1
#: In place of an alternative, an arc or a start; and of a latest end.
NONE, NO_LIMIT = signed(-1), signed(NEVER)
_MOST_ARCS = 1000

_STATUS = record(
    # The work done in this step, and how much the last choice narrowed the windows: roughly, in their logarithms.
    work="i8",
    gain="f8",
    failed="?",
    # The operations whose windows changed, as a queue in a ring.
    first_queued="i8",
    queued="i8",
    load_slack="f8",
)
#: `hops` counts the precedences along which its start was pushed. `before` is its neighbour on its machine.
_OPERATION = record(hops="i8", before="i8", queued="?", done="?")
#: `first_arc` heads a list of the machine's arcs, through NEXT_ARCS. `price` is its Lagrange multiplier.
_MACHINE = record(price="f8", first_arc="i8", changed="?")


class Tree(NamedTuple):
    model: Model
    members: Array
    least_changeovers: Array
    #: A fifth of the mean time. It keeps ratios of slack finite.
    epsilon: float
    #: Where a state's words for operations, flags for jobs and arcs begin.
    operations_at: int
    jobs_at: int
    arcs_at: int
    #: The rest is scratch, but for the machines' prices.
    status: Array
    operations: Array
    machines: Array
    #: Lists of numbers, in the rows below.
    lists: Array
    #: One machine's alternatives in 16 bits, for edge finding.
    vectors: Array


#: Rows of `lists`: the queue; by arc, the next on its machine; one machine's alternatives, and each one's place there.
QUEUE, NEXT_ARCS, LISTED, PLACES = range(4)


def tree_of(tables: Tables, prices: Array, vectors: Array) -> Tree:
    model = tables.model
    alternatives, operations = len(model.alternatives), len(model.operations)
    machines = np.zeros(len(model.machines), _MACHINE)
    machines["price"] = prices
    operations_at = WINDOWS + 3 * alternatives
    return Tree(
        model=model,
        members=tables.members,
        least_changeovers=tables.least_changeovers,
        epsilon=max(int(model.operations["shortest"].sum()), 1) / max(5 * operations, 1),
        operations_at=operations_at,
        jobs_at=operations_at + 2 * operations,
        arcs_at=operations_at + 2 * operations + len(model.jobs),
        status=np.zeros(1, _STATUS),
        operations=np.zeros(operations, _OPERATION),
        machines=machines,
        lists=np.zeros((PLACES + 1, alternatives + 1), np.int64),
        vectors=vectors,
    )


def root_of(tables: Tables, bound: int) -> Array:
    """Its windows are as wide as can be, and its first step narrows them."""
    model = tables.model
    windows = np.tile([NONE, NONE, model.horizon], len(model.alternatives))
    operations = np.zeros((len(model.operations), 2), np.int64)
    operations[:, LEFT] = model.operations["end"] - model.operations["first"]
    rest = np.zeros(len(model.jobs) + 2 * min(len(operations) + 1, _MOST_ARCS), np.int64)
    return np.concatenate([[bound, max(tables.worst, bound), ROOT, 0, 0], windows, operations.ravel(), rest])


@inline
def window_of(alternative: int, part: int) -> int:
    return unsigned(WINDOWS + 3 * signed(alternative) + part)


@inline
def word_of(operations_at: int, operation: int, part: int) -> int:
    return unsigned(operations_at + 2 * signed(operation) + part)


@inline
def is_absent(state: Array, alternative: int) -> bool:
    return bool(state[window_of(alternative, START)] == NEVER)

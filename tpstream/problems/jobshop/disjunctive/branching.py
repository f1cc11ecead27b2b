"""The kernels of the disjunctive search."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from ....kernels.jit import bare, copy_into, inline
from ..routes import Array
from . import arcs
from . import destructive as ladder
from .layout import ARCS, BOUND, GAIN, KIND, LADDER, LIMIT, OPEN, SOLVED, WINDOWS, WORK, Floor, arcs_at, flags_at
from .scores import Scores, learn, shortlist
from .windows import FAILED, SETTLED, STEP_WORK, settle

#: Rows of `nodes`: the two orders of a pair, and the node being branched.
_FORTH, _BACK, _PARENT = range(3)


class Data(NamedTuple):
    floor: Floor
    scores: Scores
    pace: Array
    horizon: int
    #: Scratch states.
    nodes: Array


@inline
def _lower_limit(slots: int, state: Array, limit: int) -> None:
    """The heads and tails stay: a shorter schedule can be shifted to either end of the old horizon."""
    if limit < state[LIMIT]:
        state[flags_at(slots) : arcs_at(slots, state)] = True
        state[LIMIT] = limit


@inline
def _try(data: Data, node: Array, child: Array, earlier: np.uint64, later: np.uint64) -> float:
    """Make the child with this order. Returns how much its windows narrowed, which is infinite if one closed."""
    floor = data.floor
    copy_into(child, node)
    arcs.add(floor, child, earlier, later)
    floor.meter[GAIN] = 0
    arcs.toggle(floor, child, np.int64(node[ARCS]))
    gain = inf if settle(floor, child) == FAILED else floor.meter[GAIN]
    arcs.toggle(floor, child, np.int64(node[ARCS]))
    learn(floor, data.scores, node, earlier, later, gain)
    return gain


@inline
def _look_ahead(data: Data, node: Array, children: Array) -> int:
    """Try both orders of a few pairs, and branch on the pair that gains most. A failure decides its pair at once."""
    outcome = settle(data.floor, node)
    if outcome == FAILED:
        return 0
    count = shortlist(data.floor, data.scores, node) if outcome == SETTLED else 0
    if not count:
        copy_into(children[0], node)
        children[0, KIND] = SOLVED if outcome == SETTLED else OPEN
        return 1
    best = forth = back = -1.0
    for pair in data.scores.pairs[:count]:
        for row in range(2):
            earlier, later = np.uint64(pair[row]), np.uint64(pair[1 - row])
            forth, back = back, _try(data, node, data.nodes[row], earlier, later)
        if max(forth, back) == inf:
            copy_into(children[0], data.nodes[_BACK if forth == inf else _FORTH])
            return int(forth != back)
        merit = (forth + 0.1) * (back + 0.1)
        if merit > best:
            best = merit
            copy_into(children[int(forth <= back)], data.nodes[_FORTH])
            copy_into(children[int(forth > back)], data.nodes[_BACK])
        if data.floor.meter[WORK] > STEP_WORK:
            break
    return 2


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    floor, node = data.floor, data.nodes[_PARENT]
    if cutoff < state[BOUND]:
        return 0
    copy_into(node, state)
    _lower_limit(floor.slots, node, int(min(cutoff, node[LIMIT])))
    # Without a cutoff all schedules are to be visited, and rungs would only repeat them.
    height = ladder.next_rung(data.pace, node) if node[KIND] == LADDER and cutoff <= data.horizon else 0
    node[KIND] = OPEN
    if height:
        copy_into(children[0], node)
        copy_into(children[1], node)
        children[0, KIND], children[0, BOUND] = LADDER, node[BOUND] + height
        _lower_limit(floor.slots, children[1], node[BOUND] + height - 1)
        return 2
    floor.meter[WORK] = 0
    arcs.make_room(floor, node)
    arcs.toggle(floor, node, np.int64(0))
    count = _look_ahead(data, node, children)
    arcs.toggle(floor, node, np.int64(0))
    data.pace[ladder.TOTAL] += floor.meter[WORK]
    return count


@bare
def bound(data: Data, state: Array) -> float:
    return float(state[BOUND])


@bare
def value(data: Data, state: Array) -> float:
    if state[KIND] != SOLVED:
        return nan
    span = 0
    for slot in range(data.floor.slots):
        span = max(span, state[WINDOWS + slot] + data.floor.times[slot])
    return float(span)


@bare
def trivial(data: Data, state: Array) -> bool:
    return True


@bare
def valid(data: Data, state: Array) -> bool:
    floor = data.floor
    if not (0 <= state[BOUND] <= state[LIMIT] <= data.horizon and 0 <= state[ARCS] <= floor.slots):
        return False
    for margin in state[WINDOWS : flags_at(floor.slots)]:
        if not 0 <= margin <= data.horizon:
            return False
    listed = state[arcs_at(floor.slots, state) :]
    for end in range(2 * state[ARCS]):
        if not 0 <= listed[end] < floor.slots:
            return False
        machine = floor.machines[listed[end - end % 2]]
        if not 0 <= listed[end] - floor.firsts[machine] < floor.counts[machine]:
            return False
    return True

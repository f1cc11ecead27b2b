"""The kernels of the disjunctive search."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from ....kernels import bare, copy_into, inline
from .. import destructive
from ..routes import Array
from . import arcs
from .layout import ARCS, BOUND, GAIN, KIND, LIMIT, OPEN, REMAINDER, SOLVED, WINDOWS, WORK, Model, arcs_at, flags_at
from .scores import Scores, learn, shortlist
from .windows import FAILED, FIXPOINT, STEP_WORK, propagate

#: Rows of `nodes`: the two orders of a pair, and the node being branched.
_FORTH, _BACK, _PARENT = range(3)


class Data(NamedTuple):
    model: Model
    scores: Scores
    sizing: Array
    horizon: int
    #: Scratch states.
    nodes: Array

    @property
    def pace(self) -> Array:  # its name in snapshots
        return self.sizing


@inline
def _lower_limit(slots: int, state: Array, limit: int) -> None:
    """The heads and tails stay: a shorter schedule can be shifted to either end of the old horizon."""
    if limit < state[LIMIT]:
        state[flags_at(slots) : arcs_at(slots, state)] = True
        state[LIMIT] = limit


@inline
def _try(data: Data, node: Array, child: Array, earlier: np.uint64, later: np.uint64) -> float:
    """Make the child with this order. Returns how much its windows narrowed, which is infinite if one closed."""
    model = data.model
    copy_into(child, node)
    arcs.add(model, child, earlier, later)
    model.counters[GAIN] = 0
    arcs.toggle(model, child, np.int64(node[ARCS]))
    gain = inf if propagate(model, child) == FAILED else model.counters[GAIN]
    arcs.toggle(model, child, np.int64(node[ARCS]))
    learn(model, data.scores, node, earlier, later, gain)
    return gain


@inline
def _look_ahead(data: Data, node: Array, children: Array) -> int:
    """Try both orders of a few pairs, and branch on the pair that gains most. A failure decides its pair at once."""
    outcome = propagate(data.model, node)
    if outcome == FAILED:
        return 0
    count = shortlist(data.model, data.scores, node) if outcome == FIXPOINT else 0
    if not count:
        copy_into(children[0], node)
        children[0, KIND] = SOLVED if outcome == FIXPOINT else OPEN
        return 1
    best = forth = back = -1.0
    for pair in data.scores.pairs[:count]:
        for row in range(2):
            earlier, later = np.uint64(pair[row]), np.uint64(pair[1 - row])
            forth, back = back, _try(data, node, data.nodes[row], earlier, later)
        if max(forth, back) == inf:
            copy_into(children[0], data.nodes[_BACK if forth == inf else _FORTH])
            return int(forth != back)
        score = (forth + 0.1) * (back + 0.1)
        if score > best:
            best = score
            copy_into(children[int(forth <= back)], data.nodes[_FORTH])
            copy_into(children[int(forth > back)], data.nodes[_BACK])
        if data.model.counters[WORK] > STEP_WORK:
            break
    return 2


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    model, node = data.model, data.nodes[_PARENT]
    if cutoff < state[BOUND]:
        return 0
    copy_into(node, state)
    _lower_limit(model.slots, node, int(min(cutoff, node[LIMIT])))
    # Without a cutoff all schedules are to be visited, and ranges would only repeat them.
    splits = node[KIND] == REMAINDER and cutoff <= data.horizon
    width = destructive.next_width(data.sizing, node[BOUND], node[LIMIT] - node[BOUND]) if splits else 0
    node[KIND] = OPEN
    if width:
        copy_into(children[0], node)
        copy_into(children[1], node)
        children[0, KIND], children[0, BOUND] = REMAINDER, node[BOUND] + width
        _lower_limit(model.slots, children[1], node[BOUND] + width - 1)
        return 2
    model.counters[WORK] = 0
    arcs.make_room(model, node)
    arcs.toggle(model, node, np.int64(0))
    count = _look_ahead(data, node, children)
    arcs.toggle(model, node, np.int64(0))
    data.sizing[destructive.TOTAL] += model.counters[WORK]
    return count


@bare
def value(data: Data, state: Array) -> float:
    if state[KIND] != SOLVED:
        return nan
    span = 0
    for slot in range(data.model.slots):
        span = max(span, state[WINDOWS + slot] + data.model.times[slot])
    return float(span)


@bare
def valid(data: Data, state: Array) -> bool:
    model = data.model
    if not (0 <= state[BOUND] <= state[LIMIT] <= data.horizon and 0 <= state[ARCS] <= model.slots):
        return False
    for margin in state[WINDOWS : flags_at(model.slots)]:
        if not 0 <= margin <= data.horizon:
            return False
    listed = state[arcs_at(model.slots, state) :]
    for end in range(2 * state[ARCS]):
        if not 0 <= listed[end] < model.slots:
            return False
        machine = model.machines[listed[end - end % 2]]
        if not 0 <= listed[end] - model.firsts[machine] < model.counts[machine]:
            return False
    return True

"""The kernels of the disjunctive search."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from ....kernels import bare, copy_into, inline, trailing_zeros
from ....kernels.vectors import bitmask, load
from .. import destructive
from ..routes import HEAD, TAIL, Array
from . import arcs, conflicts, scores
from .conflicts import Conflicts, note_failure
from .layout import (
    ARCS,
    BOUND,
    KIND,
    LIMIT,
    OPEN,
    REMAINDER,
    SOLVED,
    STALE,
    WINDOWS,
    WORK,
    Layout,
    Model,
    arcs_at,
    flags_at,
    lanes,
    margin_at,
)
from .scores import Scores, is_open, learn, shortlist
from .windows import FAILED, FIXPOINT, STEP_WORK, is_sound_record, new_record, note_stale, propagate, push

#: Rows of `nodes`: the two orders of a pair, the node being branched, and two for the best pair so far.
_FORTH, _BACK, _PARENT, _CHOSEN = range(4)
#: Just above the bound of a busy machine, each unit of makespan can double the work. So ranges start narrow.
_BLIND_WIDTH = 0.003
#: The parts of `Data` that trials change.
LEARNED = ("scores.weights", "model.importance", "conflicts.counts", "conflicts.fresh", "record")


class Data(NamedTuple):
    model: Model
    scores: Scores
    conflicts: Conflicts
    record: Array
    sizing: Array
    horizon: int
    #: By slot: the start in a good schedule, whose order of a pair is searched first.
    guide: Array
    #: Scratch states.
    nodes: Array

    @property
    def pace(self) -> Array:  # its name in snapshots
        return self.sizing


def start(layout: Layout) -> Data:
    # The tree and the repairs share a layout, but each learns its own importances.
    model = layout.model._replace(importance=layout.model.importance.copy())
    return Data(
        model=model,
        scores=scores.start(model.slots),
        conflicts=conflicts.start(model.slots),
        record=new_record(len(model.counts)),
        sizing=destructive.start(),
        horizon=int(layout.root[LIMIT]),
        guide=np.zeros(model.slots, np.int64),
        nodes=np.tile(layout.root, (_CHOSEN + 2, 1)),
    )


def is_sound(data: Data) -> bool:
    return (
        scores.is_sound(data.scores)
        and conflicts.is_sound(data.model, data.conflicts)
        and is_sound_record(data.record)
        and destructive.is_sound(data.sizing)
    )


@inline
def _lower_limit(slots: int, state: Array, limit: int) -> None:
    """The heads and tails stay: a shorter schedule can be shifted to either end of the old horizon."""
    if limit < state[LIMIT]:
        state[flags_at(slots) : arcs_at(slots, state)] = STALE
        state[LIMIT] = limit


@inline
def _try(data: Data, node: Array, child: Array, earlier: np.uint64, later: np.uint64) -> float:
    """Make the child with this order. Returns how much its windows narrowed, which is infinite if one closed."""
    model, fits = data.model, True
    copy_into(child, node)
    arcs.add(model, child, earlier, later)
    arcs.enter(model, child, np.int64(node[ARCS]), 1)
    model.gain[0] = 0
    for side, source, target in (HEAD, earlier, later), (TAIL, later, earlier):
        margins = child[margin_at(model.slots, side) :]
        fits = fits and push(model, child, side, np.int64(target), margins[source] + model.times[source])
    gain = inf if propagate(model, data.record, child, fits) == FAILED else model.gain[0]
    arcs.enter(model, child, np.int64(node[ARCS]), -1)
    learn(model, data.scores, node, earlier, later, gain)
    if gain == inf:
        note_failure(model, data.conflicts, earlier, later)
    return gain


@inline
def _cover(data: Data, state: Array, one: Array, other: Array) -> bool:
    """Narrow each window to what it spans in these two states together. False if a window closes."""
    model, fits = data.model, True
    for side in range(2):
        margins = margin_at(model.slots, side)
        for block in range(margins, margins + model.slots, lanes(state)):
            own = load(state, block)
            risen = bitmask((load(one, block) > own) & (load(other, block) > own))
            while risen and fits:
                place, risen = block + trailing_zeros(risen), risen & (risen - 1)
                fits = push(model, state, side, place - margins, np.int64(min(one[place], other[place])))
    return propagate(model, data.record, state, fits) != FAILED


@inline
def _catch_up(data: Data, node: Array, children: Array) -> int:
    """Give the chosen children what later trials have shown of their parent. Returns how many are left."""
    count = 0
    for row in _CHOSEN, _CHOSEN + 1:
        child = data.nodes[row]
        arcs.enter(data.model, child, np.int64(node[ARCS]), 1)
        fits = _cover(data, child, node, node)
        arcs.enter(data.model, child, np.int64(node[ARCS]), -1)
        copy_into(children[count], child)
        count += fits
    return count


@inline
def _look_ahead(data: Data, node: Array, children: Array) -> int:
    """Try both orders of a few pairs, and branch on the best. A failure decides its pair at once."""
    model, nodes = data.model, data.nodes
    outcome = propagate(model, data.record, node, note_stale(model, node))
    if outcome == FAILED:
        return 0
    count = shortlist(model, data.scores, node) if outcome == FIXPOINT else 0
    if not count:
        copy_into(children[0], node)
        children[0, KIND] = SOLVED if outcome == FIXPOINT else OPEN
        return 1
    best = forth = back = -1.0
    for rank in range(count):
        pair = data.scores.pairs[rank]
        if not is_open(model, node, np.uint64(pair[0]), np.uint64(pair[1])):
            continue
        for row in range(2):
            earlier, later = np.uint64(pair[row]), np.uint64(pair[1 - row])
            forth, back = back, _try(data, node, nodes[row], earlier, later)
        if max(forth, back) == inf:
            copy_into(children[0], nodes[_BACK if forth == inf else _FORTH])
            return int(forth != back)
        # The forecast knows of failures further down, which one trial cannot see.
        score = (forth + 1) * (back + 1) * data.scores.values[rank] ** 2
        if score > best:
            best, lead = score, data.guide[pair[1]] - data.guide[pair[0]]
            preferred = int(lead > 0 if lead else forth <= back)
            copy_into(nodes[_CHOSEN + preferred], nodes[_FORTH])
            copy_into(nodes[_CHOSEN + 1 - preferred], nodes[_BACK])
        if model.counters[WORK] > STEP_WORK:
            break
        # Constructive disjunction: what follows from both orders holds anyway.
        if not _cover(data, node, nodes[_FORTH], nodes[_BACK]):
            return 0
    return _catch_up(data, node, children)


@bare
def expand(data: Data, node: Array, children: Array) -> int:
    """Branch an open node, which is changed on the way."""
    data.model.counters[WORK] = 0
    arcs.make_room(data.model, node)
    arcs.enter(data.model, node, np.int64(0), 1)
    count = _look_ahead(data, node, children)
    arcs.enter(data.model, node, np.int64(0), -1)
    return count


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    model, node = data.model, data.nodes[_PARENT]
    if cutoff < state[BOUND]:
        return 0
    copy_into(node, state)
    _lower_limit(model.slots, node, int(min(cutoff, node[LIMIT])))
    # Without a cutoff all schedules are to be visited, and ranges would only repeat them.
    splits = node[KIND] == REMAINDER and cutoff <= data.horizon
    width = destructive.next_width(data.sizing, node[BOUND], node[LIMIT] - node[BOUND], _BLIND_WIDTH) if splits else 0
    node[KIND] = OPEN
    if width:
        copy_into(children[0], node)
        copy_into(children[1], node)
        children[0, KIND], children[0, BOUND] = REMAINDER, node[BOUND] + width
        _lower_limit(model.slots, children[1], node[BOUND] + width - 1)
        return 2
    count = expand(data, node, children)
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

"""Section 3 of the paper, compiled. A problem's kernels arrive as function pointers, so it is cached per signature."""

from math import inf, isnan
from typing import Any

from ...kernels import bare, inline
from ..context import ABORT, PAUSE
from .frontier import select
from .layout import KEY, Array, Children, Pool, Table
from .steps import eliminate

BRANCHED, PAUSED, FOUND, FULL, BAD_COUNT, BAD_BOUND = range(6)


@bare
def advance(
    tallies: Array,
    pool: Pool,
    table: Table,
    children: Children,
    records: Array,
    signal: Array,
    data: Any,
    states: Array,
    rows: Array,
    branch: Any,
    bound: Any,
    value: Any,
    trivial: Any,
    guarantee: Any,
    dominance: Any,
    key: Any,
) -> int:
    """`states` and `rows` are the pool's and the children's states, in the problem's own type.

    FOUND leaves a step half done: the caller updates the incumbents, and then eliminates.
    """
    tally = tallies[0]
    while _has_room(tally, len(rows)):
        select(tally, pool)
        tally.count = branch(data, states[tally.selected], tally.sign * tally.threshold, rows)
        status = _evaluate(tally, pool, children, signal, data, rows, bound, value, trivial, guarantee, dominance, key)
        if status != BRANCHED:
            return status
        if _update_is_due(tally):
            return FOUND
        eliminate(tally, pool, table, children, records)
        if _terminate(tally, signal):
            return PAUSED
    return FULL


@inline
def _has_room(tally: Any, count: int) -> bool:
    if max(tally.active + tally.dead + count, tally.slots) > tally.slot_limit:
        return False
    return bool(
        not tally.has_dominance or tally.diving or max(tally.entries, tally.fronts) + count <= tally.entry_limit
    )


@inline
def _evaluate(
    tally: Any,
    pool: Pool,
    children: Children,
    signal: Array,
    data: Any,
    rows: Array,
    bound: Any,
    value: Any,
    trivial: Any,
    guarantee: Any,
    dominance: Any,
    key: Any,
) -> int:
    """Ask the kernels all that a step needs to know about the children."""
    if not 0 <= tally.count <= len(rows):
        return PAUSED if tally.count == -1 and signal[ABORT] else BAD_COUNT
    sign, parents_bound = tally.sign, pool.bounds[tally.selected]
    tally.new_cost = tally.new_guarantee = inf
    for place in range(tally.count):
        if signal[ABORT] and tally.abortable:
            return PAUSED
        child, state = children.facts[place], rows[place]
        own = sign * bound(data, state) if tally.has_bound else parents_bound
        if isnan(own):
            return BAD_BOUND
        child.bound, child.value = max(own, parents_bound), inf
        if child.bound > tally.threshold:
            continue
        child.value = sign * value(data, state)
        promised = sign * guarantee(data, state) if tally.has_guarantee else inf
        if child.value < tally.new_cost:  # never true of nan
            tally.new_cost = child.value
        if promised < tally.new_guarantee:
            tally.new_guarantee = promised
        child.trivial = tally.has_trivial and not isnan(child.value) and trivial(data, state)
        if not child.trivial:
            _classify(tally, children, place, data, state, dominance, key)
    return BRANCHED


@inline
def _classify(tally: Any, children: Children, place: int, data: Any, state: Array, dominance: Any, key: Any) -> None:
    child = children.facts[place]
    child.comparable = tally.has_dominance and dominance(data, state, children.keys[place], children.resources[place])
    if tally.rule == KEY:
        child.rank = key(state)


@inline
def _update_is_due(tally: Any) -> bool:
    return bool(tally.new_cost <= tally.wanted or tally.new_guarantee < tally.guarantee)


@inline
def _terminate(tally: Any, signal: Array) -> bool:
    """Whether T may hold, or the slice is over."""
    within_gap = tally.gap_bound > -inf and not tally.outside_gap
    turn_over = tally.steps >= tally.last_step or tally.steps + tally.generated >= tally.last_work
    return bool(turn_over or signal[PAUSE] or not tally.active or within_gap)


@bare
def screen(tallies: Array, data: Any, valid: Any, dominance: Any, key: Any, children: Children, states: Array) -> bool:
    """Prepare nodes from outside for `unpack`. False if a state is not valid."""
    for place in range(len(states)):
        if not valid(data, states[place]):
            return False
        _classify(tallies[0], children, place, data, states[place], dominance, key)
    return True

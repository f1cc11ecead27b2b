"""The loop that calls a problem's kernels. They arrive as function pointers, so it is cached per signature."""

from math import inf, isnan
from typing import Any

from ...kernels.jit import bare, inline
from ..base import ABORT, PAUSE
from .frontier import select
from .layout import KEY, Array, Brood, Pool, Table
from .steps import commit

PAUSED, FOUND, FULL, BAD_COUNT, BAD_BOUND = range(5)


@inline
def _classify(tally: Any, brood: Brood, place: int, data: Any, state: Array, dominance: Any, key: Any) -> None:
    child = brood.children[place]
    child.comparable = tally.has_dominance and dominance(data, state, brood.keys[place], brood.resources[place])
    if tally.rule == KEY:
        child.rank = key(state)


@bare
def advance(
    tallies: Array,
    pool: Pool,
    table: Table,
    brood: Brood,
    records: Array,
    signal: Array,
    data: Any,
    states: Array,
    children: Array,
    branch: Any,
    bound: Any,
    value: Any,
    trivial: Any,
    guarantee: Any,
    dominance: Any,
    key: Any,
    last: int,
) -> int:
    """Returns FOUND with a step half done: the caller takes its solutions and commits it."""
    tally = tallies[0]
    sign = tally.sign
    while True:
        if max(tally.active + tally.dead + len(children), tally.slots) > tally.slot_limit:
            return FULL
        if (
            tally.has_dominance
            and not tally.diving
            and max(tally.entries, tally.fronts) + len(children) > tally.entry_limit
        ):
            return FULL
        tally.lane = select(tally, pool)
        tally.selected = pool.lanes[tally.lane]
        floor = pool.bounds[tally.selected]
        tally.count = branch(data, states[tally.selected], sign * tally.bar, children)
        if not 0 <= tally.count <= len(children):
            return PAUSED if tally.count == -1 and signal[ABORT] else BAD_COUNT
        found, tally.promised = False, inf
        for place in range(tally.count):
            if signal[ABORT] and tally.abortable:
                return PAUSED
            child, state = brood.children[place], children[place]
            own = sign * bound(data, state) if tally.has_bound else floor
            if isnan(own):
                return BAD_BOUND
            child.bound, child.value = max(own, floor), inf
            if child.bound > tally.bar:
                continue
            child.value = sign * value(data, state)
            found |= child.value <= tally.wanted
            promise = sign * guarantee(data, state) if tally.has_guarantee else inf
            if promise < tally.promised:  # never true of nan
                tally.promised = promise
            child.trivial = tally.has_trivial and not isnan(child.value) and trivial(data, state)
            if not child.trivial:
                _classify(tally, brood, place, data, state, dominance, key)
        if found or tally.promised < tally.guarantee:
            return FOUND
        commit(tally, pool, table, brood, records)
        if tally.steps >= last or signal[PAUSE] or not tally.active or (tally.near > -inf and not tally.far):
            return PAUSED


@bare
def screen(tallies: Array, data: Any, valid: Any, dominance: Any, key: Any, brood: Brood, states: Array) -> bool:
    """Prepare nodes from outside for `unpack`. False if a state is not valid."""
    for place in range(len(states)):
        if not valid(data, states[place]):
            return False
        _classify(tallies[0], brood, place, data, states[place], dominance, key)
    return True

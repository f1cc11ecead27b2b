"""Narrowing a node's time windows: by jobs and pairs until nothing moves, then by one machine's sets, and so on.

The rules on sets cost most, and mostly find nothing. So they go first to the machine where they are likeliest to find
something, going by its record, and spare those where that is unlikely.
"""

from math import sqrt

import numpy as np

from ....kernels import bare, inline, trailing_zeros
from ....kernels.vectors import bitmask, load, splat, store
from ..routes import HEAD, NONE, TAIL, Array
from . import machine as rules
from .layout import BACK, FRONT, LIMIT, SETTLED, STALE, WORD, WORK, Model, flags_at, lanes, margin_at

_Whole = int | np.int64
FIXPOINT, FAILED, UNFINISHED = range(3)
#: After so much work, a step leaves the rest of the propagation to a child.
STEP_WORK = 400_000
#: Rows of `record`, by machine: running means of what the sets found and of the root of its flag, and their ratio.
_FOUND, _CAUSE, _YIELD = range(3)
_MEMORY, _OVERLOAD = 100, 8
#: Sets are examined if their chance of finding something is at least this.
_LEAST_CHANCE = 0.05
#: A head that rises by less than this share of its slack seldom delays a pair, unless by an arc.
_LEAST_SHARE = 0.1


def new_record(machines: int) -> Array:
    return np.ones((_YIELD + 1, machines))


def is_sound_record(record: Array) -> bool:
    return bool(np.isfinite(record).all() and record.min() >= 0 and record[_CAUSE].min(initial=1) > 0)


@inline
def _note(model: Model, slot: np.uint64, wanted: bool) -> None:
    """Queue an operation for the rule on pairs, if that is wanted. A branch here would be unpredictable."""
    machine, counters = model.machines[slot], model.counters
    bit = (slot - np.uint64(model.firsts[machine])) % np.uint64(WORD)
    model.moved[slot - bit] |= np.int64(wanted) << np.int64(bit)
    model.queue[np.uint64(counters[BACK] & (len(model.queue) - 1))] = machine
    counters[BACK] += wanted > model.queued[machine]
    model.queued[machine] |= wanted


@inline
def _next_queued(model: Model) -> np.uint32:
    machine: np.uint32 = model.queue[np.uint64(model.counters[FRONT] & (len(model.queue) - 1))]
    model.counters[FRONT] += 1
    model.queued[machine] = 0
    return machine


@inline
def push(model: Model, state: Array, side: int, slot: _Whole, least: np.int64) -> bool:
    """Raise a head, and those after it in its job. False if that closes a window."""
    heads, tails = state[margin_at(model.slots, side) :], state[margin_at(model.slots, 1 - side) :]
    flags, limit, successors = state[flags_at(model.slots) :], state[LIMIT], model.successors[side]
    while slot != NONE:
        at = np.uint64(slot)
        rise, end, machine = least - heads[at], least + model.times[at], model.machines[at]
        if rise <= 0:
            break
        slack = limit - end - tails[at]
        if slack < 0:
            return False
        share = rise / (slack + rise / 2 + model.epsilon)
        model.gain[0] += share * model.importance[at]
        heads[at], flags[machine] = least, min(flags[machine] + rise, limit) + STALE
        _note(model, at, (share > _LEAST_SHARE) | (model.degrees[side, at] > 0))
        slot, least = successors[at], end
    return True


@inline
def _push_raised(model: Model, state: Array, first: int, count: int) -> bool:
    """Leaves `raised` empty."""
    heads, tails, width = margin_at(model.slots, HEAD) + first, margin_at(model.slots, TAIL) + first, lanes(state)
    new_heads, new_tails, fits = model.raised[HEAD], model.raised[TAIL], True
    for block in range(0, count, width):
        risen = bitmask(load(new_heads, block) > load(state, heads + block))
        risen |= bitmask(load(new_tails, block) > load(state, tails + block)) << width
        while risen and fits:
            bit, risen = np.uint64(trailing_zeros(risen)), risen & (risen - 1)
            side, own = np.int64(bit // np.uint64(width)), block + np.int64(bit % np.uint64(width))
            fits = push(model, state, int(side), first + own, np.int64(model.raised[np.uint64(side), np.uint64(own)]))
        store(new_heads, block, splat(state, 0))
        store(new_tails, block, splat(state, 0))
    return fits


@inline
def _likeliest(record: Array, flags: Array) -> int:
    """The machine whose sets are to be examined next, or NONE."""
    chosen, most, yields = NONE, 0.0, record[_YIELD]
    for machine in range(len(yields)):
        chance = flags[machine] * (yields[machine] + 1e-30)
        chosen, most = machine if chance > most else chosen, max(most, chance)
    return chosen if most >= _LEAST_CHANCE**2 else NONE


@inline
def _remember(record: Array, machine: _Whole, flag: int, found: int) -> None:
    record[_FOUND, machine] += (found + 1e-3 - record[_FOUND, machine]) / _MEMORY
    record[_CAUSE, machine] += (sqrt(flag) - record[_CAUSE, machine]) / _MEMORY
    record[_YIELD, machine] = (record[_FOUND, machine] / record[_CAUSE, machine]) ** 2


@inline
def _drop_queue(model: Model, flags: Array) -> None:
    while model.counters[FRONT] != model.counters[BACK]:
        machine = _next_queued(model)
        flags[machine] = STALE
        for word in range(0, model.counts[machine], WORD):
            model.moved[np.uint64(model.firsts[machine] + word)] = 0


@inline
def note_stale(model: Model, state: Array) -> bool:
    """Queue all operations of the stale machines. False if a window is closed."""
    heads, tails = state[margin_at(model.slots, HEAD) :], state[margin_at(model.slots, TAIL) :]
    flags, fits = state[flags_at(model.slots) :], True
    for machine in range(len(model.counts)):
        if flags[machine] == STALE:
            flags[machine] = state[LIMIT] + STALE + 1
            for slot in range(model.firsts[machine], model.firsts[machine] + model.counts[machine]):
                fits &= heads[slot] + model.times[slot] + tails[slot] <= state[LIMIT]
                _note(model, np.uint64(slot), True)
    return fits


@bare
def propagate(model: Model, record: Array, state: Array, fits: bool) -> int:
    """Go on from the queued operations, if their windows fit. Leaves the queue empty."""
    flags, counters, outcome = state[flags_at(model.slots) :], model.counters, FIXPOINT if fits else FAILED
    while outcome == FIXPOINT:
        pairs = counters[FRONT] != counters[BACK]
        machine = np.int64(_next_queued(model)) if pairs else _likeliest(record, flags)
        if machine == NONE:
            break
        at = np.uint64(machine)
        first, count, flag, fits = model.firsts[at], model.counts[at], flags[at], True
        if pairs:
            rules.by_pairs(model, state, first, count)
        else:
            flags[at], fits = SETTLED, rules.by_sets(model, state, first, count)
        fits &= _push_raised(model, state, first, count)
        if not pairs:
            _remember(record, machine, flag, int(flags[at] != SETTLED) if fits else _OVERLOAD)
            counters[WORK] += len(model.counts) // 4
        outcome = FAILED if not fits else UNFINISHED if counters[WORK] > STEP_WORK else FIXPOINT
    _drop_queue(model, flags)
    return outcome

"""Which pairs to try: those that would narrow the windows most in either order, by a forecast that learns.

An order of two operations raises the second's head and the first's tail. The forecast is those rises as shares
of their slack, times a weight for each head, tail and ordered pair. Each trial moves the weights towards what it saw.
"""

from typing import NamedTuple

import numpy as np

from ....kernels import inline, trailing_zeros
from ....kernels.vectors import bitmask, load, load_splat, splat
from ..routes import HEAD, TAIL, Array
from .layout import LIMIT, WINDOWS, Model, lanes, margin_at

_CANDIDATES = 4
#: A failure counts as this gain, and no gain as more.
_FAILURE = 60.0
#: A weight follows the ratio of gain to forecast.
_RATE, _PAIR_RATE, _MOST_RATIO = 0.08, 0.2, 6.0
#: Weights stay within these factors of 1. What a pair has shown deep in the tree says little near the root.
_MOST_WEIGHT, _MOST_PAIR_WEIGHT = 2.0**20, 5.0
#: Rows of `weights`: the two sides, and then a row for each partner's slot, modulo their number.
_PAIRS, _PARTNERS = 2, 32
#: The weight of a head or a tail before any trial. That of a pair is 1.
_FIRST_WEIGHT = 10


class Scores(NamedTuple):
    #: By slot, then row.
    weights: Array
    #: Scratch. By slot, then side: the weight over the slack.
    rates: Array
    #: Scratch: the shortlist, best first, and the product of each pair's two forecasts.
    pairs: Array
    values: Array


def start(slots: int) -> Scores:
    weights = np.ones((slots, _PAIRS + _PARTNERS), np.float32)
    weights[:, :_PAIRS] = _FIRST_WEIGHT
    return Scores(
        weights=weights,
        rates=np.zeros((slots, 2)),
        pairs=np.zeros((_CANDIDATES, 2), np.int64),
        values=np.zeros(_CANDIDATES),
    )


def is_sound(scores: Scores) -> bool:
    return bool(((scores.weights >= 1 / _MOST_WEIGHT) & (scores.weights <= _MOST_WEIGHT)).all())


@inline
def _partner(slot: np.uint64) -> np.uint64:
    return np.uint64(_PAIRS) + slot % np.uint64(_PARTNERS)


@inline
def _shifts(model: Model, state: Array, earlier: np.uint64, later: np.uint64) -> tuple[int, int]:
    """By how much this order raises the later one's head, and the earlier one's tail."""
    times, heads, tails = model.times, state[WINDOWS:], state[WINDOWS + model.slots :]
    return max(heads[earlier] + times[earlier] - heads[later], 0), max(tails[later] + times[later] - tails[earlier], 0)


@inline
def _enter(pairs: Array, values: Array, one: np.uint64, other: np.uint64, score: float) -> None:
    rank = _CANDIDATES - 1
    while rank and values[rank - 1] < score:
        values[rank], pairs[rank, 0], pairs[rank, 1] = values[rank - 1], pairs[rank - 1, 0], pairs[rank - 1, 1]
        rank -= 1
    values[rank], pairs[rank, 0], pairs[rank, 1] = score, one, other


@inline
def is_open(model: Model, state: Array, one: np.uint64, other: np.uint64) -> bool:
    """Whether either order of the pair narrows a window."""
    return max(_shifts(model, state, one, other)) > 0 and max(_shifts(model, state, other, one)) > 0


@inline
def _open_with(model: Model, state: Array, one: int, block: int) -> tuple[int, int]:
    """Bits for a vector of slots: those whose pair with `one` is open, and those that overlap it at their heads."""
    heads, tails = margin_at(model.slots, HEAD), margin_at(model.slots, TAIL)
    time, times = load_splat(model.times, one), load(model.times, block)
    later = load_splat(state, heads + one) - load(state, heads + block)
    longer = load_splat(state, tails + one) - load(state, tails + block)
    delays, delayed = later + time > splat(state, 0), times > later
    either = (delays | (times > longer)) & (delayed | (longer + time > splat(state, 0)))
    return bitmask(either), bitmask(delays & delayed)


@inline
def _forecast(model: Model, scores: Scores, state: Array, earlier: np.uint64, later: np.uint64) -> float:
    delay, advance = _shifts(model, state, earlier, later)
    by_windows = delay * scores.rates[later, HEAD] + advance * scores.rates[earlier, TAIL]
    return float(by_windows * scores.weights[earlier, _partner(later)])


@inline
def shortlist(model: Model, scores: Scores, state: Array) -> int:
    """List the best open pair of a few machines. Returns their number, or 0 if the heads are a schedule."""
    (weights, rates, pairs, values), times, width = scores, model.times, lanes(state)
    heads, tails = state[WINDOWS:], state[WINDOWS + model.slots :]
    values[:], count, overlaps = -1.0, 0, 0
    for machine in range(len(model.counts)):
        first, best, chosen = model.firsts[machine], values[_CANDIDATES - 1], (np.uint64(0), np.uint64(0))
        for slot in range(first, first + model.counts[machine]):
            one, met = np.uint64(slot), 0
            slack = state[LIMIT] - heads[one] - times[one] - tails[one] + model.epsilon
            rates[one, HEAD], rates[one, TAIL] = weights[one, HEAD] / slack, weights[one, TAIL] / slack
            for block in range(first, slot, width):
                others, overlapping = _open_with(model, state, slot, block)
                shorter = (1 << min(slot - block, width)) - 1
                overlaps |= overlapping & shorter
                others &= shorter if met < _PARTNERS else 0
                while others:
                    other, others, met = np.uint64(block + trailing_zeros(others)), others & (others - 1), met + 1
                    score = _forecast(model, scores, state, one, other) * _forecast(model, scores, state, other, one)
                    if score > best:
                        best, chosen = score, (one, other)
        if best > values[_CANDIDATES - 1]:
            _enter(pairs, values, chosen[0], chosen[1], best)
            count += 1
    return min(count, _CANDIDATES) if overlaps else 0


@inline
def _scale(weights: Array, slot: np.uint64, row: np.uint64, change: float, most: float) -> None:
    weights[slot, row] = min(max(weights[slot, row] * (1 + change), 1 / most), most)


@inline
def learn(model: Model, scores: Scores, state: Array, earlier: np.uint64, later: np.uint64, gain: float) -> None:
    """Take in the gain of one order of a pair from this state's shortlist."""
    weights, rates = scores.weights, scores.rates
    delay, advance = _shifts(model, state, earlier, later)
    by_head, by_tail = delay * rates[later, HEAD], advance * rates[earlier, TAIL]
    forecast = (by_head + by_tail) * weights[earlier, _partner(later)]
    change = min((min(gain, _FAILURE) + 1e-3) / (forecast + 1e-3), _MOST_RATIO) - 1
    _scale(weights, later, np.uint64(HEAD), _RATE * change * by_head / (by_head + by_tail), _MOST_WEIGHT)
    _scale(weights, earlier, np.uint64(TAIL), _RATE * change * by_tail / (by_head + by_tail), _MOST_WEIGHT)
    _scale(weights, earlier, _partner(later), _PAIR_RATE * change, _MOST_PAIR_WEIGHT)

"""Which pairs to try: those that would narrow the windows most in either order, by a forecast that learns.

An order of two operations raises the second's head and the first's tail. The forecast is those rises as shares
of their slack, times a weight for each head, tail and ordered pair. Each trial moves the weights towards what it saw.
"""

from typing import NamedTuple

import numpy as np

from ....kernels import inline
from ..routes import HEAD, TAIL, Array
from .layout import LIMIT, WINDOWS, Model
from .windows import sort

_CANDIDATES = 4
#: An operation is paired with so many of those that start next on its machine.
_NEIGHBOURS = 24
#: A failure counts as this gain, and no gain as more.
_FAILURE = 60.0
_LEARNING_RATE, _MOST_RATIO = 0.05, 4.0
_LEAST_WEIGHT, _MOST_WEIGHT = 2.0**-20, 2.0**20
#: Rows of `weights`: the two sides, and then a row for each partner's slot, modulo their number.
_PAIRS, _PARTNERS = 2, 32


class Scores(NamedTuple):
    #: By slot, then row.
    weights: Array
    #: Scratch. By slot, then side: the weight over the slack.
    rates: Array
    #: Scratch: the shortlist, best first.
    pairs: Array
    values: Array


def start(slots: int) -> Scores:
    weights = np.ones((slots, _PAIRS + _PARTNERS), np.float32)
    weights[:, :_PAIRS] = 10
    return Scores(weights, np.zeros((slots, 2)), np.zeros((_CANDIDATES, 2), np.int64), np.zeros(_CANDIDATES))


def is_sound(scores: Scores) -> bool:
    return bool(((scores.weights >= _LEAST_WEIGHT) & (scores.weights <= _MOST_WEIGHT)).all())


@inline
def _partner(slot: np.uint64) -> np.uint64:
    return np.uint64(_PAIRS) + slot % np.uint64(_PARTNERS)


@inline
def _shifts(times: Array, heads: Array, tails: Array, earlier: np.uint64, later: np.uint64) -> tuple[int, int]:
    """By how much this order raises the later one's head, and the earlier one's tail."""
    return max(heads[earlier] + times[earlier] - heads[later], 0), max(tails[later] + times[later] - tails[earlier], 0)


@inline
def _enter(pairs: Array, values: Array, one: np.uint64, other: np.uint64, score: float) -> None:
    rank = _CANDIDATES - 1
    while rank and values[rank - 1] < score:
        values[rank], pairs[rank, 0], pairs[rank, 1] = values[rank - 1], pairs[rank - 1, 0], pairs[rank - 1, 1]
        rank -= 1
    values[rank], pairs[rank, 0], pairs[rank, 1] = score, one, other


@inline
def shortlist(model: Model, scores: Scores, state: Array) -> int:
    """List pairs of which either order narrows a window. Returns their number, or 0 if the heads are a schedule."""
    (weights, rates, pairs, values), times = scores, model.times
    heads, tails = state[WINDOWS:], state[WINDOWS + model.slots :]
    for slot in range(model.slots):
        slack = state[LIMIT] - heads[slot] - times[slot] - tails[slot] + model.epsilon
        rates[slot, HEAD], rates[slot, TAIL] = weights[slot, HEAD] / slack, weights[slot, TAIL] / slack
    values[:], count, overlap = -1.0, 0, False
    for machine in range(len(model.counts)):
        first, size = model.firsts[machine], model.counts[machine]
        sort(model, state, WINDOWS + first, size)
        for place in range(size):
            one = np.uint64(first + model.order[place])
            for follower in model.order[place + 1 : min(size, place + _NEIGHBOURS)]:
                other = np.uint64(first + follower)
                delay, advance = _shifts(times, heads, tails, one, other)
                back_delay, back_advance = _shifts(times, heads, tails, other, one)
                if delay + advance and back_delay + back_advance:
                    overlap |= delay > 0
                    forth = (delay * rates[other, HEAD] + advance * rates[one, TAIL]) * weights[one, _partner(other)]
                    back = back_delay * rates[one, HEAD] + back_advance * rates[other, TAIL]
                    score = forth * back * weights[other, _partner(one)]
                    if score > values[_CANDIDATES - 1]:
                        _enter(pairs, values, one, other, score)
                        count += 1
    return min(count, _CANDIDATES) if overlap else 0


@inline
def _scale(weights: Array, slot: np.uint64, row: np.uint64, change: float) -> None:
    weights[slot, row] = min(max(weights[slot, row] * (1 + _LEARNING_RATE * change), _LEAST_WEIGHT), _MOST_WEIGHT)


@inline
def learn(model: Model, scores: Scores, state: Array, earlier: np.uint64, later: np.uint64, gain: float) -> None:
    """Take in the gain of one order of a pair from this state's shortlist."""
    weights, rates = scores.weights, scores.rates
    delay, advance = _shifts(model.times, state[WINDOWS:], state[WINDOWS + model.slots :], earlier, later)
    by_head, by_tail = delay * rates[later, HEAD], advance * rates[earlier, TAIL]
    forecast = (by_head + by_tail) * weights[earlier, _partner(later)]
    change = min((min(gain, _FAILURE) + 1e-3) / (forecast + 1e-3), _MOST_RATIO) - 1
    _scale(weights, later, np.uint64(HEAD), change * by_head / (by_head + by_tail))
    _scale(weights, earlier, np.uint64(TAIL), change * by_tail / (by_head + by_tail))
    _scale(weights, earlier, _partner(later), change)

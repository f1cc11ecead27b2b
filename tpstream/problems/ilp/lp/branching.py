"""Reliability branching: pseudo-costs choose the variable, and trial LPs stand in for those not yet learned."""

from heapq import nlargest
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ..floats import EPSILON
from ..instance import Floats, Indices
from .model import Model
from .nodes import Move, moves_around
from .relaxation import Outcome, Relaxation

TOTAL, COUNT = range(2)
_RELIABLE = 4
#: The average of all pseudo-costs counts in each as this many observations.
_PRIOR = 1e-3
_MOST_TRIALS = 8
_TRIAL_ITERATIONS = 50
_INTEGRALITY = 1e-7
#: Past this, floats have nothing between two whole numbers.
_LARGEST_SPLIT = 2.0**52


class Side(NamedTuple):
    """A child: its move, and a level that it is known not to go below."""

    move: Move
    level: float


def fractional(model: Model, box: Floats, x: Floats, tolerance: float = _INTEGRALITY) -> Indices:
    """The integer variables that are not whole, and that lie far enough inside the box to split it."""
    columns = model.integers
    values = x[columns]
    inside = (values > box[columns]) & (values < -box[columns + model.size])
    return columns[inside & (abs(values - values.round()) > tolerance)]


def learn(gains: Floats, move: Move, before: float, after: float) -> None:
    """`gains` has the TOTAL rise of the level for each unit of distance, and its COUNT, for each place of a box."""
    if move.distance > _INTEGRALITY and -inf < before and abs(after) < inf:
        gains[TOTAL, move.place] += max(after - before, 0) / move.distance
        gains[COUNT, move.place] += 1


def expected_rises(gains: Floats, columns: Indices, x: Floats) -> tuple[Floats, Floats]:
    """Down and up. A variable that has not been tried is taken to be like the others."""
    total, count = gains.sum(axis=1).tolist()
    rates = (gains[TOTAL] + _PRIOR * (total + 1e-3) / (count + 1)) / (gains[COUNT] + _PRIOR)
    above = x[columns] % 1
    return rates[columns + len(x)] * above, rates[columns] * (1 - above)


def choose(
    lp: Relaxation, gains: Floats, box: Floats, basis: bytes, parent: Outcome, columns: Indices, limit: float
) -> list[Side]:
    """The two sides of the best of these columns, the more promising last."""
    # Where the level does not move, the variable that weighs most in the rows is the likeliest to empty a box.
    x, least = parent.x, 1e-6 * lp.model.weights[columns]
    down, up = expected_rises(gains, columns, x)
    scores = np.maximum(down, least) * np.maximum(up, least)
    untried = np.minimum(gains[COUNT, columns], gains[COUNT, columns + len(x)]) < _RELIABLE
    candidates = untried.nonzero()[0].tolist() if len(columns) > 1 else []
    tried: dict[int, list[Side]] = {}
    for rank in nlargest(_MOST_TRIALS, candidates, key=scores.__getitem__):
        if lp.spent > lp.portion:
            break
        moves = moves_around(int(columns[rank]), float(x[columns[rank]]), len(x))
        trials = [_trial(lp, box, basis, move, limit) for move in moves]
        for move, trial in zip(moves, trials, strict=True):
            learn(gains, move, parent.estimate, min(trial.estimate, limit))
        # There is nothing more to learn from these moves.
        tried[rank] = [Side(m._replace(distance=0.0), trial.level) for m, trial in zip(moves, trials, strict=True)]
        if any(trial.estimate > limit or trial.estimate == inf for trial in trials):
            return tried[rank]
        scores[rank] = prod(max(trial.estimate - parent.estimate, least[rank]) for trial in trials)
    best = int(scores.argmax())
    moves = moves_around(int(columns[best]), float(x[columns[best]]), len(x))
    return tried.get(best) or [Side(move, parent.level) for move in moves]


def _trial(lp: Relaxation, box: Floats, basis: bytes, move: Move, limit: float) -> Outcome:
    narrowed = box.copy()
    narrowed[move.place] = move.edge
    lp.return_to(basis)
    return lp.solve(narrowed, limit, _TRIAL_ITERATIONS)


def split_anywhere(model: Model, box: Floats, x: Floats, level: float) -> list[Side]:
    """For when the LP shows no fractional variable, or cannot be solved. Empty if no integer variable can be split."""
    size, columns = model.size, model.integers
    if len(x) and len(nearly_whole := fractional(model, box, x, tolerance=0)):
        column = int(nearly_whole[abs(x[nearly_whole] - x[nearly_whole].round()).argmax()])
        return [Side(move, level) for move in moves_around(column, float(x[column]), size)]
    lower, upper = np.maximum(box[columns], -_LARGEST_SPLIT), np.minimum(-box[columns + size], _LARGEST_SPLIT)
    if not (lower < upper).any():
        return []
    rank = np.where(lower < upper, upper - lower, inf).argmin()
    column = int(columns[rank])
    point = np.clip((x[column].round() if len(x) else 0) + 0.5, lower[rank] + 0.5, upper[rank] - 0.5)
    return [Side(move._replace(distance=0.0), level) for move in moves_around(column, float(point), size)]


def fix_by_reduced_costs(model: Model, box: Floats, outcome: Outcome, limit: float) -> None:
    """An integer variable cannot leave its cheapest bound by so much that the level would pass the limit."""
    size, room = model.size, (limit - outcome.level) * (1 + 4 * EPSILON)
    columns = model.integers[abs(outcome.reduced_costs[model.integers]) > max(room * 1e-9, 1e-7)]
    rates = outcome.reduced_costs[columns]
    near, far = columns + size * (rates < 0), columns + size * (rates > 0)
    furthest = box[near] + np.floor(room / abs(rates) + 1e-6)
    box[far] = np.maximum(box[far], np.where(abs(furthest) < _LARGEST_SPLIT, -furthest, -inf))

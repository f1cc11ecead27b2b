"""Reliability branching: pseudo-costs choose the variable, and trial LPs stand in for those not yet learned."""

from heapq import nlargest
from math import inf, prod
from typing import NamedTuple

import numpy as np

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
        tried[rank] = sides = [_trial(lp, gains, box, basis, parent.level, move, limit) for move in moves]
        if any(side.level > limit or side.level == inf for side in sides):
            return sides
        scores[rank] = prod(max(side.level - parent.level, least[rank]) for side in sides)
    best = int(scores.argmax())
    moves = moves_around(int(columns[best]), float(x[columns[best]]), len(x))
    return tried.get(best) or [Side(move, parent.level) for move in moves]


def _trial(lp: Relaxation, gains: Floats, box: Floats, basis: bytes, level: float, move: Move, limit: float) -> Side:
    narrowed = box.copy()
    narrowed[move.place] = move.edge
    lp.return_to(basis)
    reached = lp.solve(narrowed, limit, _TRIAL_ITERATIONS).level
    learn(gains, move, level, min(reached, limit))
    return Side(move._replace(distance=0.0), max(level, reached))  # there is nothing more to learn from this move


def split_anywhere(model: Model, box: Floats, x: Floats, level: float) -> list[Side]:
    """For when the LP shows no fractional variable, or cannot be solved. Empty if every integer variable is fixed."""
    size, columns = model.size, model.integers
    if len(x) and len(nearly_whole := fractional(model, box, x, tolerance=0)):
        column = int(nearly_whole[abs(x[nearly_whole] - x[nearly_whole].round()).argmax()])
        return [Side(move, level) for move in moves_around(column, float(x[column]), size)]
    widths = -(box[columns] + box[columns + size])
    if not widths.any():
        return []
    column = int(columns[np.where(widths > 0, np.minimum(widths, 1e300), inf).argmin()])
    point = np.clip((round(x[column]) if len(x) else 0) + 0.5, box[column] + 0.5, -box[column + size] - 0.5)
    return [Side(move._replace(distance=0.0), level) for move in moves_around(column, float(point), size)]


def fix_by_reduced_costs(model: Model, box: Floats, outcome: Outcome, limit: float) -> None:
    """An integer variable cannot leave its cheapest bound by so much that the level would pass the limit."""
    size, room = model.size, limit - outcome.level
    columns = model.integers[abs(outcome.reduced_costs[model.integers]) > max(room * 1e-9, 1e-7)]
    rates = outcome.reduced_costs[columns]
    near, far = columns + size * (rates < 0), columns + size * (rates > 0)
    box[far] = np.maximum(box[far], -(box[near] + np.floor(room / abs(rates) + 1e-6)))

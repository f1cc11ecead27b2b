"""Reliability branching: pseudo-costs choose the variable, and strong branching stands in for unreliable ones."""

from heapq import nlargest
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ..floats import EPSILON
from ..instance import Floats, Indices
from .model import Model
from .nodes import BoundChange, branches_around
from .relaxation import Outcome, Relaxation

TOTAL, COUNT = range(2)
_RELIABLE = 4
#: The average of all pseudo-costs counts in each as this many observations.
_PRIOR = 1e-3
_MOST_STRONG_BRANCHES = 8
_STRONG_ITERATIONS = 50
_INTEGRALITY = 1e-7
#: Past this, floats have nothing between two whole numbers.
_LARGEST_SPLIT = 2.0**52


class Child(NamedTuple):
    change: BoundChange
    dual_bound: float


def fractional(model: Model, box: Floats, x: Floats, tolerance: float = _INTEGRALITY) -> Indices:
    """The integer variables that are not whole, and that lie far enough inside the box to split it."""
    columns = model.integers
    values = x[columns]
    inside = (values > box[columns]) & (values < -box[columns + model.size])
    return columns[inside & (abs(values - values.round()) > tolerance)]


def learn(pseudocosts: Floats, change: BoundChange, before: float, after: float) -> None:
    """For each entry of a box: the TOTAL of the objective's gains per unit of distance, and their COUNT."""
    if change.distance > _INTEGRALITY and -inf < before and abs(after) < inf:
        pseudocosts[TOTAL, change.entry] += max(after - before, 0) / change.distance
        pseudocosts[COUNT, change.entry] += 1


def expected_gains(pseudocosts: Floats, columns: Indices, x: Floats) -> tuple[Floats, Floats]:
    """Down and up. A variable that has not been tried is taken to be like the others."""
    total, count = pseudocosts.sum(axis=1).tolist()
    rates = (pseudocosts[TOTAL] + _PRIOR * (total + 1e-3) / (count + 1)) / (pseudocosts[COUNT] + _PRIOR)
    above = x[columns] % 1
    return rates[columns + len(x)] * above, rates[columns] * (1 - above)


def choose(
    lp: Relaxation, pseudocosts: Floats, box: Floats, basis: bytes, parent: Outcome, columns: Indices, limit: float
) -> list[Child]:
    """The down and up branches of the best of these columns."""
    # Where the objective stays put, the variable that weighs most in the rows is the likeliest to cause infeasibility.
    x, least = parent.x, 1e-6 * lp.model.weights[columns]
    down, up = expected_gains(pseudocosts, columns, x)
    scores = np.maximum(down, least) * np.maximum(up, least)
    untried = np.minimum(pseudocosts[COUNT, columns], pseudocosts[COUNT, columns + len(x)]) < _RELIABLE
    candidates = untried.nonzero()[0].tolist() if len(columns) > 1 else []
    tried: dict[int, list[Child]] = {}
    for rank in nlargest(_MOST_STRONG_BRANCHES, candidates, key=scores.__getitem__):
        if lp.spent > lp.iteration_limit:
            break
        changes = branches_around(int(columns[rank]), float(x[columns[rank]]), len(x))
        trials = [_strong_branch(lp, box, basis, change, limit) for change in changes]
        for change, trial in zip(changes, trials, strict=True):
            learn(pseudocosts, change, parent.estimate, min(trial.estimate, limit))
        # Without a distance, the children do not count their gains a second time.
        tried[rank] = [
            Child(c._replace(distance=0.0), trial.dual_bound) for c, trial in zip(changes, trials, strict=True)
        ]
        if any(trial.estimate > limit or trial.estimate == inf for trial in trials):
            return tried[rank]
        scores[rank] = prod(max(trial.estimate - parent.estimate, least[rank]) for trial in trials)
    best = int(scores.argmax())
    changes = branches_around(int(columns[best]), float(x[columns[best]]), len(x))
    return tried.get(best) or [Child(change, parent.dual_bound) for change in changes]


def _strong_branch(lp: Relaxation, box: Floats, basis: bytes, change: BoundChange, limit: float) -> Outcome:
    narrowed = box.copy()
    narrowed[change.entry] = change.value
    lp.return_to(basis)
    return lp.solve(narrowed, limit, _STRONG_ITERATIONS)


def split_anywhere(model: Model, box: Floats, x: Floats, dual_bound: float) -> list[Child]:
    """For when the LP shows no fractional variable, or cannot be solved. Empty if no integer variable can be split."""
    size, columns = model.size, model.integers
    if len(x) and len(nearly_whole := fractional(model, box, x, tolerance=0)):
        column = int(nearly_whole[abs(x[nearly_whole] - x[nearly_whole].round()).argmax()])
        return [Child(change, dual_bound) for change in branches_around(column, float(x[column]), size)]
    lower, upper = np.maximum(box[columns], -_LARGEST_SPLIT), np.minimum(-box[columns + size], _LARGEST_SPLIT)
    if not (lower < upper).any():
        return []
    rank = np.where(lower < upper, upper - lower, inf).argmin()
    column = int(columns[rank])
    point = np.clip((x[column].round() if len(x) else 0) + 0.5, lower[rank] + 0.5, upper[rank] - 0.5)
    return [Child(change._replace(distance=0.0), dual_bound) for change in branches_around(column, float(point), size)]


def fix_by_reduced_costs(model: Model, box: Floats, outcome: Outcome, limit: float) -> None:
    """An integer variable cannot leave its cheaper bound by so much that the objective would pass the limit."""
    size, room = model.size, (limit - outcome.dual_bound) * (1 + 4 * EPSILON)
    columns = model.integers[abs(outcome.reduced_costs[model.integers]) > max(room * 1e-9, 1e-7)]
    rates = outcome.reduced_costs[columns]
    near, far = columns + size * (rates < 0), columns + size * (rates > 0)
    furthest = box[near] + np.floor(room / abs(rates) + 1e-6)
    box[far] = np.maximum(box[far], np.where(abs(furthest) < _LARGEST_SPLIT, -furthest, -inf))

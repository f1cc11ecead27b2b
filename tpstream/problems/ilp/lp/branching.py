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

#: The rows of the pseudo-costs. For each entry of a box: the sum of the objective's gains per unit of distance, and
#: the number of gains.
TOTAL, COUNT = range(2)
#: A pseudo-cost is reliable after this many observations.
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
    """Record in the pseudo-costs that a branching took the objective from `before` to `after`."""
    if change.distance > _INTEGRALITY and -inf < before and abs(after) < inf:
        pseudocosts[TOTAL, change.entry] += max(after - before, 0) / change.distance
        pseudocosts[COUNT, change.entry] += 1


def expected_gains(pseudocosts: Floats, columns: Indices, x: Floats) -> tuple[Floats, Floats]:
    """How much the objective should rise if each column is rounded down, and up. An untried one counts as average."""
    total, count = pseudocosts.sum(axis=1).tolist()
    prior_total = _PRIOR * (total + 1e-3) / (count + 1)
    rates = (pseudocosts[TOTAL] + prior_total) / (pseudocosts[COUNT] + _PRIOR)
    fractions = x[columns] % 1
    down = rates[columns + len(x)] * fractions
    up = rates[columns] * (1 - fractions)
    return down, up


def choose(
    lp: Relaxation, pseudocosts: Floats, box: Floats, basis: bytes, parent: Outcome, columns: Indices, limit: float
) -> list[Child]:
    """The down and up branches of the best of these columns."""
    x = parent.x
    # Where the objective stays put, the variable that weighs most in the rows is the likeliest to cause infeasibility.
    least_gain = 1e-6 * lp.model.weights[columns]
    down, up = expected_gains(pseudocosts, columns, x)
    scores = np.maximum(down, least_gain) * np.maximum(up, least_gain)

    observations = np.minimum(pseudocosts[COUNT, columns], pseudocosts[COUNT, columns + len(x)])
    unreliable = (observations < _RELIABLE).nonzero()[0].tolist() if len(columns) > 1 else []
    tried: dict[int, list[Child]] = {}
    for index in nlargest(_MOST_STRONG_BRANCHES, unreliable, key=scores.__getitem__):
        if lp.spent > lp.iteration_limit:
            break
        column = int(columns[index])
        children, estimates = [], []
        for change in branches_around(column, float(x[column]), len(x)):
            lp.return_to(basis)
            trial = lp.solve(change.applied_to(box), limit, _STRONG_ITERATIONS)
            learn(pseudocosts, change, parent.estimate, min(trial.estimate, limit))
            # Without a distance, the child does not count its gain a second time.
            children.append(Child(change._replace(distance=0.0), trial.dual_bound))
            estimates.append(trial.estimate)
        if any(estimate > limit or estimate == inf for estimate in estimates):
            return children
        tried[index] = children
        scores[index] = prod(max(estimate - parent.estimate, least_gain[index]) for estimate in estimates)

    best = int(scores.argmax())
    if best in tried:
        return tried[best]
    column = int(columns[best])
    return [Child(change, parent.dual_bound) for change in branches_around(column, float(x[column]), len(x))]


def split_anywhere(model: Model, box: Floats, x: Floats, dual_bound: float) -> list[Child]:
    """Two branches for an LP with no clearly fractional variable, or no point. Empty if no variable can be split."""
    if len(x):
        nearly_whole = fractional(model, box, x, tolerance=0)
        if len(nearly_whole):
            values = x[nearly_whole]
            column = int(nearly_whole[abs(values - values.round()).argmax()])
            return [Child(change, dual_bound) for change in branches_around(column, float(x[column]), model.size)]

    lower = np.maximum(box[model.integers], -_LARGEST_SPLIT)
    upper = np.minimum(-box[model.integers + model.size], _LARGEST_SPLIT)
    if not (lower < upper).any():
        return []
    narrowest = np.where(lower < upper, upper - lower, inf).argmin()
    column = int(model.integers[narrowest])
    value = x[column].round() if len(x) else 0
    point = np.clip(value + 0.5, lower[narrowest] + 0.5, upper[narrowest] - 0.5)
    changes = branches_around(column, float(point), model.size)
    return [Child(change._replace(distance=0.0), dual_bound) for change in changes]


def fix_by_reduced_costs(model: Model, box: Floats, outcome: Outcome, limit: float) -> None:
    """Narrow the box: an integer variable cannot leave its cheaper bound so far that the objective passes the limit."""
    gap = (limit - outcome.dual_bound) * (1 + 4 * EPSILON)
    columns = model.integers[abs(outcome.reduced_costs[model.integers]) > max(gap * 1e-9, 1e-7)]
    rates = outcome.reduced_costs[columns]
    lower_entries, upper_entries = columns, columns + model.size
    cheap = np.where(rates < 0, upper_entries, lower_entries)
    dear = np.where(rates > 0, upper_entries, lower_entries)
    furthest = box[cheap] + np.floor(gap / abs(rates) + 1e-6)
    box[dear] = np.maximum(box[dear], np.where(abs(furthest) < _LARGEST_SPLIT, -furthest, -inf))

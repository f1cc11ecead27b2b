"""The Lagrangian bound. It holds for any multipliers of the rows, so it needs no trust in whatever found them.

Rounding errors are charged as in Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear
programming" (2004). They include the difference between each float and the decimal that it stands for.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..floats import EPSILON, Flags
from ..instance import Floats
from .model import Model
from .propagation import Propagator
from .rational import Work
from .repair import enclose, solve_for

#: The error in a reduced cost matters only if its variable can get this far from 0.
_FAR = 1e4
#: HiGHS's rounding may account for this share of the largest multiplier.
_MULTIPLIER_NOISE = 1e-15
#: HiGHS's rounding may account for this share of the terms of a reduced cost.
_COST_NOISE = 1e-10
#: A repair may have to remove this share of those terms.
_REPAIRABLE = 1e-3


class Bound(NamedTuple):
    dual_bound: float
    #: The bound rises by at least so much for each unit that a variable leaves its cheaper bound.
    reduced_costs: Floats


class Prover:
    """Bounds hold for the points of a box that are within the limit. With no costs, one above 0 proves that none is."""

    def __init__(self, model: Model, propagator: Propagator) -> None:
        self._model, self._propagator = model, propagator
        has_lower, has_upper = model.row_lower > -inf, model.row_upper < inf
        self._least_multipliers = np.where(has_upper, -inf, 0)
        self._most_multipliers = np.where(has_lower, inf, 0)
        self._lower = np.where(has_lower, model.row_lower, 0)
        self._upper = np.where(has_upper, model.row_upper, 0)
        self._lengths = np.diff(model.program.starts)
        self._row_sizes = model.program.row_sizes * model.row_scales
        self._column_error = EPSILON * (np.bincount(model.program.columns, minlength=model.size) + 4)
        self._sum_error = EPSILON * (model.size + len(has_lower) + 4)

    def bound(
        self,
        costs: Floats,
        multipliers: Floats,
        box: Floats,
        limit: float,
        zero: Flags | None = None,
        radii: Floats | None = None,
    ) -> Bound:
        """`zero` marks columns whose reduced costs are 0 under some multipliers within `radii` of the given ones."""
        size = self._model.size
        box = self._propagator.with_implied_bounds(box, limit)
        multipliers = self._signed(multipliers)
        sides = np.where(multipliers > 0, self._lower, self._upper)
        reduced_costs, magnitudes = self._reduced_costs(costs, multipliers)
        errors = self._column_error * magnitudes
        loss = 0.0
        if radii is not None:
            errors += 2 * self._reduced_costs(np.zeros(size), radii)[1]
            loss = 2 * (radii * abs(sides)).sum()
        if zero is not None:
            reduced_costs[zero] = errors[zero] = 0
        # Each column adds the least product of a value within its bounds and a cost within the error.
        low, high = reduced_costs - errors, reduced_costs + errors
        with np.errstate(invalid="ignore", over="ignore"):
            lower, upper = box[:size], -box[size:]
            least = np.fmin(np.fmin(low * lower, low * upper), np.fmin(high * lower, high * upper))
            parts = np.concatenate([np.where(errors > 0, least, 0), multipliers * sides])
            dual_bound = float(parts.sum() - self._sum_error * abs(parts).sum() - loss)
        if not dual_bound < inf:  # an overflow or a NaN proves nothing
            dual_bound = -inf
        return Bound(dual_bound, np.maximum(low, 0) + np.minimum(high, 0))

    def enclosed_bound(self, costs: Floats, multipliers: Floats, box: Floats, limit: float, work: Work) -> Bound:
        """Show in floating point that nearby multipliers make each doubtful reduced cost exactly 0."""
        multipliers, doubtful = self._doubtful(costs, multipliers, box, _REPAIRABLE)
        reduced_costs, magnitudes = self._reduced_costs(costs, multipliers)
        residuals = abs(reduced_costs) + self._column_error * magnitudes
        radii = enclose(self._model, multipliers, doubtful, residuals, work)
        zero = None if radii is None else doubtful
        return self.bound(costs, multipliers, box, limit, zero, radii)

    def repaired_bound(self, costs: Floats, multipliers: Floats, box: Floats, limit: float, work: Work) -> Bound:
        """Find in rational arithmetic multipliers that make each doubtful reduced cost exactly 0."""
        multipliers, doubtful = self._doubtful(costs, multipliers, box, _REPAIRABLE)
        repaired, zero = solve_for(self._model, costs, multipliers, doubtful, work)
        signs_hold = (repaired == self._signed(repaired)).all()
        return self.bound(costs, repaired, box, limit, zero if signs_hold else None)

    def trusting_bound(self, costs: Floats, multipliers: Floats, box: Floats, limit: float) -> Bound:
        """No proof: it takes HiGHS's word that each doubtful reduced cost is 0."""
        multipliers, doubtful = self._doubtful(costs, multipliers, box, _COST_NOISE)
        return self.bound(costs, multipliers, box, limit, doubtful)

    def _signed(self, multipliers: Floats) -> Floats:
        """The multipliers, with 0 for each whose sign refers to a side that its row lacks."""
        return np.minimum(np.maximum(multipliers, self._least_multipliers), self._most_multipliers)

    def _reduced_costs(self, costs: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """The reduced costs, and for each the sum of the magnitudes of its terms."""
        size, columns = self._model.size, self._model.program.columns
        terms = self._model.coefficients * multipliers.repeat(self._lengths)
        reduced_costs = costs - np.bincount(columns, terms, size)
        magnitudes = abs(costs) + np.bincount(columns, abs(terms), size)
        return reduced_costs, magnitudes

    def _doubtful(self, costs: Floats, multipliers: Floats, box: Floats, share: float) -> tuple[Floats, Flags]:
        """The multipliers without noise, and the far-ranging columns whose reduced costs should be 0.

        Those are within rounding errors of 0, or, where the cheaper bound is far, within this share of their terms.
        """
        effects = abs(multipliers) * self._row_sizes
        significant = effects > _MULTIPLIER_NOISE * effects.max(initial=0)
        multipliers = self._signed(multipliers) * significant
        reduced_costs, magnitudes = self._reduced_costs(costs, multipliers)
        far_below, far_above = box.reshape(2, -1) < -_FAR
        cheaper_is_far = np.where(reduced_costs > 0, far_below, far_above)
        small = abs(reduced_costs) < np.where(cheaper_is_far, share, _COST_NOISE) * magnitudes
        return multipliers, small & (far_below | far_above)

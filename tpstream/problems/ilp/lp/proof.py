"""The Lagrangian bound. It holds for any multipliers of the rows, so it needs no trust in whatever found them."""

from math import inf, isfinite

import numpy as np

from ..instance import Floats
from .model import Model

_ROUNDING = 2.0**-49


class Prover:
    def __init__(self, model: Model) -> None:
        self._model = model
        has_lower, has_upper = model.row_lower > -inf, model.row_upper < inf
        self._least, self._most = np.where(has_upper, -inf, 0), np.where(has_lower, inf, 0)
        self._lower, self._upper = np.where(has_lower, model.row_lower, 0), np.where(has_upper, model.row_upper, 0)
        self._lengths = np.diff(model.program.starts)

    def level(
        self, costs: Floats, multipliers: Floats, box: Floats, x: Floats, tolerance: float
    ) -> tuple[float, Floats]:
        """The bound less its rounding error, and the reduced costs.

        A reduced cost within the tolerance counts as 0 where its variable has no bound to move to, and leaves it at x.
        """
        size, columns = self._model.size, self._model.program.columns
        multipliers = np.minimum(np.maximum(multipliers, self._least), self._most)
        from_rows = multipliers * np.where(multipliers > 0, self._lower, self._upper)
        terms = self._model.coefficients * multipliers.repeat(self._lengths)
        reduced_costs = costs - np.bincount(columns, terms, size)
        noise = _ROUNDING * (abs(costs) + np.bincount(columns, abs(terms), size))
        cheapest = np.where(reduced_costs > 0, box[:size], -box[size:])
        negligible = abs(reduced_costs) <= noise + tolerance * np.isinf(cheapest)
        cheapest[negligible] = x[negligible]
        distances = abs(cheapest)
        if not isfinite(distances.sum()):
            return -inf, reduced_costs
        from_rows -= _ROUNDING * abs(from_rows)
        level = float(from_rows.sum() + (reduced_costs * cheapest - noise * distances).sum())
        reduced_costs[negligible] = 0
        return level if level < inf else -inf, reduced_costs

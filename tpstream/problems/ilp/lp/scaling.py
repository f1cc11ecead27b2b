"""The numbers that HiGHS is given, and the range of them in which its word is taken."""

from typing import NamedTuple

import numpy as np

from ...highs import Option, Solver, Sparse
from ..instance import Floats, Indices, Program

#: The trusted range. docs/methods/ilp.md tells how it was found.
_MOST_ROW_SPREAD = 2e3
_COEFFICIENTS = 1e-3, 2e4
_COSTS = 1e-4, 2.0**20
_SIDES = 1e-3, 1e6
_NEARLY_WHOLE = 1e-12, 2e-6
_PASSES = 8
#: Scaling up a row of small coefficients can take its side past 1e20, which HiGHS would otherwise drop or refuse.
_LIMITS = {"small_matrix_value": 1e-12, "infinite_bound": np.inf}


class Matrices(NamedTuple):
    """A minimisation with the program's pattern of non-zeros. Times `units`, its variables are the program's."""

    program: Program
    costs: Floats
    lower: Floats
    upper: Floats
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats
    units: Floats

    def solver(self, integral: bool, **options: Option) -> Solver:
        """A solver with this model loaded. Unless `integral`, all its variables are continuous."""
        program = self.program
        solver = Solver(**_LIMITS, **options)
        bounds, sides = (self.lower, self.upper), (self.row_lower, self.row_upper)
        rows = Sparse(program.starts, program.columns, self.coefficients)
        solver.load(self.costs, bounds, sides, rows, program.integer & integral)
        return solver

    def are_well_scaled(self) -> bool:
        least, most = _extremes(self.program.rows, abs(self.coefficients), len(self.row_lower))
        if (most > _MOST_ROW_SPREAD * least).any():
            return False
        sides = np.concatenate([self.lower, self.upper, self.row_lower, self.row_upper])
        ranges = (self.coefficients, _COEFFICIENTS), (self.costs, _COSTS), (sides, _SIDES)
        if not all(_within(numbers, *ends) for numbers, ends in ranges):
            return False
        # HiGHS's presolve takes a coefficient such as 771.99999999 for a whole one.
        fractions = abs(self.coefficients - self.coefficients.round())
        return not ((fractions > _NEARLY_WHOLE[0]) & (fractions < _NEARLY_WHOLE[1])).any()

    def equilibrated(self) -> "Matrices":
        """Geometric scaling of the continuous variables and their rows, by powers of 2, which lose no digit."""
        program = self.program
        if program.integer.all():
            return self
        rows, columns = program.rows, program.columns
        height = len(self.row_lower)
        sizes = abs(self.coefficients)
        mixed = np.bincount(rows, ~program.integer[columns], height) > 0
        units = np.ones(len(self.costs))
        for _ in range(_PASSES):
            factors = np.where(mixed, _centring(rows, sizes * units[columns], height), 1)
            units = np.where(program.integer, 1, _centring(columns, sizes * factors[rows], len(units)))
        return Matrices(
            program=program,
            costs=self.costs * units,
            lower=self.lower / units,
            upper=self.upper / units,
            coefficients=self.coefficients * factors[rows] * units[columns],
            row_lower=self.row_lower * factors,
            row_upper=self.row_upper * factors,
            units=self.units * units,
        )


def _within(numbers: Floats, least: float, most: float) -> bool:
    sizes = abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return bool(((least <= sizes) & (sizes <= most)).all())


def _extremes(groups: Indices, sizes: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and greatest size above 0 in each group; 1 where there is none."""
    least, most = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(least, groups, np.where(sizes > 0, sizes, np.inf))
    np.maximum.at(most, groups, sizes)
    return np.where(most > 0, least, 1), np.where(most > 0, most, 1)


def _centring(groups: Indices, sizes: Floats, count: int) -> Floats:
    """The factor that puts 1 midway between each group's extremes."""
    least, most = _extremes(groups, sizes, count)
    factors: Floats = np.ldexp(1.0, 1 - np.frexp(np.sqrt(2 * least * most))[1])
    return factors

"""The program as the floating-point methods see it: a minimisation, scaled for HiGHS and tightened.

Objective values in this package are those of this *transformed* model, unless they have the type `Value`. A *box*
holds the lower bounds and then the negated upper bounds, so that every tightening raises an entry.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, frexp, gcd, inf, isinf, nextafter

import numpy as np

from ....problem import Context, Solution, Value
from ....reading.numbers import Exact
from ..floats import Flags, looks_rounded
from ..instance import Floats, Program, decimal
from ..method import answer_of
from ..verify import TOLERANCE, objective
from .scaling import Matrices
from .tightening import tightened

#: Objectives that are not whole are told apart only by more than TOLERANCE plus this share of their size.
_RELATIVE_GAP = 1e-9
#: Whole objectives are told apart exactly, or else to this many parts of the user's unit.
_FINEST = 10**7
_COST_BITS = 20


class Model:
    """With `exact`, no row of a solution gets a tolerance, though its numbers look rounded."""

    def __init__(self, program: Program, exact: bool = False) -> None:
        self.program = program
        self.size = len(program.names)
        self._exact = exact
        self.sign = -1 if program.maximise else 1
        self.integers = np.flatnonzero(program.integer)
        box = np.concatenate([program.lower, -program.upper])
        # Adding 0 turns -0.0 into 0.0, so that equal boxes have equal bytes.
        self.box: Floats = np.where(np.tile(program.integer, 2), np.ceil(box), box) + 0.0
        self._scale_objective()
        # HiGHS's tolerances are absolute, so rows of small coefficients are scaled up, by exact powers of 2.
        _, exponents = np.frexp(program.row_sizes)
        self.row_scales = np.ldexp(1.0, np.maximum(1 - exponents, 0))
        rows = tightened(program, self.box)
        self.coefficients = rows.coefficients * self.row_scales[program.rows]
        self.row_lower = rows.lower * self.row_scales
        self.row_upper = rows.upper * self.row_scales
        shares = np.bincount(program.columns, abs(program.coefficients) / program.row_sizes[program.rows], self.size)
        #: How much each variable counts in the rows, from 1 to 2.
        self.weights = 1 + shares / shares.max(initial=1)

    def _scale_objective(self) -> None:
        program, whole = self.program, self.program.whole_objective
        #: Any two values differ by a multiple of this; 0 if the objective is not whole.
        self.granularity = 0
        #: The fewest multiples of the granularity by which two values are told apart.
        self._resolution = 0
        self._offset = whole.offset if whole else program.offset
        costs = program.costs
        if whole:
            self.granularity = gcd(*whole.costs) or 1
            costs = np.array(whole.costs, float) / self.granularity
            unit = min(abs(program.costs).max(initial=0), 1)
            self._resolution = max(1, int(unit * whole.scale) // (_FINEST * self.granularity))
        bits = frexp(abs(costs).max(initial=0))[1] or 1
        wanted_bits = min(max(bits, 1), _COST_BITS)
        #: The power of 2 that brings the largest cost between 1 and 2**_COST_BITS.
        self.cost_scale = 2.0 ** (wanted_bits - max(bits, -900))
        self.costs = self.sign * self.cost_scale * costs

    @cached_property
    def matrices(self) -> Matrices:
        return Matrices(
            program=self.program,
            costs=self.costs,
            lower=self.box[: self.size],
            upper=-self.box[self.size :],
            coefficients=self.coefficients,
            row_lower=self.row_lower,
            row_upper=self.row_upper,
            units=np.ones(self.size),
        )

    @cached_property
    def trusted(self) -> Matrices | None:
        """The model in units that bring it within the range where HiGHS's word is taken, if there are any."""
        if self.cost_scale < 2**-10:  # a unit of the objective would be near HiGHS's tolerances
            return None
        if self.matrices.are_well_scaled():
            return self.matrices
        scaled = self.matrices.equilibrated()
        return scaled if scaled.are_well_scaled() else None

    @cached_property
    def mixed_rows(self) -> Flags:
        """The rows with a continuous variable."""
        return self._rows_with(~self.program.integer[self.program.columns])

    @cached_property
    def exact_rows(self) -> Flags:
        """The rows that a solution must satisfy with no tolerance, since no number that bears on them looks rounded."""
        program = self.program
        rounded = self._rows_with(looks_rounded(program.coefficients))
        rounded |= looks_rounded(program.row_lower) | looks_rounded(program.row_upper)
        # Continuous variables carry one row's rounding to the next.
        if (rounded & self.mixed_rows).any() or looks_rounded(self.box).any():
            rounded |= self.mixed_rows
        return ~rounded | self._exact

    def _rows_with(self, entries: Flags) -> Flags:
        return np.bincount(self.program.rows, entries, len(self.row_lower)) > 0

    def exact_cost(self, cost: float) -> Exact:
        """The exact number that an entry of `costs` stands for."""
        return decimal(cost / self.cost_scale) * Fraction(self.cost_scale)

    def tolerance(self, cost: float) -> float:
        """The optimality tolerance: how far a solution may lie above a dual bound and still close the gap."""
        if self.granularity:
            return (self._resolution - TOLERANCE) * self.cost_scale
        with_offset = cost + self.sign * self._offset * self.cost_scale
        return TOLERANCE * min(self.cost_scale, 1) + _RELATIVE_GAP * abs(with_offset)

    def reaches(self, value: Value, cost: float, tolerances: int = 1) -> bool:
        """Whether a solution of this value closes the gap to a dual bound of this cost."""
        if isinf(cost):
            return cost > 0
        if self.granularity:
            return self.sign * (value - self.original_bound(cost)) < self._resolution * self.granularity
        return self.transformed(value) <= cost + tolerances * self.tolerance(cost)

    def transformed(self, value: Value) -> float:
        return float(self.sign * (value - self._offset) / (self.granularity or 1)) * self.cost_scale

    def original_bound(self, cost: float) -> Value:
        """A dual bound in the program's own terms, rounded if the objective is whole."""
        if isinf(cost):
            return self.sign * cost
        if self.granularity:
            return self._offset + self.sign * self.granularity * ceil(cost / self.cost_scale - TOLERANCE)
        return self._offset + self.sign * (cost - self.tolerance(cost) / 2) / self.cost_scale

    def limit(self, context: Context) -> float:
        """The upper limit: no solution with a greater objective is wanted."""
        cutoff = context.cutoff
        if cutoff in (inf, -inf):
            return float(self.sign * cutoff)
        if not self.granularity:
            cost = self.transformed(cutoff)
            return cost + self.tolerance(cost) if context.wants(cutoff) else cost - self.tolerance(cost)
        multiples = (floor(self.sign * cutoff) - self.sign * int(self._offset)) // self.granularity
        if not context.wants(self._offset + self.sign * self.granularity * multiples):
            multiples -= self._resolution
        return nextafter(multiples + TOLERANCE, inf) * self.cost_scale

    def solution(self, x: Floats, exact_rows: Flags) -> Solution | None:
        """The point, if the verifier accepts it. It is first tried with 13 digits, which drops the noise."""
        program = self.program
        x = np.clip(np.where(program.integer, x.round(), x), program.lower, program.upper)
        if not np.isfinite(x).all():
            return None
        tidy = x.copy()
        for column in np.flatnonzero(~program.integer & (x != 0)).tolist():
            tidy[column] = float(f"{x[column]:.13g}") if abs(x[column]) > 1e-11 else 0
        found = self._verified(tidy.tolist(), exact_rows)
        if found or (tidy == x).all():
            return found
        return self._verified(x.tolist(), exact_rows)

    def exact_solution(self, point: list[Exact]) -> Solution | None:
        """A point that satisfies every row exactly, with its continuous values as the nearest floats."""
        return self._verified(point, None)

    def _verified(self, point: Iterable[Value], exact_rows: Flags | None) -> Solution | None:
        pairs = zip(point, self.program.integer.tolist(), strict=True)
        answer = answer_of(self.program, (round(value) if whole else float(value) for value, whole in pairs))
        try:
            return Solution(objective(self.program, answer, exact_rows), answer)
        except ValueError:
            return None

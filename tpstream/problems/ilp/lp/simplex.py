"""The simplex method in rational arithmetic, on the program's own rows. HiGHS only suggests where to start.

The dual method finds a feasible point, and the primal method with bounded variables then finds the optimum. Each
falls back on Bland's rule, which makes it finite even from a basis that is not dual feasible: see Dutertre and de
Moura, "A fast linear-arithmetic solver for DPLL(T)" (2006).
"""

from collections.abc import Iterator
from fractions import Fraction
from math import isinf
from typing import cast

import numpy as np

from ....reading.numbers import Exact
from ..instance import Floats, decimal
from .model import Model
from .rational import FRACTION_WORK, Equation, Work, eliminated, equation

#: Variables are numbered as in a basis: the columns, and then each row's sum. These two come before them.
_COST, _ONE = -1, -2
_UP, _DOWN = 1, -1
#: Bland's rule takes over after so many pivots for each row.
_PATIENCE = 2
#: A float stands for a missing bound, and is infinite.
Limit = Exact | float


def _exact_limits(limits: Floats, cone: bool) -> list[Limit]:
    if cone:
        return [limit if isinf(limit) else 0 for limit in limits.tolist()]
    return [limit if isinf(limit) else decimal(limit) for limit in limits.tolist()]


class Simplex:
    """With `cone`, every finite bound and side counts as 0, so that the points are the directions of recession."""

    def __init__(self, model: Model, costs: Floats, box: Floats, work: Work, cone: bool = False) -> None:
        program, size = model.program, model.size
        work.spend(FRACTION_WORK * (len(program.columns) + size + len(program.row_names)))
        self._size, self._work = size, work
        self._lower = _exact_limits(np.concatenate([box[:size], program.row_lower]), cone)
        self._upper = _exact_limits(np.concatenate([-box[size:], program.row_upper]), cone)
        self._values: dict[int, Exact] = {_ONE: 1}
        #: For each basic variable, the one equation that holds it.
        self._rows: dict[int, Equation] = {}
        self._define(_COST, ((column, model.exact_cost(costs[column])) for column in costs.nonzero()[0].tolist()))
        columns, coefficients, starts = program.columns.tolist(), program.coefficients.tolist(), program.starts.tolist()
        for row in range(len(program.row_names)):
            entries = range(starts[row], starts[row + 1])
            self._define(size + row, ((columns[entry], decimal(coefficients[entry])) for entry in entries))

    def _define(self, variable: int, entries: Iterator[tuple[int, Exact]]) -> None:
        """Add the equation that makes the variable the sum of these terms. Fixed columns become constants."""
        terms: dict[int, Exact] = {variable: -1}
        for column, coefficient in entries:
            if self._lower[column] == self._upper[column]:
                terms[_ONE] = terms.get(_ONE, 0) + coefficient * cast("Exact", self._lower[column])
            else:
                terms[column] = terms.get(column, 0) + coefficient
        self._rows[variable] = equation(terms)

    @property
    def cost(self) -> Exact:
        return self._values[_COST]

    @property
    def point(self) -> list[Exact]:
        return [self._values[column] for column in range(self._size)]

    def start(self, basic: set[int], near: list[float]) -> None:
        """Come as close to this basis as its rank allows. Each other variable takes its bound nearest to `near`."""
        for column in sorted(column for column in basic if column < self._size):
            self._work.spend(len(self._rows) // 8)
            may_leave = [
                variable
                for variable, row in self._rows.items()
                if column in row and variable >= self._size and variable not in basic
            ]
            if may_leave:
                sparsest = min(may_leave, key=lambda variable: len(self._rows[variable]))
                self._pivot(sparsest, column)
        for variable, value in enumerate(near):
            if variable not in self._rows:
                sides = [side for side in (self._lower[variable], self._upper[variable]) if not isinstance(side, float)]
                self._values[variable] = min(sides, key=lambda side: abs(side - value), default=0)
        for variable, row in self._rows.items():
            self._work.spend(FRACTION_WORK * len(row))
            total = sum(factor * self._values[other] for other, factor in row.items() if other != variable)
            self._values[variable] = Fraction(-total, row[variable])

    def find_feasible(self) -> bool:
        """Move to a feasible point by the dual method. False proves that there is none."""
        if any(lower > upper for lower, upper in zip(self._lower, self._upper, strict=True)):
            return False
        patience = _PATIENCE * len(self._rows)
        while violated := sorted(self._violated()):
            candidates = [self._candidates(variable, direction) for variable, direction, _ in violated]
            if not all(candidates):
                return False
            patience -= 1
            if patience < 0:
                leaving, _, bound = violated[0]
                entering = min(candidates[0])
            else:
                worst = max(range(len(violated)), key=lambda index: self._distance(*violated[index]))
                leaving, _, bound = violated[worst]
                entering = self._dual_ratio_test(leaving, candidates[worst])
            self._move(entering, (bound - self._values[leaving]) / self._rate(leaving, entering))
            self._pivot(leaving, entering)
        return True

    def minimise(self) -> bool:
        """Move from a feasible point to the optimum by the primal method. False proves that the cost is unbounded."""
        patience = _PATIENCE * len(self._rows)
        while candidates := self._candidates(_COST, _DOWN):
            patience -= 1
            if patience < 0:
                entering = min(candidates)
            else:
                costs = self._rows[_COST]
                entering = max(candidates, key=lambda variable: abs(costs[variable]))
            direction = candidates[entering]
            blocked = self._primal_ratio_test(entering, direction)
            if blocked is None:
                return False
            step, leaving = blocked
            self._move(entering, direction * step)
            if leaving != entering:
                self._pivot(leaving, entering)
        return True

    def _primal_ratio_test(self, entering: int, direction: int) -> tuple[Exact, int] | None:
        """How far the entering variable can move, and the variable that then meets its bound. None if none does."""
        rates = {basic: direction * self._rate(basic, entering) for basic, row in self._rows.items() if entering in row}
        rates[entering] = Fraction(direction)
        steps = []
        for variable, rate in rates.items():
            if variable == _COST:
                continue
            bound = self._bound(variable, rate)
            if not isinstance(bound, float):
                steps.append(((bound - self._values[variable]) / rate, variable))
        return min(steps, default=None)

    def _bound(self, variable: int, direction: Exact) -> Limit:
        return self._upper[variable] if direction > 0 else self._lower[variable]

    def _violated(self) -> Iterator[tuple[int, int, Exact]]:
        """Basic variables out of bounds, each with the direction in which it must move and the bound."""
        self._work.spend(FRACTION_WORK * len(self._rows))
        for variable in self._rows.keys() - {_COST}:
            value, lower, upper = self._values[variable], self._lower[variable], self._upper[variable]
            if not isinstance(lower, float) and value < lower:
                yield variable, _UP, lower
            elif not isinstance(upper, float) and value > upper:
                yield variable, _DOWN, upper

    def _candidates(self, basic: int, direction: int) -> dict[int, int]:
        """The nonbasic variables that have room to move the basic one in this direction, each with its own."""
        row = self._rows[basic]
        self._work.spend(2 * len(row))
        candidates = {}
        for variable, factor in row.items():
            if variable in (basic, _ONE):
                continue
            signs_differ = (factor > 0) != (row[basic] > 0)
            own_direction = direction if signs_differ else -direction
            if self._values[variable] != self._bound(variable, own_direction):
                candidates[variable] = own_direction
        return candidates

    def _distance(self, basic: int, direction: int, bound: Exact) -> int:
        """Roughly the logarithm of the distance from the point to the violated bound, as in steepest-edge pricing."""
        row = self._rows[basic]
        violation = direction * (bound - self._values[basic])
        norm = max(abs(factor) for variable, factor in row.items() if variable != _ONE)
        return (violation.numerator * row[basic]).bit_length() - violation.denominator.bit_length() - norm.bit_length()

    def _dual_ratio_test(self, leaving: int, candidates: dict[int, int]) -> int:
        """The candidate that raises the cost least for each unit that it moves the leaving variable."""
        costs, row = self._rows[_COST], self._rows[leaving]
        sign = -1 if costs[_COST] > 0 else 1
        self._work.spend(2 * FRACTION_WORK * len(candidates))

        def ratio(variable: int) -> tuple[Fraction, int]:
            rise = max(sign * candidates[variable] * costs.get(variable, 0), 0)
            return Fraction(rise, abs(row[variable])), variable

        return min(candidates, key=ratio)

    def _rate(self, basic: int, nonbasic: int) -> Fraction:
        """How much the basic variable changes for each unit of the nonbasic one."""
        row = self._rows[basic]
        self._work.spend(2 * FRACTION_WORK * (1 + row[basic].bit_length() ** 2 // 200_000))
        return Fraction(-row[nonbasic], row[basic])

    def _move(self, nonbasic: int, change: Exact) -> None:
        self._values[nonbasic] += change
        for variable, row in self._rows.items():
            if nonbasic in row:
                self._values[variable] += change * self._rate(variable, nonbasic)

    def _pivot(self, leaving: int, entering: int) -> None:
        source = self._rows.pop(leaving)
        for variable, row in self._rows.items():
            if entering in row:
                self._rows[variable] = eliminated(row, entering, source, self._work)
        self._rows[entering] = source

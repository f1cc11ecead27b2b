"""The simplex method in rational arithmetic, on the program's own rows. HiGHS only suggests where to start.

The dual method finds a feasible point, and the primal method with bounded variables then finds the optimum. Each
falls back on Bland's rule, which makes it finite even from a basis that is not dual feasible: see Dutertre and de
Moura, "A fast linear-arithmetic solver for DPLL(T)" (2006).
"""

from collections.abc import Iterator
from fractions import Fraction
from math import isinf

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
Limit = Exact | float


class Simplex:
    """With `cone`, every finite bound and side counts as 0, so that the points are the directions of recession."""

    def __init__(self, model: Model, costs: Floats, box: Floats, work: Work, cone: bool = False) -> None:
        program, size = model.program, model.size
        work.spend(FRACTION_WORK * (len(program.columns) + size + len(program.row_names)))
        self._size, self._work = size, work
        lower, upper = np.concatenate([box[:size], program.row_lower]), np.concatenate([-box[size:], program.row_upper])
        self._lower, self._upper = (
            [side if isinf(side) else 0 if cone else decimal(side) for side in sides.tolist()]
            for sides in (lower, upper)
        )
        self._values: dict[int, Exact] = {_ONE: 1}
        #: For each basic variable, the one equation that holds it.
        self._rows: dict[int, Equation] = {}
        self._define(_COST, ((column, model.exact_cost(costs[column])) for column in costs.nonzero()[0].tolist()))
        columns, coefficients, starts = program.columns.tolist(), program.coefficients.tolist(), program.starts.tolist()
        for row in range(len(program.row_names)):
            entries = range(starts[row], starts[row + 1])
            self._define(size + row, ((columns[entry], decimal(coefficients[entry])) for entry in entries))

    def _define(self, variable: int, entries: Iterator[tuple[int, Exact]]) -> None:
        terms: dict[int, Exact] = {variable: -1}
        for column, coefficient in entries:
            fixed = self._lower[column] == self._upper[column]
            place, term = (_ONE, coefficient * self._lower[column]) if fixed else (column, coefficient)
            terms[place] = terms.get(place, 0) + term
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
            rows = [v for v, row in self._rows.items() if column in row and v >= self._size and v not in basic]
            if rows:
                self._pivot(min(rows, key=lambda variable: len(self._rows[variable])), column)
        for variable, value in enumerate(near):
            if variable not in self._rows:
                sides = [side for side in (self._lower[variable], self._upper[variable]) if not isinstance(side, float)]
                self._values[variable] = min(sides, key=lambda side: abs(side - value), default=0)
        for variable, row in self._rows.items():
            self._work.spend(FRACTION_WORK * len(row))
            total = sum(factor * self._values[other] for other, factor in row.items() if other != variable)
            self._values[variable] = Fraction(-total, row[variable])

    def find_feasible(self) -> bool:
        """False proves that there is no point."""
        if any(lower > upper for lower, upper in zip(self._lower, self._upper, strict=True)):
            return False
        patience = _PATIENCE * len(self._rows)
        while violated := sorted(self._violated()):
            helpers = [self._helpers(variable, direction) for variable, direction, _ in violated]
            if not all(helpers):
                return False
            if (patience := patience - 1) < 0:
                (leaving, _, bound), entering = violated[0], min(helpers[0])
            else:
                rank = max(range(len(violated)), key=lambda rank: self._distance(*violated[rank]))
                leaving, _, bound = violated[rank]
                entering = self._dual_ratio_test(leaving, helpers[rank])
            self._move(entering, (bound - self._values[leaving]) / self._rate(leaving, entering))
            self._pivot(leaving, entering)
        return True

    def minimise(self) -> bool:
        """From a feasible point. False proves that the cost is unbounded."""
        patience = _PATIENCE * len(self._rows)
        while helpers := self._helpers(_COST, _DOWN):
            costs, patience = self._rows[_COST], patience - 1
            entering = min(helpers) if patience < 0 else max(helpers, key=lambda variable: abs(costs[variable]))
            direction = helpers[entering]
            rates = {v: direction * self._rate(v, entering) for v, row in self._rows.items() if entering in row}
            rates[entering] = Fraction(direction)
            steps = [
                ((bound - self._values[variable]) / rate, variable)
                for variable, rate in rates.items()
                if variable != _COST and not isinstance(bound := self._bound(variable, rate), float)
            ]
            if not steps:
                return False
            step, leaving = min(steps)
            self._move(entering, direction * step)
            if leaving != entering:
                self._pivot(leaving, entering)
        return True

    def _bound(self, variable: int, direction: Exact) -> Limit:
        return (self._upper if direction > 0 else self._lower)[variable]

    def _violated(self) -> Iterator[tuple[int, int, Exact]]:
        """Basic variables out of bounds, each with the way back and the bound."""
        self._work.spend(FRACTION_WORK * len(self._rows))
        for variable in self._rows.keys() - {_COST}:
            value, lower, upper = self._values[variable], self._lower[variable], self._upper[variable]
            if not isinstance(lower, float) and value < lower:
                yield variable, _UP, lower
            elif not isinstance(upper, float) and value > upper:
                yield variable, _DOWN, upper

    def _helpers(self, basic: int, direction: int) -> dict[int, int]:
        """The nonbasic variables that have room to move the basic one this way, each with its own way."""
        row = self._rows[basic]
        self._work.spend(2 * len(row))
        ways = {v: direction if (row[v] > 0) != (row[basic] > 0) else -direction for v in row if v not in (basic, _ONE)}
        return {variable: way for variable, way in ways.items() if self._values[variable] != self._bound(variable, way)}

    def _distance(self, basic: int, direction: int, bound: Exact) -> int:
        """Roughly the logarithm of the distance from the point to the violated bound, as in steepest-edge pricing."""
        row, violation = self._rows[basic], direction * (bound - self._values[basic])
        norm = max(abs(factor) for variable, factor in row.items() if variable != _ONE)
        return (violation.numerator * row[basic]).bit_length() - violation.denominator.bit_length() - norm.bit_length()

    def _dual_ratio_test(self, leaving: int, helpers: dict[int, int]) -> int:
        """The helper that raises the cost least for what it gives."""
        costs, row = self._rows[_COST], self._rows[leaving]
        sign = -1 if costs[_COST] > 0 else 1
        self._work.spend(2 * FRACTION_WORK * len(helpers))
        return min(helpers, key=lambda v: (Fraction(max(sign * helpers[v] * costs.get(v, 0), 0), abs(row[v])), v))

    def _rate(self, basic: int, nonbasic: int) -> Fraction:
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

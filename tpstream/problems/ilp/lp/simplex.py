"""The simplex method in rational arithmetic, on the program's own rows. HiGHS only suggests where to start.

Feasibility is found as in Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)" (2006), and the
optimum by the primal method with bounded variables. Bland's rule makes both finite.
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
        while violated := sorted(self._violated()):
            helpers = [self._entering(variable, direction) for variable, direction, _ in violated]
            if None in helpers or helpers[0] is None:
                return False
            (leaving, _, bound), (entering, _) = violated[0], helpers[0]
            self._move(entering, (bound - self._values[leaving]) / self._rate(leaving, entering))
            self._pivot(leaving, entering)
        return True

    def minimise(self) -> bool:
        """From a feasible point. False proves that the cost is unbounded."""
        while improving := self._entering(_COST, _DOWN):
            entering, direction = improving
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

    def _entering(self, basic: int, direction: int) -> tuple[int, int] | None:
        """The first nonbasic variable that has room to move the basic one this way, and its own way."""
        row = self._rows[basic]
        self._work.spend(len(row))
        for variable in sorted(row.keys() - {basic, _ONE}):
            way = direction if (row[variable] > 0) != (row[basic] > 0) else -direction
            if self._values[variable] != self._bound(variable, way):
                return variable, way
        return None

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

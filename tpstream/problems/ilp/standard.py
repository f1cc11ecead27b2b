"""The form of the paper's examples 5 and 6: minimise cy subject to Ay >= b, with y >= 0 and all in whole numbers."""

from math import ceil, floor, gcd, inf
from typing import NamedTuple

import numpy as np

from ...family import Answer
from ...reading.numbers import EXACT_LIMIT, Exact, common_scale
from .instance import Program, decimal
from .method import Method, answer_of, why_inexact


class Variable(NamedTuple):
    """A y, which moves the program's variable `column` away from its origin."""

    column: int
    direction: int
    cost: int
    upper: int | None


class Row(NamedTuple):
    terms: dict[int, int]
    least: int


class Standard:
    """A bounded variable counts from its cheaper end, so its cost is not negative. A free one is a difference."""

    def __init__(self, method: Method) -> None:
        self._program = program = method.instance
        if reason := why_inexact(program):
            raise method.refusal(reason)
        sides = abs(np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper]))
        if ((sides >= EXACT_LIMIT) & (sides < inf)).any():
            raise method.refusal("a bound or a right-hand side is too large to be read exactly")
        assert program.whole_objective
        costs, offset, _ = program.whole_objective
        self.variables: list[Variable] = []
        self.rows: list[Row] = []
        self._origin: list[int] = []
        #: For each of the program's variables, the numbers of its y.
        self._parts: list[range] = []
        for cost, lower, upper in zip(costs, program.lower.tolist(), program.upper.tolist(), strict=True):
            self._add_variable(method.sign * cost, lower, upper)
        #: The cost where y is 0.
        self.constant = method.sign * (offset + sum(cost * x for cost, x in zip(costs, self._origin, strict=True)))
        for row in range(len(program.row_names)):
            self._add_row(program, row)

    def _add_variable(self, cost: int, lower: float, upper: float) -> None:
        has_lower, has_upper = lower > -inf, upper < inf
        span = floor(upper) - ceil(lower) if has_lower and has_upper else None
        if has_upper and (cost < 0 or not has_lower):
            origin, directions = floor(upper), [-1]
        elif has_lower:
            origin, directions = ceil(lower), [1]
        else:
            origin, directions = 0, [1, -1]
        if span is not None and span <= 0:
            directions = []
            if span < 0:  # no whole number lies between the bounds, which the row 0 >= 1 expresses
                self.rows.append(Row({}, 1))
        column, first = len(self._origin), len(self.variables)
        self.variables += (Variable(column, direction, direction * cost, span) for direction in directions)
        self._parts.append(range(first, len(self.variables)))
        self._origin.append(origin)

    def _add_row(self, program: Program, row: int) -> None:
        span = slice(*program.starts[row : row + 2])
        entries = dict(zip(program.columns[span].tolist(), map(decimal, program.coefficients[span]), strict=True))
        at_origin: Exact = sum(coefficient * self._origin[column] for column, coefficient in entries.items())
        scale = common_scale(entries.values())
        terms = {
            part: int(coefficient * scale) * self.variables[part].direction
            for column, coefficient in entries.items()
            for part in self._parts[column]
        }
        divisor = gcd(*terms.values()) or 1
        for sign, side in (1, program.row_lower[row]), (-1, program.row_upper[row]):
            if abs(side) < inf:
                surplus = sign * (at_origin - decimal(side)) * scale
                least = -(surplus // divisor)
                self.rows.append(Row({part: sign * term // divisor for part, term in terms.items()}, least))

    def answer(self, y: list[int]) -> Answer:
        x = list(self._origin)
        for variable, value in zip(self.variables, y, strict=True):
            x[variable.column] += variable.direction * value
        return answer_of(self._program, x)

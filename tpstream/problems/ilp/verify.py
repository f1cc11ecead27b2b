"""A solution against the original rows, apart from every search."""

from math import fsum, inf
from typing import Any

import numpy as np

from ...problem import Value
from ...reading.numbers import EXACT_LIMIT, Exact, unscaled
from ..family import Answer, Sheet
from .floats import EPSILON, Flags
from .instance import Floats, Program, decimal

#: How far a value may lie from a whole number or outside a continuous bound, and how far a row may be violated.
TOLERANCE = 1e-6
#: A further allowance for continuous values, as a share of their size.
_RELATIVE_TOLERANCE = 1e-9
#: In a row, that may add up to so many times TOLERANCE. Large terms that cancel must not hide a violation.
_MOST_TOLERANCES = 1000


def objective(program: Program, answer: Any, exact_rows: Flags | None = None) -> Value:
    """The rows marked in `exact_rows` get no tolerance."""
    values = _values(program, answer)
    _require_rows(program, values, exact_rows)
    if whole := program.whole_objective:
        return whole.offset + sum(whole.costs[column] * int(value) for column, value in values.items())
    total = fsum([program.offset, *(program.costs[column] * value for column, value in values.items())])
    return float(f"{total:.15g}")


def _values(program: Program, answer: Any) -> dict[int, int | float]:
    """The non-zeros by column, rounded if integer and moved onto a bound that they pass within the tolerance."""
    given = answer.get("values") if isinstance(answer, dict) else None
    if not isinstance(given, dict):
        raise ValueError('the solution has no object "values"')
    values: dict[int, int | float] = {}
    for name, value in given.items():
        if (column := program.places.get(name)) is None:
            raise ValueError(f"{name!r:.40} is not one of the instance's variables")
        if type(value) not in (int, float) or not abs(value) < 1e200:
            raise ValueError(f"the value of {name} is not a finite number")
        if program.integer[column] and abs(value - round(value)) > TOLERANCE:
            raise ValueError(f"{name} is {value}, but must be a whole number")
        if value := round(value) if program.integer[column] else value:
            values[column] = value
    x = _dense(program, values)
    allowance = np.where(program.integer, 0, TOLERANCE + _RELATIVE_TOLERANCE * abs(x))
    for column in np.flatnonzero((x < program.lower - allowance) | (x > program.upper + allowance)).tolist():
        bounds = f"{program.lower[column]:.15g} to {program.upper[column]:.15g}"
        raise ValueError(f"{program.names[column]} is {values.get(column, 0)}, outside its bounds of {bounds}")
    # A large coefficient would turn that tolerance into room in a row.
    inside = np.clip(x, program.lower, program.upper)
    values |= {column: float(inside[column]) for column in np.flatnonzero(inside != x).tolist()}
    return {column: value for column, value in values.items() if value}


def _dense(program: Program, values: dict[int, int | float]) -> Floats:
    x = np.zeros(len(program.names))
    x[list(values)] = list(values.values())
    return x


def _require_rows(program: Program, values: dict[int, int | float], exact_rows: Flags | None) -> None:
    """Floats settle the rows that hold by more than their rounding error. The rest are added up exactly."""
    x = _dense(program, values)[program.columns]
    terms, whole = program.coefficients * x, (program.coefficients == program.coefficients.round()) & (x == x.round())
    activity, magnitude, continuous, fractions = (
        np.bincount(program.rows, part, len(program.row_names))
        for part in (terms, abs(terms), abs(terms) * ~program.integer[program.columns], ~whole & (x != 0))
    )
    unit = TOLERANCE * np.minimum(program.row_sizes, 1)
    allowance = unit + np.minimum(_RELATIVE_TOLERANCE * continuous, _MOST_TOLERANCES * unit) + 2 * EPSILON * continuous
    if exact_rows is not None:
        allowance[exact_rows] = 0
    error = EPSILON * (np.diff(program.starts) + 2) * magnitude * ((fractions > 0) | (magnitude >= EXACT_LIMIT))
    violation = np.maximum(program.row_lower - activity, activity - program.row_upper)
    for row in np.flatnonzero(violation + error > allowance).tolist():
        total = _exact_activity(program, row, values)
        for sign, side, word in (1, program.row_lower[row], "least"), (-1, program.row_upper[row], "most"):
            if abs(side) < inf and sign * (decimal(side) - total) > float(allowance[row]):
                name = program.row_names[row]
                raise ValueError(f"the row {name} is {float(total):.16g}, but must be at {word} {side:.16g}")


def _exact_activity(program: Program, row: int, values: dict[int, int | float]) -> Exact:
    span = slice(*program.starts[row : row + 2])
    entries = zip(program.columns[span].tolist(), program.coefficients[span].tolist(), strict=True)
    return sum(decimal(coefficient) * decimal(values[column]) for column, coefficient in entries if column in values)


def normalise(program: Program, answer: Answer) -> Answer:
    return {"values": {program.names[column]: value for column, value in sorted(_values(program, answer).items())}}


def sheet(program: Program, answer: Answer) -> Sheet:
    return Sheet(("variable", "value"), list(answer["values"].items()))


def solution_file(program: Program, answer: Answer) -> str:
    """MIPLIB's layout: the objective, and then a line for each non-zero."""
    value = objective(program, answer)
    lines = [("=obj=", unscaled(value, program.scale) if isinstance(value, int) else value), *answer["values"].items()]
    return "".join(f"{name} {number}\n" for name, number in lines)

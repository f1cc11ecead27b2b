"""A solution against the original rows, apart from every search."""

from math import fsum, inf
from typing import Any

import numpy as np

from ...family import Answer, Sheet
from ...problem import Value
from ...reading.numbers import EXACT_LIMIT, Exact, unscaled
from .floats import EPSILON, Flags
from .instance import Floats, Program, decimal

#: How far a value may lie from a whole number or outside a continuous bound, and how far a row may be violated.
TOLERANCE = 1e-6
#: A further allowance for continuous values, as a share of their size.
_RELATIVE_TOLERANCE = 1e-9
#: In a row, that may add up to so many times TOLERANCE. Large terms that cancel must not hide a violation.
_MOST_TOLERANCES = 1000


def objective(program: Program, answer: Any, exact_rows: Flags | None = None) -> Value:
    """Return a solution's value, or raise ValueError. The rows marked in `exact_rows` get no tolerance."""
    values = _values(program, answer)
    _require_rows(program, values, exact_rows)
    if whole := program.whole_objective:
        return whole.offset + sum(whole.costs[column] * int(value) for column, value in values.items())
    total = fsum([program.offset, *(program.costs[column] * value for column, value in values.items())])
    return float(f"{total:.15g}")


def _values(program: Program, answer: Any) -> dict[int, int | float]:
    """Return the non-zeros by column: rounded if integer, and moved onto a bound that they pass within tolerance."""
    given = answer.get("values") if isinstance(answer, dict) else None
    if not isinstance(given, dict):
        raise ValueError('the solution has no object "values"')
    values: dict[int, int | float] = {}
    for name, value in given.items():
        column = program.places.get(name)
        if column is None:
            raise ValueError(f"{name!r:.40} is not one of the instance's variables")
        if type(value) not in (int, float) or not abs(value) < 1e200:
            raise ValueError(f"the value of {name} is not a finite number")
        if program.integer[column]:
            if abs(value - round(value)) > TOLERANCE:
                raise ValueError(f"{name} is {value}, but must be a whole number")
            value = round(value)
        if value:
            values[column] = value
    return _within_bounds(program, values)


def _within_bounds(program: Program, values: dict[int, int | float]) -> dict[int, int | float]:
    """Refuse a value that passes a bound by more than the tolerance, and move one that passes it by less onto it."""
    x = _dense(program, values)
    allowance = np.where(program.integer, 0, TOLERANCE + _RELATIVE_TOLERANCE * abs(x))
    is_outside = (x < program.lower - allowance) | (x > program.upper + allowance)
    if is_outside.any():
        column = int(is_outside.argmax())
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
    """Refuse a violated row. Floats settle those that hold by more than their rounding error; the rest are exact."""

    def sum_by_row(entries: Any) -> Any:
        return np.bincount(program.rows, entries, len(program.row_names))

    x = _dense(program, values)[program.columns]
    terms = program.coefficients * x
    activity = sum_by_row(terms)
    magnitude = sum_by_row(abs(terms))
    continuous_magnitude = sum_by_row(np.where(program.integer[program.columns], 0, abs(terms)))

    row_tolerance = TOLERANCE * np.minimum(program.row_sizes, 1)
    relative_tolerance = np.minimum(_RELATIVE_TOLERANCE * continuous_magnitude, _MOST_TOLERANCES * row_tolerance)
    allowance = row_tolerance + relative_tolerance + 2 * EPSILON * continuous_magnitude
    if exact_rows is not None:
        allowance[exact_rows] = 0

    # A sum of whole numbers has no rounding error, unless it is huge.
    is_whole = (program.coefficients == program.coefficients.round()) & (x == x.round())
    has_fractions = sum_by_row(~is_whole & (x != 0)) > 0
    may_be_rounded = has_fractions | (magnitude >= EXACT_LIMIT)
    rounding_error = np.where(may_be_rounded, EPSILON * (np.diff(program.starts) + 2) * magnitude, 0)

    violation = np.maximum(program.row_lower - activity, activity - program.row_upper)
    for row in np.flatnonzero(violation + rounding_error > allowance).tolist():
        _require_row_exactly(program, row, values, float(allowance[row]))


def _require_row_exactly(program: Program, row: int, values: dict[int, int | float], allowance: float) -> None:
    total = _exact_activity(program, row, values)
    lower, upper = program.row_lower[row], program.row_upper[row]
    if abs(lower) < inf and decimal(lower) - total > allowance:
        limit = f"at least {lower:.16g}"
    elif abs(upper) < inf and total - decimal(upper) > allowance:
        limit = f"at most {upper:.16g}"
    else:
        return
    raise ValueError(f"the row {program.row_names[row]} is {float(total):.16g}, but must be {limit}")


def _exact_activity(program: Program, row: int, values: dict[int, int | float]) -> Exact:
    span = slice(*program.starts[row : row + 2])
    entries = zip(program.columns[span].tolist(), program.coefficients[span].tolist(), strict=True)
    return sum(decimal(coefficient) * decimal(values[column]) for column, coefficient in entries if column in values)


def normalise(program: Program, answer: Answer) -> Answer:
    return {"values": {program.names[column]: value for column, value in sorted(_values(program, answer).items())}}


def sheet(program: Program, answer: Answer) -> Sheet:
    return Sheet(("variable", "value"), list(answer["values"].items()))


def solution_file(program: Program, answer: Answer) -> str:
    """Return the solution in MIPLIB's layout: the objective, and then a line for each non-zero."""
    value = objective(program, answer)
    if isinstance(value, int):
        value = unscaled(value, program.scale)
    lines = [("=obj=", value), *answer["values"].items()]
    return "".join(f"{name} {number}\n" for name, number in lines)

"""A program at a glance: its sizes and its first rows."""

from math import inf

from ....family import FIRST_ROWS, Outline, Sheet
from ....values.wording import counted
from ..instance import Floats, Indices, Program

_MOST_TERMS = 6


def outline(program: Program) -> Outline:
    sizes = {
        "variables": len(program.names),
        "integers": int(program.integer.sum()),
        "rows": len(program.row_names),
        "entries": len(program.columns),
    }
    sense = "maximise" if program.maximise else "minimise"
    variables = f"{counted(sizes['variables'], 'variable')} ({sizes['integers']:,} integer)"
    size = f"{sense}, {variables}, {counted(sizes['rows'], 'row')}, {counted(sizes['entries'], 'entry', 'entries')}"
    (priced,) = program.costs.nonzero()
    objective = _terms(program, priced, program.costs[priced])
    if program.offset:
        objective += f" {program.offset:+.12g}"
    rows = [(sense, objective)]
    for row, name in enumerate(program.row_names[: FIRST_ROWS - 1]):
        entries = slice(*program.starts[row : row + 2])
        terms = _terms(program, program.columns[entries], program.coefficients[entries])
        rows.append((name, _between(program.row_lower[row], terms, program.row_upper[row])))
    return Outline(size, sizes, Sheet(("row", "as read"), rows))


def _terms(program: Program, columns: Indices, coefficients: Floats) -> str:
    terms = zip(columns[:_MOST_TERMS], coefficients, strict=False)
    text = " ".join(f"{coefficient:+.12g} {program.names[column]}" for column, coefficient in terms)
    return f"{text} ..." if len(columns) > _MOST_TERMS else text or "0"


def _between(lower: float, terms: str, upper: float) -> str:
    if lower == upper:
        return f"{terms} = {upper:.12g}"
    if upper == inf:
        return f"{terms} >= {lower:.12g}"
    if lower == -inf:
        return f"{terms} <= {upper:.12g}"
    return f"{lower:.12g} <= {terms} <= {upper:.12g}"

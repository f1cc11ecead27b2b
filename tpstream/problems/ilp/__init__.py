"""Linear programs in which some or all variables are integers."""

from math import inf

from ...values.wording import counted
from ..family import FIRST_ROWS, Family, Outline, Sheet
from .formats import read
from .instance import Floats, Indices, Program
from .verify import normalise, objective, sheet, solution_file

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
    rows = [(sense, _terms(program, priced, program.costs[priced]) + f" {program.offset:+.12g}" * bool(program.offset))]
    for row, name in enumerate(program.row_names[: FIRST_ROWS - 1]):
        entries = slice(*program.starts[row : row + 2])
        terms = _terms(program, program.columns[entries], program.coefficients[entries])
        rows.append((name, _between(program.row_lower[row], terms, program.row_upper[row])))
    return Outline(size, sizes, Sheet(("row", "as read"), rows))


def _terms(program: Program, columns: Indices, coefficients: Floats) -> str:
    terms = zip(columns[:_MOST_TERMS], coefficients, strict=False)
    text = " ".join(f"{coefficient:+.12g} {program.names[column]}" for column, coefficient in terms)
    return (text or "0") + " ..." * (len(columns) > _MOST_TERMS)


def _between(lower: float, terms: str, upper: float) -> str:
    if lower == upper:
        return f"{terms} = {upper:.12g}"
    if upper == inf:
        return f"{terms} >= {lower:.12g}"
    return f"{lower:.12g} <= " * bool(lower > -inf) + f"{terms} <= {upper:.12g}"


FAMILY = Family(
    instance=Program,
    read=read,
    outline=outline,
    evaluate=objective,
    objective="objective",
    samples=("min: +2 x1 +3 x2 -4 x3;\n+3 x1 +2 x2 -2 x3 >= 2;\n",),
    sheet=sheet,
    solution_file=solution_file,
    normalise=normalise,
)

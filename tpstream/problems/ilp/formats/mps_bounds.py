"""The BOUNDS of an MPS file. A later line overrides an earlier one, where HiGHS would drop it."""

from collections.abc import Iterator
from dataclasses import replace
from math import copysign, inf

from ....reading.source import Line, Source
from ..instance import Program
from .highs_files import warn_about

_INFINITE = 1e20
#: The lower and upper bound that each kind without a value sets.
_IMPLIED = {"FR": (-inf, inf), "MI": (-inf, None), "PL": (None, inf), "BV": (0.0, 1.0)}
_FROM_BELOW, _FROM_ABOVE, _WHOLE = ("LO", "LI", "FX"), ("UP", "UI", "FX"), ("BV", "LI", "UI")


def with_bounds(source: Source, lines: list[Line], program: Program) -> Program:
    lowers: dict[int, float] = {}
    uppers: dict[int, float] = {}
    integer = program.integer.copy()
    for column, kind, lower, upper in _bounds(source, lines, program):
        integer[column] |= kind in _WHOLE
        if lower is not None:
            lowers[column] = lower
        if upper is not None:
            uppers[column] = upper
    # Writers differ on these two cases. We follow CPLEX, and say so.
    binary = [column for column in integer.nonzero()[0].tolist() if column not in lowers and column not in uppers]
    negative = [column for column, upper in uppers.items() if upper < 0 and column not in lowers]
    for columns, remark in (
        (binary, "marked as integer with no bounds: taken as 0-1; give a PL bound for no upper limit"),
        (negative, "with a negative upper bound and no lower: taken as unbounded below"),
    ):
        warn_about(source, [program.names[column] for column in columns], remark)
    lowers |= dict.fromkeys(negative, -inf)
    least, most = program.lower.copy(), program.upper.copy()
    least[list(lowers)], most[list(uppers)] = list(lowers.values()), list(uppers.values())
    try:
        return replace(program, lower=least, upper=most, integer=integer)
    except ValueError as error:
        raise source.error(None, str(error)) from None


def _bounds(
    source: Source, lines: list[Line], program: Program
) -> Iterator[tuple[int, str, float | None, float | None]]:
    for line in lines:
        kind, *words = line.text.partition(" $")[0].split()
        kind = kind.upper()
        if kind in _IMPLIED:
            lower, upper = _IMPLIED[kind]
        elif kind in _FROM_BELOW or kind in _FROM_ABOVE:
            value = _value(source, line, words.pop() if words else "")
            lower, upper = value if kind in _FROM_BELOW else None, value if kind in _FROM_ABOVE else None
        else:
            raise source.error(line, f"expected a kind of bound such as UP, LO or BV, found {kind[:40]!r}")
        # The set's name is optional, a needless value may follow, and in the fixed layout a name may hold blanks.
        for name in words[1:], words[1:-1], words, words[:1]:
            if (column := program.places.get(" ".join(name))) is not None:
                yield column, kind, lower, upper
                break
        else:
            raise source.error(line, "expected the name of a variable in this bound")


def _value(source: Source, line: Line, word: str) -> float:
    try:
        value = float(word.upper().replace("D", "E"))
    except ValueError:
        raise source.error(line, f"expected a number at the end of this bound, found {word[:40]!r}") from None
    return copysign(inf, value) if abs(value) >= _INFINITE else value

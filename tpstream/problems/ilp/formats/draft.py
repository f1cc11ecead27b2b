"""A program as a reader collects it. Every format ends here, so all get the same checks and the same warnings."""

import re
from array import array
from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from ....errors import InputError
from ....reading.source import Source
from ....values.wording import counted, listed
from ..instance import LARGEST, Floats, Indices, Program

#: The row under which the costs are collected.
OBJECTIVE = -1
#: Writers spell infinity as 1e20 or 1e30.
_INFINITE = 1e20
#: HiGHS, which solves the LPs, takes a coefficient up to this size for 0.
_NEGLIGIBLE = 1e-12


class Draft:
    def __init__(self, source: Source) -> None:
        self.source = source
        #: The line being read, for messages.
        self.line: int | None = None
        self.maximise = False
        self.offset = 0.0
        self.columns: dict[str, int] = {}
        #: Only the bounds that were given.
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integer: set[int] = set()
        self.row_names: list[str] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.entry_rows = array("q")
        self.entry_columns = array("q")
        self.entry_values = array("d")
        #: By noun and remark: the line of the first case, and the names of all as an ordered set.
        self._notes: dict[tuple[str, str], tuple[int | None, dict[str, None]]] = {}

    def column(self, name: str) -> int:
        """Return a variable's column, which is new if the name is."""
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, name: str | None, lower: float, upper: float) -> None:
        # HiGHS gives unnamed rows a prefix of its own, which would make another fingerprint.
        self.row_names.append(name.replace("HiGHS_R", "R") if name else f"R{len(self.row_names)}")
        self.row_lower.append(lower)
        self.row_upper.append(upper)

    def add_entry(self, row: int, name: str, value: float) -> None:
        self.entry_rows.append(row)
        self.entry_columns.append(self.columns.setdefault(name, len(self.columns)))
        self.entry_values.append(value)

    def bound(self, name: str, lower: float | None, upper: float | None) -> None:
        """Set a variable's bounds. None leaves that side as it is."""
        column = self.column(name)
        for bounds, value in (self.lower, lower), (self.upper, upper):
            if value is None:
                continue
            earlier = bounds.get(column, value)
            if earlier != value and abs(earlier) < _INFINITE:
                self.note("variable", name, "with two bounds on one side: the later one holds")
            bounds[column] = value

    def point_at(self, match: re.Match[str]) -> None:
        """Make messages name the line on which a match in the source's text ends."""
        self.line = self.source.text.count("\n", 0, match.end()) + 1

    def point_at_end(self) -> None:
        """Make messages name the last line that is not blank."""
        self.line = self.source.text.rstrip().count("\n") + 1

    def error(self, message: str) -> InputError:
        return self.source.error(self.line, message)

    def warn(self, message: str) -> None:
        self.source.warn(self.line, message)

    def note(self, noun: str, name: str, remark: str) -> None:
        """Keep a warning for `finish`, where all the names with one remark share one."""
        _, names = self._notes.setdefault((noun, remark), (self.line, {}))
        names[name[:120]] = None

    def note_columns(self, columns: Iterable[int], remark: str) -> None:
        names = list(self.columns)
        for column in columns:
            self.note("variable", names[column], remark)

    def finish(self) -> Program:
        """Return the program, and give the warnings that were kept."""
        self.line = None
        program = self._program()
        unused = program.costs == 0
        unused[program.columns] = False
        self.note_columns(np.flatnonzero(unused), "with no cost and in no row")
        self.note_columns(
            np.flatnonzero(program.lower > program.upper),
            "with a lower bound (0 unless given) above the upper, so there is no solution",
        )
        for name in program.names:
            if name[0] in "*#" and (len(name) == 1 or name[1:] in self.columns):
                self.note("variable", name, "whose mark was taken for part of the name, not for a comment")
        for (noun, remark), (line, names) in self._notes.items():
            self.source.warn(line, f"{counted(len(names), noun)} ({listed(list(names))}) {remark}")
        return program

    def _program(self) -> Program:
        names = tuple(self.columns)
        rows, columns, values = self._entries(names)
        cost_count = np.searchsorted(rows, 0)  # the objective sorts before row 0
        costs = np.zeros(len(names))
        costs[columns[:cost_count]] = values[:cost_count]
        kept = np.flatnonzero((rows != OBJECTIVE) & (values != 0))
        integer = np.zeros(len(names), bool)
        integer[list(self.integer)] = True
        lower = np.zeros(len(names))
        lower[list(self.lower)] = list(self.lower.values())
        upper = np.full(len(names), inf)
        upper[list(self.upper)] = list(self.upper.values())
        lower, upper = self._checked_bounds(names, lower, upper)
        row_lower, row_upper = self._checked_bounds(self.row_names, np.array(self.row_lower), np.array(self.row_upper))
        try:
            return Program(
                maximise=self.maximise,
                offset=self.offset,
                names=names,
                costs=costs,
                lower=lower,
                upper=upper,
                integer=integer,
                row_names=tuple(self.row_names),
                row_lower=row_lower,
                row_upper=row_upper,
                starts=np.searchsorted(rows[kept], np.arange(len(self.row_names) + 1)).astype(np.int64),
                columns=columns[kept],
                coefficients=values[kept],
            )
        except ValueError as error:
            raise self.error(str(error)) from None

    def _entries(self, names: tuple[str, ...]) -> tuple[Indices, Indices, Floats]:
        """Return the entries' rows, columns and values, sorted by row and column, with repeated ones added up."""
        width = max(len(names), 1)
        cells = np.frombuffer(self.entry_rows, np.int64) * width + np.frombuffer(self.entry_columns, np.int64)
        given = np.frombuffer(self.entry_values)
        cells, cell_of = np.unique(cells, return_inverse=True)
        values = np.bincount(cell_of, given, len(cells)).astype(float)
        rows, columns = np.divmod(cells, width)

        def place(entry: np.intp) -> str:
            row = "the objective" if rows[entry] == OBJECTIVE else self.row_names[rows[entry]]
            return f"{names[columns[entry]]} in {row}"

        too_large = np.flatnonzero(~(abs(values) < LARGEST))  # negated, so that nan counts too
        if len(too_large):
            found = f"{values[too_large[0]]:g} for {place(too_large[0])}"
            raise self.error(f"expected costs and coefficients below 1e15, found {found}; use a larger unit")
        for entry in np.flatnonzero(np.bincount(cell_of[given != 0]) > 1):
            self.note("coefficient", place(entry), "given more than once: added up")
        for entry in np.flatnonzero((rows != OBJECTIVE) & (values != 0) & (abs(values) <= _NEGLIGIBLE)):
            self.note("coefficient", place(entry), f"of at most {_NEGLIGIBLE:g}: taken as 0")
            values[entry] = 0
        return rows, columns, values

    def _checked_bounds(self, names: Sequence[str], lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Refuse bounds that force a huge value, and turn the writers' spellings of infinity into inf."""
        allows_value = (lower < LARGEST) & (upper > -LARGEST)
        if not allows_value.all():
            wrong = int(allows_value.argmin())
            found = f"{names[wrong]} between {lower[wrong]:g} and {upper[wrong]:g}"
            raise self.error(f"expected bounds that allow a value below 1e15, found {found}; use a larger unit")
        return np.where(lower <= -_INFINITE, -inf, lower), np.where(upper >= _INFINITE, inf, upper)


def interval(relation: str, side: float) -> tuple[float, float]:
    """Return the lower and the upper side of a row with this relation and right-hand side."""
    lower = -inf if relation == "<=" else side
    upper = inf if relation == ">=" else side
    return lower, upper

"""A program as a reader collects it. Every format ends here, so all get the same checks and the same warnings."""

from array import array
from collections.abc import Iterable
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
        self.entry_rows, self.entry_columns, self.entry_values = array("q"), array("q"), array("d")
        self._notes: dict[tuple[str, str], tuple[int | None, dict[str, None]]] = {}

    def column(self, name: str) -> int:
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
        column = self.column(name)
        for given, value in (self.lower, lower), (self.upper, upper):
            if value is not None:
                if (earlier := given.get(column, value)) != value and abs(earlier) < _INFINITE:
                    self.note("variable", name, "with two bounds on one side: the later one holds")
                given[column] = value

    def error(self, message: str) -> InputError:
        return self.source.error(self.line, message)

    def warn(self, message: str) -> None:
        self.source.warn(self.line, message)

    def note(self, noun: str, name: str, remark: str) -> None:
        """All the names with one remark share one warning."""
        self._notes.setdefault((noun, remark), (self.line, {}))[1][name[:120]] = None

    def note_columns(self, columns: Iterable[int], remark: str) -> None:
        names = list(self.columns)
        for column in columns:
            self.note("variable", names[column], remark)

    def finish(self) -> Program:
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
        first = np.searchsorted(rows, 0)
        costs = np.zeros(len(names))
        costs[columns[:first]] = values[:first]
        kept = np.flatnonzero((rows != OBJECTIVE) & (values != 0))
        integer = np.zeros(len(names), bool)
        integer[list(self.integer)] = True
        lower, upper = np.zeros(len(names)), np.full(len(names), inf)
        lower[list(self.lower)], upper[list(self.upper)] = list(self.lower.values()), list(self.upper.values())
        lower, upper = self._sides(names, lower, upper)
        row_lower, row_upper = self._sides(tuple(self.row_names), np.array(self.row_lower), np.array(self.row_upper))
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
        """By row and then by column, with repeated ones added up."""
        width = max(len(names), 1)
        cells = np.frombuffer(self.entry_rows, np.int64) * width + np.frombuffer(self.entry_columns, np.int64)
        given = np.frombuffer(self.entry_values)
        cells, cell_of = np.unique(cells, return_inverse=True)
        values = np.bincount(cell_of, given, len(cells)).astype(float)
        rows, columns = np.divmod(cells, width)

        def place(entry: np.intp) -> str:
            row = "the objective" if rows[entry] == OBJECTIVE else self.row_names[rows[entry]]
            return f"{names[columns[entry]]} in {row}"

        for entry in np.flatnonzero(~(abs(values) < LARGEST)):
            found = f"{values[entry]:g} for {place(entry)}"
            raise self.error(f"expected costs and coefficients below 1e15, found {found}; use a larger unit")
        for entry in np.flatnonzero(np.bincount(cell_of[given != 0]) > 1):
            self.note("coefficient", place(entry), "given more than once: added up")
        for entry in np.flatnonzero((rows != OBJECTIVE) & (values != 0) & (abs(values) <= _NEGLIGIBLE)):
            self.note("coefficient", place(entry), f"of at most {_NEGLIGIBLE:g}: taken as 0")
            values[entry] = 0
        return rows, columns, values

    def _sides(self, names: tuple[str, ...], lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        for wrong in np.flatnonzero(~((lower < LARGEST) & (upper > -LARGEST))):
            found = f"{names[wrong]} between {lower[wrong]:g} and {upper[wrong]:g}"
            raise self.error(f"expected bounds that allow a value below 1e15, found {found}; use a larger unit")
        return np.where(lower <= -_INFINITE, -inf, lower), np.where(upper >= _INFINITE, inf, upper)


def interval(relation: str, side: float) -> tuple[float, float]:
    return -inf if relation == "<=" else side, inf if relation == ">=" else side

"""A table's cells as numbers and names, with errors that say where they are."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, pairwise

from .headings import UNITS
from .numbers import Exact, is_number, number
from .row import Row
from .source import Source
from .units import clock_minutes

_MEASURE = re.compile(r"([$€£¥]?) ?([-+]?[\d.,' ]{0,60}\d) ?([a-zA-Z$€£¥]{0,8})\.?")
#: What shows that a mark is decimal, in a text with a number on each line.
_DECIMAL_MARKS = {m: re.compile(rf"(?m)\{m}(\d{{1,2}}|\d{{4,}})$|(^-?0|\d{{4}})\{m}\d+$") for m in ".,"}
_BATCH, _MOST_REMEMBERED = 10_000, 100_000


class Cells:
    def __init__(self, source: Source, delimiter: str, header: Row, rows: list[Row]) -> None:
        self.source, self.delimiter, self.header, self.rows = source, delimiter, header, rows
        self._units: dict[int, str] = {}
        #: Prices and times repeat, and a fraction is slow to make and takes 100 bytes.
        self._remembered: dict[str, Exact] = {}

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def called(self, column: int) -> str:
        return f"the column {self.header.cell(column)!r}" if self.header.cell(column) else f"column {column + 1}"

    @cached_property
    def _decimal_mark(self) -> str:
        """1.234 and 1,234 are ambiguous, unless another cell shows which mark this file uses."""
        if self.source.rendered:
            return ""
        marks: set[str] = set()
        cells = (cell for row in self.rows for cell in row.cells if "." in cell or "," in cell)
        while batch := list(islice(cells, _BATCH)):
            text = "\n".join(word for cell in batch if is_number(word := _without_unit(cell)[0]))
            marks.update(mark for mark, sign in _DECIMAL_MARKS.items() if sign.search(text))
        return marks.pop() if len(marks) == 1 else "?" if self.delimiter == ";" else ""

    def number(self, row: Row, column: int, what: str, *, signed: bool = False) -> Exact:
        """A cell may carry a unit or a currency, if all that do in its column carry the same."""
        cell = row.cell(column)
        if cell.isascii() and cell.isdecimal() and len(cell) < 40:
            return int(cell)
        if cell in self._remembered:
            return self._remembered[cell]
        word, unit = _without_unit(cell)
        if unit and (usual := self._units.setdefault(column, unit)) != unit:
            raise self.source.error(row.line, f"{self.called(column)} mixes the units {usual!r} and {unit!r}")
        place = f"{what} in {self.called(column)}"
        value = number(self.source, row.line, word, place, signed=signed, mark=self._decimal_mark)
        if not unit and not signed and len(self._remembered) < _MOST_REMEMBERED:
            self._remembered[cell] = value
        return value

    def unit(self, column: int) -> str:
        """The one that the cells read so far have carried."""
        return self._units.get(column, "")

    def names(self, column: int, what: str, *, unique: bool = True) -> tuple[str, ...]:
        names, seen = tuple(self.cells(column)), dict[str, int]()
        for place, (row, name) in enumerate(zip(self.rows, names, strict=True)):
            if not name:
                raise self.source.error(row.line, f"expected the {what}'s name, found nothing")
            if unique and (first := seen.setdefault(name, place)) != place:
                earlier = self.rows[first].line
                where = f"on {self.source.place(earlier)}" if earlier else "there"
                raise self.source.error(row.line, f"the {what} {name!r} is {where} already")
        return names

    def question_last_row(self, columns: Sequence[Sequence[Exact]]) -> None:
        """`columns` holds the numbers that were read. A sum need not be called one."""
        may_be_sum = len(self.rows) > 3 and any(column[-1] for column in columns)
        if may_be_sum and all(sum(column) == 2 * column[-1] for column in columns):
            self.source.warn(self.rows[-1].line, "the last row is the sum of the others, but is read as data")


def is_measure(cell: str) -> bool:
    """A number, with or without a unit."""
    return is_number(_without_unit(cell)[0])


def is_time(cell: str) -> bool:
    return is_measure(cell) or clock_minutes(cell) is not None


def is_counting(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers, each one more than the last."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(cells))


def _without_unit(cell: str) -> tuple[str, str]:
    if cell[:1].isdecimal() and cell[-1].isdecimal():
        return cell, ""
    measure = _MEASURE.fullmatch(cell)
    if measure and (measure[3].lower() in UNITS or measure[3] in "$€£¥"):
        return measure[2], (measure[1] + measure[3]).lower()
    return cell, ""

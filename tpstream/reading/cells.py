"""A table's cells as numbers and names, with errors that say where they are."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise

from .headings import UNITS
from .numbers import Exact, is_number, number
from .row import Row
from .source import Source
from .units import clock_minutes

_MEASURE = re.compile(r"([$€£¥]?) ?([-+]?[\d.,' ]{0,60}\d) ?([a-zA-Z$€£¥]{0,8})\.?")
#: By mark: what shows that it is the decimal mark, in a text with a number on each line. That is other than three
#: digits after it, or before it a lone 0 or four digits.
_DECIMAL_MARKS = {mark: re.compile(rf"(?m)\{mark}(\d{{1,2}}|\d{{4,}})$|(^-?0|\d{{4}})\{mark}\d+$") for mark in ".,"}
_BATCH = 10_000
_MOST_REMEMBERED = 100_000


class Cells:
    """Rows under a header, whose cells are read as numbers and names."""

    def __init__(self, source: Source, delimiter: str, header: Row, rows: list[Row]) -> None:
        self.source, self.delimiter, self.header, self.rows = source, delimiter, header, rows
        self._units: dict[int, str] = {}
        #: Prices and times repeat, and a fraction is slow to make and takes 100 bytes.
        self._remembered: dict[str, Exact] = {}

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def called(self, column: int) -> str:
        """Return what messages call this column."""
        return f"the column {self.header.cell(column)!r}" if self.header.cell(column) else f"column {column + 1}"

    @cached_property
    def _decimal_mark(self) -> str:
        """The mark that this file uses: '' if no cell shows it, or '?' if even 1.234 is ambiguous."""
        if self.source.rendered:
            return ""
        marks: set[str] = set()
        cells = (cell for row in self.rows for cell in row.cells if "." in cell or "," in cell)
        while batch := list(islice(cells, _BATCH)):
            words = (word for word, _ in map(_without_unit, batch))
            text = "\n".join(filter(is_number, words))
            marks.update(mark for mark, pattern in _DECIMAL_MARKS.items() if pattern.search(text))
        if len(marks) == 1:
            return marks.pop()
        return "?" if self.delimiter == ";" else ""  # semicolons go with decimal commas

    def number(self, row: Row, column: int, what: str, *, signed: bool = False) -> Exact:
        """Read a cell's number. It may carry a unit or a currency, if all that do in its column carry the same."""
        cell = row.cell(column)
        if cell.isascii() and cell.isdecimal() and len(cell) < 40:
            return int(cell)
        if cell in self._remembered:
            return self._remembered[cell]
        word, unit = _without_unit(cell)
        if unit:
            usual = self._units.setdefault(column, unit)
            if usual != unit:
                raise self.source.error(row.line, f"{self.called(column)} mixes the units {usual!r} and {unit!r}")
        place = f"{what} in {self.called(column)}"
        value = number(self.source, row.line, word, place, signed=signed, mark=self._decimal_mark)
        if not unit and not signed and len(self._remembered) < _MOST_REMEMBERED:
            self._remembered[cell] = value
        return value

    def unit(self, column: int) -> str:
        """Return the unit that the column's cells have carried so far, or ''."""
        return self._units.get(column, "")

    def names(self, column: int, what: str, *, unique: bool = True) -> tuple[str, ...]:
        """Return a column's cells. Refuses a blank one, and a repeated one if they are to be `unique`."""
        names = tuple(self.cells(column))
        first_places: dict[str, int] = {}
        for place, (row, name) in enumerate(zip(self.rows, names, strict=True)):
            if not name:
                raise self.source.error(row.line, f"expected the {what}'s name, found nothing")
            if unique and first_places.setdefault(name, place) != place:
                earlier_line = self.rows[first_places[name]].line
                where = f"on {self.source.place(earlier_line)}" if earlier_line else "there"
                raise self.source.error(row.line, f"the {what} {name!r} is {where} already")
        return names

    def warn_if_last_row_is_sum(self, columns: Sequence[Sequence[Exact]]) -> None:
        """`columns` holds the numbers that were read. A sum need not be called one, so only they can show it."""
        may_be_sum = len(self.rows) > 3 and any(column[-1] for column in columns)
        if may_be_sum and all(sum(column) == 2 * column[-1] for column in columns):
            self.source.warn(self.rows[-1].line, "the last row is the sum of the others, but is read as data")


def is_measure(cell: str) -> bool:
    """Whether this is a number, with or without a unit."""
    return is_number(_without_unit(cell)[0])


def is_time(cell: str) -> bool:
    return is_measure(cell) or clock_minutes(cell) is not None


def is_counting(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers, each one more than the last."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(cells))


def small_integers(cells: Iterable[str]) -> Iterator[int]:
    """Yield the value of each cell that holds only digits, and fewer than 20."""
    return (int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20)


def _without_unit(cell: str) -> tuple[str, str]:
    """Split a cell into its number and its unit or currency. Without a known one, return it whole and ''."""
    if cell[:1].isdecimal() and cell[-1].isdecimal():
        return cell, ""
    if measure := _MEASURE.fullmatch(cell):
        prefix, digits, suffix = measure.groups()
        if suffix.lower() in UNITS or suffix in "$€£¥":
            return digits, (prefix + suffix).lower()
    return cell, ""

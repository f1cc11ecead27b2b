"""Spreadsheets saved as text: the delimiter, the header under any title, and columns by name."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .numbers import Exact, is_number, number
from .source import Source

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_TOTALS = ("total", "totals", "sum", "grand total", "subtotal")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    source: Source
    delimiter: str
    header: Row
    rows: list[Row]

    @cached_property
    def _decimal_mark(self) -> str:
        """1.234 and 1,234 are ambiguous, unless another cell shows which mark this file uses."""
        text = "\n".join(cell for row in self.rows for cell in row.cells if not cell.isdecimal() and is_number(cell))
        marks = [m for m in ".," if re.search(rf"(?m)\{m}(\d{{1,2}}|\d{{4,}})$|(^-?0|\d{{4}})\{m}\d+$", text)]
        return marks[0] if len(marks) == 1 else "?" if self.delimiter == ";" else ""

    def number(self, row: Row, column: int, what: str, *, signed: bool = False) -> Exact:
        cell = row.cell(column)
        mark = "" if cell.isdecimal() else self._decimal_mark
        place = f"{what} in the column {self.header.cell(column)!r}"
        return number(self.source, row.line, cell, place, signed=signed, mark=mark)

    def column(self, synonyms: Sequence[str]) -> int | None:
        """The column under the earliest of these headings that the table has."""
        headings = [heading(cell) for cell in self.header.cells]
        for synonym in synonyms:
            if headings.count(synonym) > 1:
                raise self.source.error(self.header.line, f"two columns are headed {synonym!r}; rename one")
            if synonym in headings:
                return headings.index(synonym)
        return None

    def names(self, column: int, what: str, *, unique: bool = True) -> tuple[str, ...]:
        seen: dict[str, int] = {}
        for row in self.rows:
            if not (name := row.cell(column)):
                raise self.source.error(row.line, f"expected the {what}'s name, found nothing")
            if seen.setdefault(name, row.line) != row.line and unique:
                raise self.source.error(row.line, f"the {what} {name!r} is on line {seen[name]} already")
        return tuple(row.cell(column) for row in self.rows)


def heading(cell: str) -> str:
    """'Processing_Time (min)' is 'processingtime'."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", cell.lower())


def find_table(source: Source, columns: Mapping[str, Sequence[str]]) -> Table | None:
    """The table whose header has a synonym of each of these columns, if the file holds one."""
    for delimiter in _DELIMITERS + " ":
        rows = _rows(source, delimiter)
        for _, header in zip(range(_TITLE_ROWS), rows, strict=False):
            headings = set(map(heading, header.cells))
            if len(header.cells) > 1 and all(headings.intersection(synonyms) for synonyms in columns.values()):
                body = list(rows)
                # A sentence can hold the same words, but no row of its width follows it.
                if delimiter == " " and not (body and _is_row_under(header, body[0])):
                    break
                return _table(source, delimiter, header, body)
    return None


def _is_row_under(header: Row, row: Row) -> bool:
    return len(row.cells) == len(header.cells) and any(map(is_number, row.cells))


def find_grid(source: Source) -> Table | None:
    """A delimited table with any headings: its header is the first row that is as wide as most."""
    best: tuple[int, str] = (1, "")
    for delimiter in _DELIMITERS:
        widths = sorted(
            len(row.cells) for _, row in zip(range(2 * _TITLE_ROWS), _rows(source, delimiter), strict=False)
        )
        # Decimal commas can outnumber semicolons and tabs, so those win whenever they split the rows at all.
        if widths and (width := widths[len(widths) // 2]) > 1 and (width > best[0] or best[1] == ","):
            best = width, delimiter
    width, delimiter = best
    if not delimiter:
        return None
    rows = list(_rows(source, delimiter))
    first = next(place for place, row in enumerate(rows) if len(row.cells) >= width - 1 and len(row.cells) > 1)
    if len(rows[first].cells) < width and first + 1 < len(rows) and not any(map(is_number, rows[first + 1].cells)):
        first += 1  # that was a title of two cells
    return _table(source, delimiter, rows[first], rows[first + 1 :])


def _table(source: Source, delimiter: str, header: Row, rows: list[Row]) -> Table:
    rows = [row for row in rows if row.cells != header.cells]  # a header repeated on each page
    for row in rows:
        if len(row.cells) > len(header.cells):
            found = f"expected at most {len(header.cells)} cells as in the header, found {len(row.cells)}"
            raise source.error(row.line, found + ("; quote a cell that holds a comma" if delimiter == "," else ""))
        if row.cells[0].lower().rstrip(":") in _TOTALS and row is rows[-1]:
            raise source.error(
                row.line, f"the row {row.cells[0]!r} looks like a sum; remove it, or rename it if it is data"
            )
    margin = min(next(place for place, cell in enumerate(row.cells) if cell) for row in (header, *rows))
    header, *rows = (Row(row.line, row.cells[margin:]) for row in (header, *rows))
    return Table(source, delimiter, header, rows)


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(".*\n?", source.text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    width = 0
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if not cells or cells[0].lower() == "sep=":
                continue
            # "#1" can be a name and "#" a heading, so a full row that ends in a number or starts so is no comment.
            is_data = len(cells) == width > 1 and any(map(is_number, cells[1:]))
            if (
                cells[0].startswith(("#", "//"))
                and (cells[0] != "#" or delimiter == " ")
                and (not is_data or cells[0][1:2] == " ")
            ):
                continue
            width = len(cells)
            yield Row(reader.line_num, cells)
    except csv.Error as error:
        if delimiter in source.text[:100_000] and width > 1:
            raise source.error(reader.line_num, f"it is not valid CSV: {error}") from None

"""Finding the header that names a reader's parts, under any title."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from ..errors import unknown
from ..values.wording import counted
from .cells import is_counting, is_time
from .headings import Part, heading, is_index
from .layouts import Evidence, Layout, doubt
from .numbers import is_number
from .row import Row
from .rows import BLANKS, GAPS, TITLE_ROWS, Grid, delimiters, find_grid, first_rows
from .source import Source
from .table import Table, missing

Instance = TypeVar("Instance")


class Header(NamedTuple):
    """The row that names most of the required parts."""

    grid: Grid
    lacking: list[Part]
    evidence: Evidence
    #: Whether the headings run down the first column, with the records across.
    sideways: bool = False
    exists: bool = True

    def table(self, used_line: int | None = None) -> Table:
        source = self.grid.source
        if not self.sideways:
            return Table.of(self.grid, self.exists, used_line)
        self.grid.report(used_line)
        source.note("the headings run down the first column")
        header, *rows = (Row(0, list(cells)) for cells in zip_longest(*(r.cells for r in self.grid.rows), fillvalue=""))
        return Table(source, self.grid.delimiter, header, rows)


def table_layout(
    source: Source, name: str, meaning: str, parts: Sequence[Part], read: Callable[[Table], Instance]
) -> Layout[Instance]:
    """The layout of a table whose columns are found by heading."""
    header = find_header(source, parts)
    evidence = header.evidence if header else Evidence.NONE
    return Layout(name, meaning, evidence, lambda: read(table_under(source, header, parts)), parts)


def read_table(source: Source, parts: Sequence[Part]) -> Table:
    """For an input that can only be a table, such as an attached one."""
    if source.fault:
        raise source.error(None, source.fault)
    for name in source.columns.keys() - {part.name for part in parts}:
        raise unknown("part", name, (part.name for part in parts))
    table = table_under(source, find_header(source, parts), parts)
    source.account.size, source.account.sizes = counted(len(table.rows), "row"), {"rows": len(table.rows)}
    return table


def table_under(source: Source, header: Header | None, parts: Sequence[Part], used_line: int | None = None) -> Table:
    example = ",".join(part.name for part in parts if part.required)
    if header is None:
        raise source.error(None, f"expected a table with a header such as {example}")
    if header.lacking:
        first = header.grid.first
        raise missing(source, first if header.exists else Row(first.line, []), header.lacking, example)
    return source.choose([("", header)]).table(used_line)


def find_header(source: Source, parts: Sequence[Part]) -> Header | None:
    required = [part for part in parts if part.required]
    headers = [] if source.headed is False else list(_headers(source, required))
    best = min(headers, key=lambda header: (len(header.lacking), -header.evidence), default=None)
    if (best and not best.lacking) or (grid := find_grid(source)) is None:
        return best
    side = Row(0, [next(filter(None, row.cells)) for row in first_rows(source, grid.delimiter, TITLE_ROWS)])
    if source.headed is not False and not _lacking(source, side, required):
        start = next(r for r in first_rows(source, grid.delimiter, TITLE_ROWS) if r.line >= grid.first.line)
        return Header(replace(grid, first=start), [], Evidence.FAIR, sideways=True)
    exists = not grid.first.has_numbers if source.headed is None else source.headed
    lacking = _lacking(source, grid.first if exists else Row(0, []), required, by_number=True)
    if not lacking:
        return Header(grid, [], Evidence.CERTAIN, exists=exists)
    return best or Header(grid, lacking, Evidence.FAINT if exists else Evidence.NONE, exists=exists)


def _headers(source: Source, required: Sequence[Part]) -> Iterator[Header]:
    """Each of the first rows that names some part."""
    for delimiter in delimiters(source):
        rows = first_rows(source, delimiter, 1 if source.data is not None and source.headed else TITLE_ROWS + 1)
        for place, row in enumerate(rows):
            below = next((other for other in rows[place + 1 : place + 100] if not other.is_comment), None)
            if len(row.cells) < 2 or all(map(is_number, row.cells[:50])):
                continue
            header = _uncommented(row) if row.is_comment else row
            lacking = _lacking(source, header, required)
            if len(lacking) < len(required) and _stands_above(header, below, delimiter, row.is_comment):
                is_sure = not row.is_comment and (
                    delimiter not in (BLANKS, GAPS) or all(any(map(p.fits_exactly, header.cells)) for p in required)
                )
                evidence = Evidence.CERTAIN if is_sure else Evidence.FAIR if row.is_comment else Evidence.STRONG
                yield Header(Grid(source, delimiter, header), lacking, Evidence.PARTIAL if lacking else evidence)


def _uncommented(row: Row) -> Row:
    """numpy's savetxt writes its header as a comment."""
    first = row.cells[0].lstrip("#/ ")
    return Row(row.line, [first, *row.cells[1:]] if first else row.cells[1:])


def _stands_above(header: Row, below: Row | None, delimiter: str, is_comment: bool) -> bool:
    """A sentence can hold the same words, but no row of its width follows it."""
    if delimiter in (BLANKS, GAPS) or is_comment:
        return below is not None and len(below.cells) - len(header.cells) in (0, 1) and below.has_numbers
    return below is None or len(below.cells) > 1 or not all(map(is_number, below.cells[0].split()))


def _lacking(source: Source, row: Row, required: Sequence[Part], by_number: bool = False) -> list[Part]:
    def is_named(part: Part) -> bool:
        if word := source.columns.get(part.name):
            spellings = {heading(word), heading(word.partition("+")[0])}
            return (by_number and word[0].isdecimal()) or any(heading(cell) in spellings for cell in cells if cell)
        return any(map(part.rank, cells))

    cells = [cell for cell in row.cells[:500] if not cell.isdecimal() or source.columns]
    return [part for part in required if not is_named(part)]


def has_header(grid: Grid, is_corner: Callable[[str], bool]) -> bool:
    """Whether the first row of a table of numbers is its header. `is_corner` knows the headings of a first column."""
    source, (top, *rows) = grid.source, grid.rows
    if source.headed is not None:
        return source.headed
    corner, *across = top.cells
    if not all(is_time(cell) for cell in across if cell):
        return True
    if not is_number(corner) and (is_index(corner) or is_corner(corner) or not across):
        return True
    is_numbered = len(across) > 1 and is_counting(across) and across[0] in ("0", "1")
    if is_number(corner):
        is_numbered = corner == "0" and len(across) > 1 and is_counting(top.cells)
    elif not rows or _is_sibling(corner, rows[0].cells[0]):
        return False
    if is_numbered and len(across) < 4:
        raise doubt(source, top.line, {"--header": "a header of numbers", "--no-header": "the first row of data"})
    if is_numbered:
        source.warn(top.line, "this row is taken for a header; if it is data, give --no-header")
    return is_numbered


def _is_sibling(name: str, other: str) -> bool:
    """J1 and J2, or A and B."""
    return len(name) == len(other) == 1 or name.rstrip("0123456789") == other.rstrip("0123456789")

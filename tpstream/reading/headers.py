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
from .rows import TITLE_ROWS, Grid, find_grid
from .source import Source
from .splitting import BLANKS, GAPS, delimiters, first_rows
from .table import Table, missing

Instance = TypeVar("Instance")


class Header(NamedTuple):
    """The row that names most of the required parts."""

    grid: Grid
    #: The required parts that it does not name.
    lacking: list[Part]
    evidence: Evidence
    #: Whether the headings run down the first column, with the records across.
    sideways: bool = False
    #: False if the table has no header, so that its first row is data.
    exists: bool = True

    def table(self, used_line: int | None = None) -> Table:
        source = self.grid.source
        if not self.sideways:
            return Table.of(self.grid, self.exists, used_line)
        self.grid.report(used_line)
        source.note("the headings run down the first column")
        transposed = zip_longest(*(row.cells for row in self.grid.rows), fillvalue="")
        header, *rows = (Row(0, list(cells)) for cells in transposed)
        return Table(source, self.grid.delimiter, header, rows)


def table_layout(
    source: Source, name: str, meaning: str, parts: Sequence[Part], read: Callable[[Table], Instance]
) -> Layout[Instance]:
    """The layout of a table whose columns are found by heading."""
    header = find_header(source, parts)
    evidence = header.evidence if header else Evidence.NONE
    return Layout(name, meaning, evidence, lambda: read(table_under(source, header, parts)), parts)


def read_table(source: Source, parts: Sequence[Part]) -> Table:
    """Read an input that can only be a table, such as an attached one."""
    if source.fault:
        raise source.error(None, source.fault)
    part_names = [part.name for part in parts]
    for name in source.columns:
        if name not in part_names:
            raise unknown("part", name, part_names)
    table = table_under(source, find_header(source, parts), parts)
    source.account.size = counted(len(table.rows), "row")
    source.account.sizes = {"rows": len(table.rows)}
    return table


def table_under(source: Source, header: Header | None, parts: Sequence[Part], used_line: int | None = None) -> Table:
    """Return the table under a header, or refuse one that lacks a required part."""
    example = ",".join(part.name for part in parts if part.required)
    if header is None:
        raise source.error(None, f"expected a table with a header such as {example}")
    if header.lacking:
        first = header.grid.first
        raise missing(source, first if header.exists else Row(first.line, []), header.lacking, example)
    return source.choose([("", header)]).table(used_line)


def find_header(source: Source, parts: Sequence[Part]) -> Header | None:
    """Find the row, or else the first column, that names most of the required parts. None if there is no table."""
    required = [part for part in parts if part.required]
    may_be_headed = source.headed is not False
    candidates = list(_candidate_headers(source, required)) if may_be_headed else []
    best = min(candidates, key=lambda header: (len(header.lacking), -header.evidence), default=None)
    if best and not best.lacking:
        return best
    grid = find_grid(source)
    if grid is None:
        return best
    if may_be_headed and (sideways := _sideways_header(grid, required)):
        return sideways

    # The user may have chosen the columns by number.
    exists = not grid.first.has_numbers if source.headed is None else source.headed
    lacking = _lacking(source, grid.first if exists else Row(0, []), required, by_number=True)
    if not lacking:
        return Header(grid, [], Evidence.CERTAIN, exists=exists)
    return best or Header(grid, lacking, Evidence.FAINT if exists else Evidence.NONE, exists=exists)


def _sideways_header(grid: Grid, required: Sequence[Part]) -> Header | None:
    """Return the header that runs down the first column, if that names all required parts."""
    rows = first_rows(grid.source, grid.delimiter, TITLE_ROWS)
    first_cells = Row(0, [next(filter(None, row.cells)) for row in rows])
    if _lacking(grid.source, first_cells, required):
        return None
    first = next(row for row in rows if row.line >= grid.first.line)
    return Header(replace(grid, first=first), [], Evidence.FAIR, sideways=True)


def _candidate_headers(source: Source, required: Sequence[Part]) -> Iterator[Header]:
    """Yield each of the first rows that names some part, under each delimiter that the source could have."""
    has_no_title = source.data is not None and source.headed
    for delimiter in delimiters(source):
        rows = first_rows(source, delimiter, 1 if has_no_title else TITLE_ROWS + 1)
        for place, row in enumerate(rows):
            if row.width < 2 or all(map(is_number, row.cells[:50])):
                continue
            header = _uncommented(row) if row.is_comment else row
            lacking = _lacking(source, header, required)
            below = next((other for other in rows[place + 1 : place + 100] if not other.is_comment), None)
            if len(lacking) < len(required) and _stands_above(header, below, delimiter, row.is_comment):
                evidence = Evidence.PARTIAL if lacking else _full_header_evidence(row, delimiter, required)
                yield Header(Grid(source, delimiter, header), lacking, evidence)


def _full_header_evidence(row: Row, delimiter: str, required: Sequence[Part]) -> Evidence:
    """Return the evidence of a row that names all required parts. A comment or a sentence can do so by chance."""
    if row.is_comment:
        return Evidence.FAIR
    if delimiter not in (BLANKS, GAPS):
        return Evidence.CERTAIN
    all_fit_exactly = all(any(map(part.fits_exactly, row.cells)) for part in required)
    return Evidence.CERTAIN if all_fit_exactly else Evidence.STRONG


def _uncommented(row: Row) -> Row:
    """Drop the comment mark, under which numpy's savetxt writes its header."""
    first = row.cells[0].lstrip("#/ ")
    return Row(row.line, [first, *row.cells[1:]] if first else row.cells[1:])


def _stands_above(header: Row, below: Row | None, delimiter: str, is_comment: bool) -> bool:
    """Whether the next row suits the header. A sentence can hold the same words, but no row of its width follows it."""
    if delimiter in (BLANKS, GAPS) or is_comment:
        return below is not None and below.width - header.width in (0, 1) and below.has_numbers
    if below is None:
        return True
    is_unsplit_numbers = below.width == 1 and all(map(is_number, below.cells[0].split()))
    return not is_unsplit_numbers


def _lacking(source: Source, row: Row, required: Sequence[Part], by_number: bool = False) -> list[Part]:
    """Return the parts that the row does not name. `by_number` counts those as named that --columns gives a number."""
    cells = [cell for cell in row.cells[:500] if not cell.isdecimal() or source.columns]

    def is_named(part: Part) -> bool:
        word = source.columns.get(part.name)
        if not word:
            return any(map(part.rank, cells))
        if by_number and word[0].isdecimal():
            return True
        spellings = {heading(word), heading(word.partition("+")[0])}
        return any(heading(cell) in spellings for cell in cells if cell)

    return [part for part in required if not is_named(part)]


def has_header(grid: Grid, is_corner: Callable[[str], bool]) -> bool:
    """Whether the first row of a table of numbers is its header. `is_corner` knows the headings of a first column."""
    source = grid.source
    top, *rows = grid.rows
    if source.headed is not None:
        return source.headed
    corner, *across = top.cells
    if not all(is_time(cell) for cell in across if cell):
        return True

    # The row holds numbers, which make a header only if they count the columns.
    if is_number(corner):
        counts_columns = corner == "0" and is_counting(top.cells)
    elif is_index(corner) or is_corner(corner) or not across:
        return True
    elif not rows or _is_sibling(corner, rows[0].cells[0]):
        return False
    else:
        counts_columns = across[0] in ("0", "1") and is_counting(across)
    if not counts_columns or len(across) < 2:
        return False
    if len(across) < 4:
        raise doubt(source, top.line, {"--header": "a header of numbers", "--no-header": "the first row of data"})
    source.warn(top.line, "this row is taken for a header; if it is data, give --no-header")
    return True


def _is_sibling(name: str, other: str) -> bool:
    """Whether two names are of one series, as J1 and J2, or A and B."""
    return len(name) == len(other) == 1 or name.rstrip("0123456789") == other.rstrip("0123456789")

"""A grid's rows as a header and the records under it, mended and checked."""

import re
from itertools import islice

from .cells import is_counting
from .numbers import is_number
from .row import Row
from .rows import Grid, is_units
from .source import Source

#: The label of a last row that sums up the others.
_SUM_LABEL = re.compile(r"(?i)(grand |sub-? ?)?(totals?|sums?)|summe|gesamt|totale|totaal|somme|average|avg|mean")
#: What marks any row as a possible sum of some others.
_SUBTOTAL_WORD = re.compile(r"(?i)\b(sub-?)?totals?\b")


def header_and_records(grid: Grid, headed: bool) -> tuple[Row, list[Row]]:
    """Return the header, which has no cells unless the grid is `headed`, and the rows of data."""
    if headed:
        header, rows = _split_header(grid)
        _require_within_header(grid, header, rows)
    else:
        header, rows = Row(grid.rows[0].line, []), grid.rows
    _check_for_sums(grid.source, rows)
    return header, rows


def _split_header(grid: Grid) -> tuple[Row, list[Row]]:
    """Return the header, mended so that each heading stands above its column, and the rows under it."""
    header, *rows = grid.rows
    if not all(map(is_number, header.cells)):
        rows = _without_repeated_header(grid.source, header, rows)
    if len(rows) > 1 and is_units(rows[0]) and rows[1].has_numbers:
        header = _with_units(header, rows.pop(0))
    if _lacks_first_heading(grid, header, rows):
        header = Row(header.line, ["", *header.cells])
    return header, rows


def _without_repeated_header(source: Source, header: Row, rows: list[Row]) -> list[Row]:
    repeats = sum(row.cells == header.cells for row in rows)
    if not repeats:
        return rows
    source.note("the header is repeated" if repeats == 1 else f"the header is repeated {repeats} times")
    return [row for row in rows if row.cells != header.cells]


def _with_units(header: Row, units: Row) -> Row:
    """Add to each heading the unit under it, in brackets."""
    cells = []
    for column, cell in enumerate(header.cells):
        unit = units.cell(column).strip("()[]")
        cells.append(f"{cell} ({unit})" if unit else cell)
    return Row(header.line, cells)


def _lacks_first_heading(grid: Grid, header: Row, rows: list[Row]) -> bool:
    """Whether the rows start with labels that have no heading, as in R's write.table and in a printed frame."""
    if not rows or not header.cells[0] or any(row.width != header.width + 1 for row in rows):
        return False
    labels = [row.cell(0) for row in rows]
    if len(set(labels)) < len(labels):
        return False
    first_line = grid.source.text.split("\n", rows[0].line)[rows[0].line - 1]
    is_quoted = first_line.startswith('"')
    is_printed = not grid.delimiter.strip(" ")
    return is_quoted or is_printed or (is_counting(labels) and labels[0] in ("0", "1"))


def _require_within_header(grid: Grid, header: Row, rows: list[Row]) -> None:
    width = header.width
    for row in rows:
        if row.width > width:
            found = f"expected at most {width} cells as in the header, found {row.width}"
            cure = "; quote a cell that holds a comma" if grid.delimiter == "," else ""
            raise grid.source.error(row.line, found + cure)


def _check_for_sums(source: Source, rows: list[Row]) -> None:
    """Refuse a last row that is labelled as a sum, and warn of the first few others that may be."""
    if len(rows) > 1:
        label = next(filter(None, rows[-1].cells)).rstrip(":")
        if _SUM_LABEL.fullmatch(label):
            cure = "remove it, or rename it if it is data"
            raise source.error(rows[-1].line, f"the row {label!r} looks like a sum; {cure}")
    subtotals = (row for row in rows if _SUBTOTAL_WORD.search(row.cell(0)[:80]))
    for row in islice(subtotals, 3):
        source.warn(row.line, f"the row {row.cell(0)!r} is read as data; if it is a sum, remove it")

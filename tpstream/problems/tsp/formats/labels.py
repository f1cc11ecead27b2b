"""Finding a matrix under its labels: names above, beside, both or neither."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from ....errors import InputError
from ....reading.account import Account
from ....reading.cells import Cells, is_counting, is_measure
from ....reading.headings import heading
from ....reading.layouts import Evidence, doubt
from ....reading.numbers import is_number
from ....reading.row import Row
from ....reading.rows import MARKS, WORDS, Grid, first_rows
from ....reading.source import Source
from ....reading.table import Table
from ....values.wording import counted
from ..instance import MOST_MATRIX_CITIES, Tsp
from .matrix import BLANKS, Square, is_diagonal
from .weights import is_infinity


def without_count(rows: list[Row]) -> list[Row]:
    """Without a first line that gives the number of cities. A triangle with no diagonal has one row less."""
    counts = [[str(len(rows) - 1)], *[[str(len(rows))]] * (len(rows) > 2 and len(rows[1].cells) != 2)]
    is_tip = len(rows) > 2 and [row.width for row in rows[:3]] == [1, 2, 3]
    return rows[1:] if len(rows) > 1 and rows[0].cells in counts and not is_tip else rows


def _is_name(cell: str) -> bool:
    return not is_measure(cell) and cell.lower() not in BLANKS and not is_infinity(cell)


def with_sparse_rows(source: Source, grid: Grid | None) -> Grid | None:
    """First rows with few roads are short or have few numbers, and so look like a title. They count if they fit."""
    delimiter = grid.delimiter if grid else WORDS
    above = grid.title if grid else [row for row in first_rows(source, WORDS, 10) if not row.is_comment]
    if any(sum(is_number(cell) or is_infinity(cell) for cell in row.cells) > 1 for row in above):
        for row in above[:5]:
            with suppress(InputError):
                if find_square(longer := Grid(source, delimiter, row)).evidence >= Evidence.STRONG:
                    return longer
    return grid


def _last_blanks(grid: Grid) -> dict[int, int]:
    """By line: the blank cells at its end, which its row leaves out."""
    mark, lines = grid.delimiter, grid.source.text.split("\n") if grid.delimiter in MARKS else []
    return {number: line[len(line.rstrip(f'{mark} "\r')) :].count(mark) for number, line in enumerate(lines, 1)}


def find_square(grid: Grid) -> Square:
    """Raises InputError if the rows make no matrix."""
    source, rows = grid.source, without_count(grid.rows)
    if len(rows) > MOST_MATRIX_CITIES + 1:
        raise source.error(None, f"a matrix may have at most {MOST_MATRIX_CITIES} cities")
    rows = _own_columns(replace(source, account=Account()), grid.delimiter, rows)
    top, headed = rows[0], _is_header(source, rows) if source.headed is None else source.headed
    if not (rows := rows[headed:]):
        raise source.error(top.line, "expected a square matrix of distances under this line")
    side = [row.cell(0) for row in rows]
    has_corner = len(top.cells) == len(rows) + 1 and max((row.width for row in rows), default=0) > len(rows) - 1
    has_side = any(map(_is_name, side)) or (headed and (has_corner or _repeats(top.cells, side)))
    if has_side:
        side = list(Cells(source, grid.delimiter, top, rows).names(0, "city"))
        rows = [row.with_cells(row.cells[1:]) for row in rows]
    if headed and has_side:
        square = _by_names(grid, top, side, rows)
    elif headed:
        if len(top.cells) != len(rows):
            found = f"{counted(len(top.cells), 'heading')} and {counted(len(rows), 'row')}"
            raise source.error(top.line, f"expected a square matrix of distances; found {found}")
        labelled = Evidence.FAIR if any(map(_is_name, top.cells)) else Evidence.FAINT
        square = Square(grid, tuple(top.cells), _aligned(rows, len(rows)), labelled)
    else:
        rows = _aligned(rows, len(rows)) if has_side else _with_diagonal(_aligned(rows, len(rows)))
        square = Square(grid, tuple(side) if has_side else (), rows, Evidence.NONE)
    cities, blanks = len(square.rows), cache(partial(_last_blanks, grid))
    for city, row in enumerate(square.rows):
        is_last = city == cities - 1  # its last cell is on the diagonal, and may be blank
        least = {"lower": city, "upper": 0 if is_last else cities, None: cities - is_last}[square.half]
        is_tip = square.half == "lower" and square.rows[0].width < cities
        is_short = row.width < least and row.width + blanks().get(row.line, 0) < least
        if is_short or row.width > (city + 1 if is_tip else cities):
            found = f"{counted(cities, 'row')}, and {counted(row.width, 'distance')} in this one"
            if not headed and len({row.width for row in square.rows}) == 1:
                found += ". If the rows are places, name the columns, as in --columns x=2,y=3"
            raise source.error(row.line, f"expected a square matrix of distances; found {found}")
    return square


def read_square(square: Square, mirror: bool) -> Tsp:
    """Finding it was only a trial, so what is left out is reported now."""
    grid = square.grid
    grid.report()
    _own_columns(grid.source, grid.delimiter, without_count(grid.rows))
    return square.read(mirror)


def _own_columns(source: Source, delimiter: str, rows: list[Row]) -> list[Row]:
    """Without what a header shows to be more: an index before the names, notes, and what the user ignores."""
    top, *body = rows
    if not body or len(top.cells) <= len(rows) or not any(map(_is_name, top.cells[1:])):
        return rows
    table = Table(replace(source, columns={}), delimiter, top, body)
    first, *others = table.free() or [0]
    if others and table.is_row_numbers(first) and all(map(_is_name, table.cells(others[0]))):
        first, *others = others
    cities = set(table.cells(first))
    own = [first, *(c for c in others if top.cell(c) in cities or any(map(is_number, table.cells(c))))]
    table.keep(own)
    return [row.with_cells(_picked(row.cells, own) or [""]) for row in rows]


def _picked(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[column] for column in columns if column < len(cells)]


def has_names_twice(grid: Grid) -> bool:
    """Whether some name stands both above and beside, as only in a matrix."""
    top, *body = grid.rows
    return any(map(_is_name, set(top.cells).intersection(row.cell(0) for row in body)))


def _repeats(top: list[str], side: list[str]) -> bool:
    """Whether the same labels run across and down."""
    return len(side) > 1 and len(set(side)) == len(side) and sorted(top[-len(side) :]) == sorted(side)


def _is_header(source: Source, rows: list[Row]) -> bool:
    """Numbers are labels only where they repeat beside a corner that is no distance, or make one row too many."""
    top, *body = rows
    corner, side = top.cells[0], [row.cell(0) for row in body]
    if any(map(_is_name, top.cells[1:])):
        return True
    # A symmetric matrix repeats its first row too, so a corner that is no word may be part of the diagonal.
    if not is_number(corner) and all(map(is_number, side)) and _repeats(top.cells, side) and len(heading(corner)) < 2:
        is_like_diagonal = body[0].cell(1) == corner
        if corner and is_like_diagonal and not is_counting(side):
            return False
        if not corner and (is_counting(side) or not is_like_diagonal):
            return True
        if is_like_diagonal or not is_counting(side):
            raise doubt(source, top.line, {"--header": "numbers that name the cities", "--no-header": "distances"})
    is_corner = not is_number(corner) and not is_infinity(corner) and heading(corner) not in ("nan", "x")
    if is_corner and (_repeats(top.cells, side) or (not corner and any(map(_is_name, side)))):
        return True
    return len(set(top.cells)) == len(top.cells) == len(body) > 1 and not _is_name(corner)


def _by_names(grid: Grid, top: Row, side: list[str], rows: list[Row]) -> Square:
    """A triangle with no diagonal may lack a city's row or column."""
    source = grid.source
    width = max(len(side), *(row.width for row in rows))
    across = top.cells[1:] if len(top.cells) > width or not top.cells[0] else top.cells
    labelled = Evidence.CERTAIN
    if len(across) == len(side) and sorted(across) != sorted(side):
        labelled = Evidence.FAIR
        spellings = {_spelling(name): name for name in side}
        if len(spellings) == len(side) and spellings.keys() == set(map(_spelling, across)):
            across = [spellings[_spelling(name)] for name in across]
        elif is_counting(side) and not is_counting(across):
            side = across
        elif is_counting([name.lstrip("VX") for name in across]) and not is_counting(side):
            across = side
    names = list(dict.fromkeys([*side, *across] if side[0] not in across else [*across, *side]))
    is_offset = len(names) - 1 <= min(len(side), len(across)) and (across in (names, names[1:], names[:-1]))
    is_offset &= side in (names, names[1:], names[:-1]) or len(side) == len(across) == len(names)
    by_name = dict(zip(side, _aligned(rows, len(across)), strict=True))
    margin = [""] * (across == names[1:])
    ordered = [by_name.get(name, Row(top.line, [])) for name in names]
    ordered = [row.with_cells(margin + row.cells) for row in ordered] if margin else ordered
    square = Square(grid, tuple(names), ordered, labelled)
    if not is_offset or (len(names) > min(len(side), len(across)) and not square.half):
        odd = next((row for name, row in by_name.items() if name not in across), top)
        raise source.error(odd.line, "expected a matrix of distances with the same names across and down")
    return square


def _spelling(name: str) -> str:
    """R writes the column 'New York' as New.York, and 1 as X1."""
    return heading(name[1:] if name[:1] == "X" and name[1:2].isdecimal() else name)


def _aligned(rows: list[Row], width: int) -> list[Row]:
    """An upper triangle may be written with each row starting at the left."""
    lengths = [row.width for row in rows]
    if len(rows) < 3 or lengths != list(range(lengths[0], lengths[0] - len(rows), -1)) or lengths[-1] > 1:
        return rows
    return [row.with_cells([""] * (width - row.width) + row.cells) for row in rows]


def _with_diagonal(rows: list[Row]) -> list[Row]:
    """A bare triangle whose edge is no diagonal has one city more than it has rows."""
    if len(rows) < 2 or is_diagonal([row.cell(city) for city, row in enumerate(rows)]):
        return rows
    if all(row.width == city + 1 for city, row in enumerate(rows)):
        return [Row(rows[0].line, []), *rows]
    if all(row.width == len(rows) and not any(row.cells[:city]) for city, row in enumerate(rows)):
        return [*(row.with_cells(["", *row.cells]) for row in rows), Row(rows[-1].line, [])]
    return rows

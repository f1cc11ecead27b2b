"""Finding a matrix under its labels: names above, beside, both or neither."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from ....errors import InputError
from ....reading.account import Account
from ....reading.cells import Cells, is_counting, is_measure
from ....reading.headings import heading
from ....reading.layouts import Evidence, doubt
from ....reading.numbers import is_number
from ....reading.row import Row
from ....reading.rows import Grid
from ....reading.source import Source
from ....reading.splitting import MARKS, WORDS, first_rows
from ....reading.table import Table
from ....values.wording import counted
from ..instance import MOST_MATRIX_CITIES, Tsp
from .matrix import EMPTY_WORDS, Square, is_diagonal
from .weights import is_infinity


def without_count(rows: list[Row]) -> list[Row]:
    """Drop a first line that gives the number of cities."""
    if len(rows) < 2:
        return rows
    if [row.width for row in rows[:3]] == [1, 2, 3]:  # the tip of a triangle
        return rows
    rows_below = len(rows) - 1
    is_count = rows[0].cells == [str(rows_below)]
    if rows_below > 1 and rows[1].width != 2:  # a triangle with no diagonal has one row less than it has cities
        is_count = is_count or rows[0].cells == [str(rows_below + 1)]
    return rows[1:] if is_count else rows


def _is_name(cell: str) -> bool:
    return not is_measure(cell) and cell.lower() not in EMPTY_WORDS and not is_infinity(cell)


def with_sparse_rows(source: Source, grid: Grid | None) -> Grid | None:
    """Extend the grid upward over rows that complete a matrix.

    First rows with few roads are short or have few numbers, and so look like a title.
    """
    delimiter = grid.delimiter if grid else WORDS
    above = grid.title if grid else [row for row in first_rows(source, WORDS, 10) if not row.is_comment]
    if not any(map(_has_several_distances, above)):
        return grid
    for row in above[:5]:
        longer = Grid(source, delimiter, row)
        with suppress(InputError):
            if find_square(longer).evidence >= Evidence.STRONG:
                return longer
    return grid


def _has_several_distances(row: Row) -> bool:
    return sum(is_number(cell) or is_infinity(cell) for cell in row.cells) > 1


def find_square(grid: Grid) -> Square:
    """Set the matrix apart from its labels. Raises InputError if the rows make no matrix."""
    source = grid.source
    rows = without_count(grid.rows)
    if len(rows) > MOST_MATRIX_CITIES + 1:
        raise source.error(None, f"a matrix may have at most {MOST_MATRIX_CITIES} cities")
    rows = _matrix_columns(replace(source, account=Account()), grid.delimiter, rows)
    top = rows[0]
    has_header = _is_header(source, rows) if source.headed is None else source.headed
    if has_header:
        rows = rows[1:]
    if not rows:
        raise source.error(top.line, "expected a square matrix of distances under this line")

    row_names: tuple[str, ...] = ()
    if _has_row_names(top if has_header else None, rows):
        row_names = Cells(source, grid.delimiter, top, rows).names(0, "city")
        rows = [row.with_cells(row.cells[1:]) for row in rows]
    if has_header and row_names:
        square = _square_by_names(grid, top, list(row_names), rows)
    elif has_header:
        square = _square_under_header(grid, top, rows)
    elif row_names:
        square = Square(grid, row_names, _right_aligned(rows, len(rows)), Evidence.NONE)
    else:
        square = Square(grid, (), _with_diagonal(_right_aligned(rows, len(rows))), Evidence.NONE)
    _require_widths(square, has_header)
    return square


def _has_row_names(header: Row | None, rows: list[Row]) -> bool:
    """Whether the first column holds labels. Only a header can show that of numbers."""
    first_column = [row.cell(0) for row in rows]
    if any(map(_is_name, first_column)):
        return True
    if header is None:
        return False
    has_corner = header.width == len(rows) + 1 and max(row.width for row in rows) >= len(rows)
    return has_corner or _has_same_labels(header.cells, first_column)


def _require_widths(square: Square, has_header: bool) -> None:
    """Refuse a row with too few or too many distances."""
    cities = len(square.rows)
    trailing_blanks = cache(partial(_trailing_blanks, square.grid))
    is_ragged = square.half == "lower" and square.rows[0].width < cities
    for city, row in enumerate(square.rows):
        least = _least_width(square, city)
        most = city + 1 if is_ragged else cities
        is_short = row.width < least and row.width + trailing_blanks().get(row.line, 0) < least
        if is_short or row.width > most:
            found = f"{counted(cities, 'row')}, and {counted(row.width, 'distance')} in this one"
            if not has_header and len({row.width for row in square.rows}) == 1:
                found += ". If the rows are places, name the columns, as in --columns x=2,y=3"
            raise square.grid.source.error(row.line, f"expected a square matrix of distances; found {found}")


def _least_width(square: Square, city: int) -> int:
    """Return how many cells a city's row needs. A last cell on the diagonal may be blank."""
    cities = len(square.rows)
    if square.half == "lower":
        return city
    if city < cities - 1:
        return cities
    return 0 if square.half == "upper" else cities - 1


def _trailing_blanks(grid: Grid) -> dict[int, int]:
    """Return for each line the number of blank cells at its end, which its row leaves out."""
    mark = grid.delimiter
    if mark not in MARKS:
        return {}
    counts = {}
    for number, line in enumerate(grid.source.text.split("\n"), 1):
        content = line.rstrip(f'{mark} "\r')
        counts[number] = line.count(mark, len(content))
    return counts


def read_square(square: Square, mirror: bool) -> Tsp:
    """Read the distances. Finding the square was only a trial, so what it left out is reported now."""
    grid = square.grid
    grid.report()
    _matrix_columns(grid.source, grid.delimiter, without_count(grid.rows))
    return square.read(mirror)


def _matrix_columns(source: Source, delimiter: str, rows: list[Row]) -> list[Row]:
    """Drop the columns that a header shows to be extra: an index before the names, notes, and those of --ignore."""
    header, *body = rows
    if not body or len(header.cells) <= len(rows) or not any(map(_is_name, header.cells[1:])):
        return rows
    table = Table(replace(source, columns={}), delimiter, header, body)
    name_column, *others = table.free() or [0]
    if others and table.is_row_numbers(name_column) and all(map(_is_name, table.cells(others[0]))):
        name_column, *others = others
    cities = set(table.cells(name_column))
    kept = [name_column]
    for column in others:
        if header.cell(column) in cities or any(map(is_number, table.cells(column))):
            kept.append(column)
    table.keep(kept)
    return [row.with_cells(_picked(row.cells, kept) or [""]) for row in rows]


def _picked(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[column] for column in columns if column < len(cells)]


def has_names_twice(grid: Grid) -> bool:
    """Whether some name stands both above and beside, as only in a matrix."""
    top, *body = grid.rows
    return any(map(_is_name, set(top.cells).intersection(row.cell(0) for row in body)))


def _has_same_labels(top: list[str], first_column: list[str]) -> bool:
    """Whether the same distinct labels run across and down."""
    count = len(first_column)
    return count > 1 and len(set(first_column)) == count and sorted(top[-count:]) == sorted(first_column)


def _is_header(source: Source, rows: list[Row]) -> bool:
    """Whether the first row holds labels.

    Numbers are labels only where they repeat beside a corner that is no distance, or make one row too many.
    """
    top, *body = rows
    if any(map(_is_name, top.cells[1:])):
        return True
    corner = top.cells[0]
    first_column = [row.cell(0) for row in body]
    repeats = _has_same_labels(top.cells, first_column)

    # A symmetric matrix repeats its first row too, so a corner that is no word may be part of the diagonal.
    is_placeholder = not is_number(corner) and len(heading(corner)) < 2
    if is_placeholder and repeats and all(map(is_number, first_column)):
        is_like_diagonal = body[0].cell(1) == corner
        counts = is_counting(first_column)
        if corner and is_like_diagonal and not counts:
            return False
        if not corner and (counts or not is_like_diagonal):
            return True
        if is_like_diagonal or not counts:
            raise doubt(source, top.line, {"--header": "numbers that name the cities", "--no-header": "distances"})

    could_be_distance = is_number(corner) or is_infinity(corner) or heading(corner) in ("nan", "x")
    if repeats and not could_be_distance:
        return True
    if not corner and any(map(_is_name, first_column)):
        return True
    is_one_row_too_many = len(set(top.cells)) == len(top.cells) == len(body) > 1
    return is_one_row_too_many and not _is_name(corner)


def _square_under_header(grid: Grid, header: Row, rows: list[Row]) -> Square:
    """Make the square of a matrix that has labels above it, and none beside it."""
    if len(header.cells) != len(rows):
        found = f"{counted(len(header.cells), 'heading')} and {counted(len(rows), 'row')}"
        raise grid.source.error(header.line, f"expected a square matrix of distances; found {found}")
    evidence = Evidence.FAIR if any(map(_is_name, header.cells)) else Evidence.FAINT
    return Square(grid, tuple(header.cells), _right_aligned(rows, len(rows)), evidence)


def _square_by_names(grid: Grid, header: Row, down: list[str], rows: list[Row]) -> Square:
    """Make the square of a matrix with labels `down` its side and across its top, with the rows in the columns' order.

    A triangle with no diagonal may lack the first or the last city's row or column.
    """
    width = max(len(down), *(row.width for row in rows))
    has_corner = len(header.cells) > width or not header.cells[0]
    across = header.cells[1:] if has_corner else header.cells
    evidence = Evidence.CERTAIN
    if len(across) == len(down) and sorted(across) != sorted(down):
        evidence = Evidence.FAIR
        across, down = _reconciled(across, down)
    names = list(dict.fromkeys([*across, *down] if down[0] in across else [*down, *across]))

    row_by_name = dict(zip(down, _right_aligned(rows, len(across)), strict=True))
    ordered = [row_by_name.get(name, Row(header.line, [])) for name in names]
    if across == names[1:]:  # the first city has no column
        ordered = [row.with_cells(["", *row.cells]) for row in ordered]
    square = Square(grid, tuple(names), ordered, evidence)

    allowed_labels = names, names[1:], names[:-1]
    is_reordered = len(down) == len(across) == len(names)
    labels_agree = across in allowed_labels and (down in allowed_labels or is_reordered)
    lacks_a_city = len(names) > min(len(down), len(across))
    if not labels_agree or (lacks_a_city and not square.half):
        odd_row = next((row for name, row in row_by_name.items() if name not in across), header)
        raise grid.source.error(odd_row.line, "expected a matrix of distances with the same names across and down")
    return square


def _reconciled(across: list[str], down: list[str]) -> tuple[list[str], list[str]]:
    """Make the two lists of labels alike, where they differ only in spelling or one of them only counts."""
    by_spelling = {_spelling(name): name for name in down}
    if len(by_spelling) == len(down) and by_spelling.keys() == set(map(_spelling, across)):
        return [by_spelling[_spelling(name)] for name in across], down
    if is_counting(down) and not is_counting(across):
        return across, across
    if is_counting([name.lstrip("VX") for name in across]) and not is_counting(down):  # R's V1, V2 or X1, X2
        return down, down
    return across, down


def _spelling(name: str) -> str:
    """Return a spelling that survives R, which writes the column 'New York' as New.York, and 1 as X1."""
    has_prefix = name.startswith("X") and name[1:2].isdecimal()
    return heading(name[1:] if has_prefix else name)


def _right_aligned(rows: list[Row], width: int) -> list[Row]:
    """Move the rows of an upper triangle into place, if it is written with each row starting at the left."""
    widths = [row.width for row in rows]
    shrinks_by_one = all(later == earlier - 1 for earlier, later in pairwise(widths))
    if len(rows) < 3 or not shrinks_by_one or widths[-1] > 1:
        return rows
    return [row.with_cells([""] * (width - row.width) + row.cells) for row in rows]


def _with_diagonal(rows: list[Row]) -> list[Row]:
    """Add the diagonal to a bare triangle that lacks it, and so has one city more than it has rows."""
    if len(rows) < 2 or is_diagonal([row.cell(city) for city, row in enumerate(rows)]):
        return rows
    is_lower = all(row.width == city + 1 for city, row in enumerate(rows))
    if is_lower:
        return [Row(rows[0].line, []), *rows]
    is_upper = all(row.width == len(rows) and not any(row.cells[:city]) for city, row in enumerate(rows))
    if is_upper:
        shifted = [row.with_cells(["", *row.cells]) for row in rows]
        return [*shifted, Row(rows[-1].line, [])]
    return rows

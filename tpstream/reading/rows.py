"""Finding a table in a text: its delimiter, and its rows apart from its title, comments and footer."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ..values.wording import counted
from .headings import UNITS, heading
from .numbers import is_number
from .row import Row
from .source import Source
from .splitting import BLANKS, GAPS, MARKS, WORDS, first_rows, split_rows

#: How many rows a title may have.
TITLE_ROWS = 30
_MOST_WARNINGS = 5
#: With these delimiters, the words of a title or a comment are cells too.
_BLANK_DELIMITERS = (BLANKS, GAPS, WORDS)


@dataclass(frozen=True)
class Grid:
    """The rows from a given line on. The first may be a header."""

    source: Source
    delimiter: str
    first: Row

    @cached_property
    def _all(self) -> list[Row]:
        return list(split_rows(self.source, self.delimiter))

    @cached_property
    def _body(self) -> list[Row]:
        rows = [row for row in self._all if row.line > self.first.line and not row.is_comment]
        while rows and self._is_footer(rows[-1]):
            rows.pop()
        return rows

    def _is_footer(self, row: Row) -> bool:
        """Whether the row is a sentence or a count of the rows. A lone word is more likely a row that was cut off."""
        has_borders = self.delimiter == "|" and not self.first.cells[0]
        if has_borders:
            return bool(row.cells[0])
        text = " ".join(row.cells)
        if re.fullmatch(r"EOF|[(\[]?\d+ rows?\b.*", text):
            return True
        is_short = 2 * row.width <= self.first.width or row.width == 1
        is_sentence = len(text.split()) > 3 and len(row.cells[0].split()) > 1
        return is_short and is_sentence and not row.has_numbers

    @cached_property
    def rows(self) -> list[Row]:
        """The table's rows, without the empty columns to their left."""
        rows = [self.first, *self._body]
        margin = 0 if self.first.cell(0) else min(map(_first_filled_column, rows))
        return [row.with_cells(row.cells[margin:]) for row in rows] if margin else rows

    def top_rows(self, count: int) -> list[Row]:
        """Return the first of `rows`, for which it is seldom necessary to split them all."""
        rows = split_rows(self.source, self.delimiter)
        body = list(islice((row for row in rows if row.line > self.first.line and not row.is_comment), count))
        if self.first.cell(0) and len(body) == count and not self._is_footer(body[-1]):
            return [self.first, *body[:-1]]
        return self.rows[:count]

    @property
    def title(self) -> list[Row]:
        return [row for row in self._all[: 4 * TITLE_ROWS] if row.line < self.first.line and not row.is_comment]

    def report(self, used_line: int | None = None) -> None:
        """Tell the user of the rows that are no part of the table, except a line that the reader has made use of."""
        first_line, last_line = self.first.line, self.rows[-1].line
        outside = [row for row in self._all if row.is_comment or not first_line <= row.line <= last_line]
        doubtful = []
        title_lines = 0
        for row in outside:
            if row.line in (used_line, first_line):
                continue
            if self._may_be_data(row):
                doubtful.append(row)
            elif not row.is_comment:
                title_lines += 1
        for row in doubtful[:_MOST_WARNINGS]:
            text = " ".join(row.cells).strip()[:60]
            self.source.warn(row.line, f"{text!r} is taken for {self._role(row)}, and is not used")
        if further := doubtful[_MOST_WARNINGS:]:
            self.source.warn(further[0].line, f"not used either: {counted(len(further), 'more row')}")
        if title_lines:
            self.source.note(f"{counted(title_lines, 'line')} of title")

    def _role(self, row: Row) -> str:
        """Return what a row outside the table is taken for."""
        if row.is_comment:
            return "a comment"
        return "a title" if row.line < self.first.line else "a footer"

    def _may_be_data(self, row: Row) -> bool:
        """Whether leaving out this row, which is outside the table, calls for a warning."""
        is_footer = row.line > self.first.line and not row.is_comment
        if is_footer:
            return True
        filled_count = sum(map(bool, row.cells))
        if self.delimiter in _BLANK_DELIMITERS:
            return 2 * _number_count(row) > filled_count
        return row.has_numbers and (filled_count > 1 or not row.is_comment)


def _first_filled_column(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell)


def _number_count(row: Row) -> int:
    return sum(map(is_number, row.cells))


def is_units(row: Row) -> bool:
    """Whether this is a second line of the header, as in `,min,kg`."""
    words = {heading(cell) or heading(cell.strip("()[]")) for cell in row.cells}
    are_units = words <= UNITS | {"", "unit", "units"}
    return are_units and any(len(word) > 1 for word in words) and not row.has_numbers


def find_grid(source: Source) -> Grid | None:
    """Find a table with any headings or none."""
    delimiter, rows = _likeliest_delimiter(source)
    if not rows:
        return None
    if delimiter in _BLANK_DELIMITERS:
        first = _first_row_by_numbers(rows)
    elif source.data is not None:
        first = 0
    else:
        first = _first_row_by_width(rows)
    return None if first is None else Grid(source, delimiter, rows[first])


def _first_row_by_numbers(rows: list[Row]) -> int | None:
    """Return the place of the first row that is half numbers, or of a header just above it. None if there is none."""
    numeric = [row for row in rows if 2 * _number_count(row) >= row.width]
    if not numeric:
        return None
    is_like_title = numeric[0].width == 2 and not is_number(numeric[0].cells[0])  # as in "Week 7"
    if is_like_title and len(numeric) > 1 and numeric[1].width > 3:
        del numeric[0]
    first = rows.index(numeric[0])
    if first == 0:
        return first
    widest = max(row.width for row in numeric)
    width_above = rows[first - 1].width
    has_header = width_above > 1 and abs(width_above - widest) <= 1
    return first - 1 if has_header else first


def _first_row_by_width(rows: list[Row]) -> int:
    """Return the place of the first row that is about as wide as most."""
    usual_width = _usual_width(rows)
    least_width = usual_width - 1 if usual_width > 2 else usual_width
    first = next(place for place, row in enumerate(rows) if row.width >= least_width)
    if first + 1 < len(rows) and rows[first].width < usual_width:
        below = rows[first + 1]
        is_header_below = below.width >= usual_width and not below.has_numbers and not is_units(below)
        if is_header_below:  # then this row is a title that fills several cells
            first += 1
    while first > 0 and _continues_triangle(rows[first - 1], rows[first]):
        first -= 1
    return first


def _continues_triangle(above: Row, row: Row) -> bool:
    """Whether two rows could follow each other in the tip of a lower triangle."""
    return above.width == row.width - 1 and is_number(above.cells[-1]) and is_number(row.cells[-1])


def _usual_width(rows: list[Row]) -> int:
    """Return the median width of the rows with numbers, or else of all."""
    typical = [row for row in rows if row.has_numbers] or rows
    widths = sorted(row.width for row in typical)
    return widths[len(widths) // 2] if widths else 0


def _likeliest_delimiter(source: Source) -> tuple[str, list[Row]]:
    """Return the delimiter, and the first rows that it gives."""
    if source.rendered:
        return "\t", _sample(source, "\t")
    return _likeliest_mark(source) or _likeliest_blanks(source)


def _sample(source: Source, delimiter: str) -> list[Row]:
    return [row for row in first_rows(source, delimiter, 2 * TITLE_ROWS) if not row.is_comment]


def _likeliest_mark(source: Source) -> tuple[str, list[Row]] | None:
    """Return the mark that gives the widest rows, and those rows. None if no mark splits them."""
    best_mark = None
    best_width = 1
    best_rows: list[Row] = []
    for mark in MARKS:
        rows = _sample(source, mark) if mark in source.text else []
        width = _usual_width(rows)
        # Decimal commas can outnumber semicolons and tabs, so those win whenever they split the rows at all.
        if width > best_width or (width > 1 and best_mark == ","):
            best_mark, best_width, best_rows = mark, width, rows
    if best_mark is None:
        return None
    if best_mark == "," and any(map(_holds_several_integers, best_rows[-1].cells)):
        return None  # as in "1,5 2,5", the commas are decimal
    return best_mark, best_rows


def _holds_several_integers(cell: str) -> bool:
    return bool(re.fullmatch(r"\d+( +\d+)+", cell)) and not is_number(cell)


def _likeliest_blanks(source: Source) -> tuple[str, list[Row]]:
    """Return the way to split at blanks, and the first rows that it gives."""
    if '"' in source.text:
        return BLANKS, _sample(source, BLANKS)
    rows = _sample(source, GAPS)
    if _is_aligned_table(rows):
        return GAPS, rows
    return WORDS, _sample(source, WORDS)


def _is_aligned_table(rows: list[Row]) -> bool:
    """Whether these rows, split at wide gaps, line up as a label and then numbers. The label may hold a blank."""
    if len(rows) < 2 or len({row.width for row in rows[1:]}) != 1:
        return False
    if rows[0].width < 2 or rows[-1].width < 2 or not all(map(is_number, rows[-1].cells[1:])):
        return False
    return not any(re.fullmatch(r"[\d.,]+( [\d.,]+)+", row.cells[0]) for row in rows)

"""Lines to cells: the delimiter, and the rows of a table apart from its title, comments and footer."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ..errors import InputError
from ..values.wording import counted
from .headings import UNITS, heading
from .lines import Line
from .numbers import is_number
from .row import Row, packed_row
from .source import LONGEST_LINE, MOST_LINES, Source

MARKS = (",", ";", "\t", "|")
#: Any blanks; two or more, between cells that may hold one; and whatever parts the numbers in a benchmark file.
BLANKS, GAPS, WORDS = " ", "  ", ""
TITLE_ROWS = 30
#: The rows after so many cells are packed, which is a little slower to read.
_UNPACKED_CELLS = 300_000
_RULE = re.compile(r"[-=:+|,; \t]*+")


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
        """A sentence, or a count of the rows. A lone word is more likely a row that was cut off."""
        text = " ".join(row.cells)
        if self.delimiter == "|" and not self.first.cells[0]:
            return bool(row.cells[0])
        if re.fullmatch(r"EOF|[(\[]?\d+ rows?\b.*", text):
            return True
        is_short = 2 * len(row.cells) <= len(self.first.cells) or len(row.cells) == 1
        return len(text.split()) > 3 and is_short and not row.has_numbers and len(row.cells[0].split()) > 1

    @cached_property
    def rows(self) -> list[Row]:
        """Without the empty columns to the left of the table."""
        rows = [self.first, *self._body]
        margin = 0 if self.first.cell(0) else min(next(c for c, cell in enumerate(r.cells) if cell) for r in rows)
        return [row.with_cells(row.cells[margin:]) for row in rows] if margin else rows

    def top_rows(self, count: int) -> list[Row]:
        """The first of `rows`, for which it is seldom necessary to split them all."""
        rows = split_rows(self.source, self.delimiter)
        body = list(islice((row for row in rows if row.line > self.first.line and not row.is_comment), count))
        if self.first.cell(0) and len(body) == count and not self._is_footer(body[-1]):
            return [self.first, *body[:-1]]
        return self.rows[:count]

    @property
    def title(self) -> list[Row]:
        return [row for row in self._all[: 4 * TITLE_ROWS] if row.line < self.first.line and not row.is_comment]

    def report(self, used: int | None = None) -> None:
        """Tell the user of the rows that are no part of the table, but for the line that the reader has `used`."""
        source, last = self.source, self.rows[-1].line
        outside = [row for row in self._all if row.line < self.first.line or row.line > last or row.is_comment]
        outside = [row for row in outside if row.line not in (used, self.first.line)]
        doubtful = [row for row in outside if self._may_be_data(row)]
        for row in doubtful[:5]:
            kind = "a comment" if row.is_comment else "a title" if row.line < self.first.line else "a footer"
            source.warn(row.line, f"{' '.join(row.cells).strip()[:60]!r} is taken for {kind}, and is not used")
        if len(doubtful) > 5:
            source.warn(doubtful[5].line, f"not used either: {counted(len(doubtful) - 5, 'more row')}")
        if titles := sum(not row.is_comment and not self._may_be_data(row) for row in outside):
            source.note(f"{counted(titles, 'line')} of title")

    def _may_be_data(self, row: Row) -> bool:
        if row.line > self.first.line and not row.is_comment:
            return True
        filled = sum(map(bool, row.cells))
        if self.delimiter in (BLANKS, GAPS, WORDS):
            return 2 * sum(map(is_number, row.cells)) > filled
        return row.has_numbers and (filled > 1 or not row.is_comment)


def is_units(row: Row) -> bool:
    """Whether this is a second line of the header, as in `,min,kg`."""
    words = [heading(cell) or heading(cell.strip("()[]")) for cell in row.cells]
    return not row.has_numbers and any(len(word) > 1 for word in words) and set(words) <= UNITS | {"", "unit", "units"}


def delimiters(source: Source) -> tuple[str, ...]:
    return ("\t",) if source.rendered else (*(mark for mark in MARKS if mark in source.text), BLANKS, GAPS)


def first_rows(source: Source, delimiter: str, count: int) -> list[Row]:
    """With the comments among them. A wrong delimiter can make the text invalid CSV, which only ends the list."""
    if source.is_too_long:
        raise source.error(None, f"it is past the limit of {MOST_LINES:,} lines, or of {LONGEST_LINE:,} letters in one")
    rows: list[Row] = []
    with suppress(InputError):
        for row in islice(split_rows(source, delimiter), 100 * count):
            rows.append(row)
            count -= not row.is_comment
            if not count:
                break
    return rows


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Those that are not blank or rules, each without its last blank cells."""
    widths, cell_count = {0}, 0
    for line, cells in _split(source, delimiter):
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or cells[0].lower().startswith("sep=") or _is_rule(cells, delimiter):
            continue
        if delimiter == "|":
            cells = [re.sub(r"^(\*\*|`)(.+)\1$", r"\2", cell) for cell in cells]
        # "#1" can be a name and "#" a heading, so a full row with numbers is no comment.
        first = cells[0]
        is_comment = first.startswith(("#", "//")) and not source.rendered and (first != "#" or delimiter == BLANKS)
        if is_comment and len(cells) in widths and first[1:2].strip() and any(map(is_number, cells[1:])):
            is_comment = False
        if not is_comment and len(cells) > 1:
            widths.add(len(cells))
        cell_count += len(cells)
        yield (Row if cell_count <= _UNPACKED_CELLS else packed_row)(line, cells, is_comment)


def _is_rule(cells: list[str], delimiter: str) -> bool:
    if cells[-1][0] not in "-=:+":
        return False
    text = "".join(cells)
    return bool(_RULE.fullmatch(text)) and (delimiter == "|" or any("---" in cell or "===" in cell for cell in cells))


def _split(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = (match[0] for match in re.finditer(".*\n?", source.text))
    if source.rendered or delimiter in (GAPS, WORDS):
        for number, line in enumerate(lines, 1):
            if delimiter == WORDS:
                yield number, [] if line.lstrip().startswith("//") else Line(number, line.strip()).words
            else:
                yield number, line.split("\t") if source.rendered else re.split(r"\s{2,}|\t", line.strip())
        return
    if delimiter == BLANKS:
        lines = (line.replace("\t", " ") for line in lines)
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > start:
                _require_closed_quotes(source, start, cells, delimiter)
            yield reader.line_num, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(start, f"it is not valid CSV ({error}); is a quote left open?") from None


def _require_closed_quotes(source: Source, line: int, cells: list[str], delimiter: str) -> None:
    """A cell may span lines, but one that swallows whole rows has lost a quote."""
    for spilled in (text.split(delimiter) for cell in cells for text in cell.split("\n")[1:]):
        if len(spilled) >= max(len(cells) - 1, 2) and any(is_number(cell.strip()) for cell in spilled[1:]):
            raise source.error(line, "a quote is left open, so that the next rows would be part of one cell")


def find_grid(source: Source) -> Grid | None:
    """A table with any headings or none. It starts at the first row that is about as wide as most."""
    delimiter, rows = _likeliest_delimiter(source)
    if not rows:
        return None
    width = _usual_width(rows)
    if delimiter in (BLANKS, GAPS, WORDS):  # the words of a title are cells too
        numeric = [row for row in rows if 2 * sum(map(is_number, row.cells)) >= len(row.cells)]
        if not numeric:
            return None
        top = numeric[0].cells
        if len(numeric) > 1 and len(top) == 2 < len(numeric[1].cells) - 1 and not is_number(top[0]):
            del numeric[0]  # as in "Week 7"
        first = rows.index(numeric[0])
        widest = max(len(row.cells) for row in numeric)
        above = len(rows[first - 1].cells) if first else 0
        first -= abs(above - widest) <= 1 < above
    elif source.data is not None:
        first = 0
    else:
        first = next(place for place, row in enumerate(rows) if len(row.cells) >= max(width - 1, min(width, 2)))
        below = rows[first + 1] if first + 1 < len(rows) else None
        if below and len(rows[first].cells) < width <= len(below.cells) and not (below.has_numbers or is_units(below)):
            first += 1  # that was a title of two cells
        while first and len(rows[first - 1].cells) == len(rows[first].cells) - 1 and _ends_in_numbers(rows, first):
            first -= 1  # the tip of a triangle
    return Grid(source, delimiter, rows[first])


def _ends_in_numbers(rows: list[Row], place: int) -> bool:
    return is_number(rows[place - 1].cells[-1]) and is_number(rows[place].cells[-1])


def _usual_width(rows: list[Row]) -> int:
    widths = sorted(len(row.cells) for row in [row for row in rows if row.has_numbers] or rows)
    return widths[len(widths) // 2] if widths else 0


def _likeliest_delimiter(source: Source) -> tuple[str, list[Row]]:
    """And the first rows that it gives."""

    def sample(delimiter: str) -> list[Row]:
        return [row for row in first_rows(source, delimiter, 2 * TITLE_ROWS) if not row.is_comment]

    if source.rendered:
        return "\t", sample("\t")
    best: tuple[int, str, list[Row]] = (1, WORDS, [])
    for mark in MARKS:
        rows = sample(mark) if mark in source.text else []
        # Decimal commas can outnumber semicolons and tabs, so those win whenever they split the rows at all.
        if (width := _usual_width(rows)) > 1 and (width > best[0] or best[1] == ","):
            best = width, mark, rows
    _, mark, rows = best
    if mark and not (
        mark == "," and any(re.fullmatch(r"\d+( +\d+)+", cell) and not is_number(cell) for cell in rows[-1].cells)
    ):
        return mark, rows
    blanks = BLANKS if '"' in source.text else WORDS
    words, gaps = sample(blanks), sample(GAPS)
    # Cells that hold a blank show as columns that only the wider gaps line up.
    is_aligned = len(gaps) > 1 and len({len(row.cells) for row in gaps[1:]}) == 1 and len(gaps[0].cells) > 1
    if is_aligned and blanks == WORDS and all(map(is_number, gaps[-1].cells[1:])) and len(gaps[-1].cells) > 1:
        holds_names = not any(re.fullmatch(r"[\d.,]+( [\d.,]+)+", row.cells[0]) for row in gaps)
        return (GAPS, gaps) if holds_names else (blanks, words)
    return blanks, words

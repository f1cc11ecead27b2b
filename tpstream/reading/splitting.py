"""Lines to rows of cells, at a given delimiter."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ..errors import InputError
from .lines import Line
from .numbers import is_number
from .row import Row, packed_row
from .source import LONGEST_LINE, MOST_LINES, Source

#: The delimiters that are one character.
MARKS = (",", ";", "\t", "|")
#: The delimiter for any blanks, outside quotes.
BLANKS = " "
#: The delimiter for two or more blanks, between cells that may hold one.
GAPS = "  "
#: The delimiter for whatever parts the numbers in a benchmark file.
WORDS = ""
#: The rows after so many cells are packed, which is a little slower to read.
_UNPACKED_CELLS = 300_000
_RULE = re.compile(r"[-=:+|,; \t]*+")
_MARKDOWN_EMPHASIS = re.compile(r"^(\*\*|`)(.+)\1$")


def delimiters(source: Source) -> tuple[str, ...]:
    """Return the delimiters that the source could have."""
    if source.rendered:
        return ("\t",)
    return (*(mark for mark in MARKS if mark in source.text), BLANKS, GAPS)


def first_rows(source: Source, delimiter: str, count: int) -> list[Row]:
    """Return so many rows, and the comments among them.

    A wrong delimiter can make the text invalid CSV, which only ends the list.
    """
    if source.is_too_long:
        raise source.error(None, f"it is past the limit of {MOST_LINES:,} lines, or of {LONGEST_LINE:,} letters in one")
    rows: list[Row] = []
    found = 0
    with suppress(InputError):
        for row in islice(split_rows(source, delimiter), 100 * count):
            rows.append(row)
            if not row.is_comment:
                found += 1
            if found == count:
                break
    return rows


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not blank or rules, each without its last blank cells."""
    widths_seen: set[int] = set()
    cell_count = 0
    for line, cells in _split_lines(source, delimiter):
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or cells[0].lower().startswith("sep=") or _is_rule(cells, delimiter):
            continue
        if delimiter == "|":
            cells = [_MARKDOWN_EMPHASIS.sub(r"\2", cell) for cell in cells]
        has_comment_mark = cells[0].startswith(("#", "//")) and not source.rendered
        is_comment = has_comment_mark and not _is_data_despite_mark(cells, delimiter, widths_seen)
        if not is_comment and len(cells) > 1:
            widths_seen.add(len(cells))
        cell_count += len(cells)
        make_row = Row if cell_count <= _UNPACKED_CELLS else packed_row
        yield make_row(line, cells, is_comment)


def _is_data_despite_mark(cells: list[str], delimiter: str, widths_seen: set[int]) -> bool:
    """Whether a row that starts like a comment belongs to the table. "#" can be a heading, and "#1" a name."""
    if cells[0] == "#":
        return delimiter != BLANKS
    blank_follows_mark = cells[0][1].isspace()
    return len(cells) in widths_seen and not blank_follows_mark and any(map(is_number, cells[1:]))


def _is_rule(cells: list[str], delimiter: str) -> bool:
    """Whether the row is a line such as `-----` or `|:--|--:|`."""
    if cells[-1][0] not in "-=:+" or not _RULE.fullmatch("".join(cells)):
        return False
    return delimiter == "|" or any("---" in cell or "===" in cell for cell in cells)


def _split_lines(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Return each line's number and raw cells."""
    lines = (match[0] for match in re.finditer(".*\n?", source.text))
    if delimiter == WORDS:
        return enumerate(map(_words, lines), 1)
    if source.rendered:
        return enumerate((line.split("\t") for line in lines), 1)
    if delimiter == GAPS:
        return enumerate((re.split(r"\s{2,}|\t", line.strip()) for line in lines), 1)
    if delimiter == BLANKS:
        lines = (line.replace("\t", " ") for line in lines)
    return _split_csv(source, lines, delimiter)


def _words(line: str) -> list[str]:
    text = line.strip()
    return [] if text.startswith("//") else Line(0, text).words


def _split_csv(source: Source, lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start_line = 1
    try:
        for cells in reader:
            if reader.line_num > start_line:
                _require_closed_quotes(source, start_line, cells, delimiter)
            yield reader.line_num, cells
            start_line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(start_line, f"it is not valid CSV ({error}); is a quote left open?") from None


def _require_closed_quotes(source: Source, line: int, cells: list[str], delimiter: str) -> None:
    """A cell may span lines, but one that swallows whole rows has lost a quote."""
    least_width = max(len(cells) - 1, 2)
    for cell in cells:
        for further_line in cell.split("\n")[1:]:
            pieces = further_line.split(delimiter)
            if len(pieces) >= least_width and any(is_number(piece.strip()) for piece in pieces[1:]):
                raise source.error(line, "a quote is left open, so that the next rows would be part of one cell")

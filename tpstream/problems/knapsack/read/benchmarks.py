"""Benchmark files: Pisinger's blocks, and a count of the items with a line for each."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ....reading.headers import Header
from ....reading.layouts import Evidence
from ....reading.lines import Line
from ....reading.numbers import Exact, count, is_number, number, row
from ....reading.source import Source
from ....reading.splitting import MARKS
from ..instance import MOST_ITEMS, Knapsack
from .items import as_columns, instance_of, note_overridden

#: The line of Pisinger's that gives the number of items, or one like it.
_SIZE_LINE = re.compile(r"(?m)^[^\S\n]*+n[\s,;\"]")
#: What shows a line to be a row of a table.
_DELIMITED_NUMBER = re.compile(r"[,;\t]\s*\d")
_Blocks = list[tuple[str, Sequence[Line]]]


def pisinger_blocks(source: Source) -> _Blocks:
    """Return the name and the lines of each block. A block has a name, the lines n, c, z and time, then the items."""
    if not _SIZE_LINE.search(source.text):
        return []
    lines = [line for line in source.lines if not line.text.startswith("---")]
    name_places = [
        place - 1 for place, line in enumerate(lines) if place > 0 and line.text[0] == "n" and _is_size(line)
    ]
    return [(lines[start].text, lines[start + 1 : end]) for start, end in pairwise([*name_places, len(lines)])]


def _is_size(line: Line) -> bool:
    words = line.words
    return len(words) == 2 and words[0] == "n" and is_number(words[1])


def read_blocks(source: Source, blocks: _Blocks) -> Knapsack:
    lines = source.choose(blocks) if blocks else []
    fields = {line.words[0]: line for line in lines[:4] if line.text[0].isalpha() and len(line.words) == 2}
    if "n" not in fields or "c" not in fields:
        raise source.error(lines[0] if lines else None, "expected the lines 'n ITEMS' and 'c CAPACITY'")
    size = count(source, fields["n"], fields["n"].words[1], "the number of items", MOST_ITEMS)
    item_lines = lines[len(fields) :]
    _require_items(source, fields["n"], item_lines, size)
    items = as_columns(row(source, line, 4, "number, profit, weight and a flag")[1:3] for line in item_lines)
    source.note("the stored solution is not used")
    return instance_of(source, items, _capacity_on(source, fields["c"]))


def count_evidence(source: Source, first_numeric: int, header: Header | None) -> Evidence:
    """Return how likely it is that the first line of numbers counts the items, and is not itself an item."""
    above, lines = source.lines[:first_numeric], source.lines[first_numeric:]
    if not lines:
        return Evidence.NONE
    head = lines[0]
    if len(head.words) > 2 or any(_DELIMITED_NUMBER.search(line.text) for line in above):
        return Evidence.NONE
    if len(head.words) == 1:
        return Evidence.FAIR
    has_csv_header = header and header.evidence >= Evidence.PARTIAL and header.grid.delimiter in MARKS
    if source.data is not None or (has_csv_header and re.search("[,;\t]", head.text)):
        return Evidence.NONE
    item_count = len(lines) - 1
    if len(lines[-1].words) > 2:  # a stored solution
        item_count -= 1
    if head.words[0] == str(item_count):
        return Evidence.STRONG
    # A table with no header has no capacity either.
    return Evidence.FAINT if "capacity" in source.options or above else Evidence.STRONG


def read_benchmark(source: Source, first_numeric: int) -> Knapsack:
    """Read the number of items, and then a line for each.

    The capacity stands beside that number, or on the next line, or after the items if those are numbered.
    """
    if first_numeric == len(source.lines):
        raise source.error(None, "expected the number of items and the capacity")
    head = source.lines[first_numeric]
    lines = source.choose([("", source.lines[first_numeric + 1 :])])
    size = count(source, head, head.words[0], "the number of items", MOST_ITEMS)
    is_numbered = len(head.words) == 1 and bool(lines) and len(lines[0].words) == 3
    if len(head.words) == 2:
        capacity_line = head
    else:
        if not lines:
            raise source.error(head, "expected the capacity on a line of its own")
        capacity_line = lines[-1] if is_numbered else lines[0]
        if len(capacity_line.words) != 1:
            raise source.error(capacity_line, "expected the capacity on a line of its own")
        lines = lines[:-1] if is_numbered else lines[1:]
    if len(lines) == size + 1 and _is_solution(lines[-1], size):
        source.note(f"the solution on {source.place(lines[-1].number)} is not used")
        lines = lines[:-1]

    _require_items(source, head, lines, size)
    width = 3 if is_numbered else 2
    what = "number, profit and weight" if is_numbered else "profit and weight"
    items = as_columns(row(source, line, width, what)[-2:] for line in lines)
    could_be_item = capacity_line is head and (re.search("[,;]", head.text) or "capacity" in source.options)
    if could_be_item and not source.layout:
        cure = "give --layout benchmark, or if it is an item, --columns value=1,weight=2"
        source.warn(head, f"this line is taken for the number of items and the capacity; {cure}")
    return instance_of(source, items, _capacity_on(source, capacity_line))


def _is_solution(line: Line, size: int) -> bool:
    """Whether the line has a 0 or 1 for each item. Two of those could as well be an item."""
    words = line.words
    return size != 2 and len(words) == size and set(words) <= {"0", "1"}


def _capacity_on(source: Source, line: Line) -> Exact:
    note_overridden(source, line.number)
    return number(source, line, line.words[-1], "the capacity")


def _require_items(source: Source, head: Line, lines: Sequence[Line], size: int) -> None:
    source.require_lines(head, lines, size, "1 item" if size == 1 else f"{size} items")

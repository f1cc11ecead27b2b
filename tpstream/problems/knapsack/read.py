"""Pisinger's, kplib's and Jooken's layouts, and spreadsheets."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import floor

from ...reading.cells import is_measure
from ...reading.headers import Header, find_header, table_under
from ...reading.headings import Part
from ...reading.layouts import Evidence, Layout, choose, doubt
from ...reading.lines import Line
from ...reading.numbers import Exact, count, is_number, is_numeric, number, option_number, row, scaled, unscaled
from ...reading.row import Row
from ...reading.rows import MARKS
from ...reading.source import Source
from ...reading.table import Table
from ...values.wording import counted
from ..family import FIRST_ROWS, Outline, Sheet
from .instance import MOST_ITEMS, Knapsack
from .verify import sheet

_VALUE = Part(
    "value",
    "value profit benefit gain utility worth revenue return score price val",
    also="npv point unitvalue unitprice v p wert",
)
_WEIGHT = Part(
    "weight", "weight size mass volume cost wt kg", also="investment effort hour unitweight unitcost w gewicht"
)
_NAME = Part(
    "name",
    "name item itemname product project article label description id itemid sku",
    False,
    also="title object code",
)
_CAPACITY = Part("capacity", "capacity maxweight weightlimit budget knapsackcapacity", required=False)
_QUANTITY = Part("quantity", "quantity qty count copies stock available")
_PARTS = (_NAME, _VALUE, _WEIGHT, _CAPACITY)
_STATED_CAPACITY = re.compile(
    r"(?i)[#/\s\"]*(knapsack |max(imum)? )?(capacity|budget|max(imum)? weight|weight limit)( \(\w+\))?"
    r"[\s:=,;\"]+(?P<number>\d+(\.\d+)?)( ?[a-z]{1,3})?[\s,;\"]*"
)
#: The line of Pisinger's that gives the number of items, or one like it.
_SIZE_LINE = re.compile(r"(?m)^[^\S\n]*+n[\s,;\"]")
#: The values and the weights.
_Columns = tuple[list[Exact], list[Exact]]
_Blocks = list[tuple[str, Sequence[Line]]]


def read(source: Source) -> Knapsack:
    header, blocks = find_header(source, _PARTS), _blocks(source)
    start = next((place for place, line in enumerate(source.lines) if is_numeric(line)), len(source.lines))
    headed = header.evidence if header else Evidence.NONE
    in_blocks, sized = Evidence.CERTAIN if blocks else Evidence.NONE, _count_evidence(source, start, header)
    layouts = [
        Layout("items", "a table of items", headed, lambda: _from_header(source, header), _PARTS),
        Layout("pisinger", "Pisinger's blocks", in_blocks, lambda: _from_blocks(source, blocks)),
        Layout("benchmark", "a benchmark file", sized, lambda: _from_numbers(source, start)),
        Layout("items", "a table of items", _unheaded_evidence(header), lambda: _from_unheaded(source, header)),
    ]
    return choose(source, layouts, "the number of items and the capacity, or a header with value and weight")


def _from_header(source: Source, header: Header | None) -> Knapsack:
    """The capacity may stand above the header, as in `Capacity: 7`."""
    above = source.text.split("\n", header.grid.first.line)[: header.grid.first.line - 1] if header else []
    for line, text in enumerate([] if "capacity" in source.options else above, 1):
        if stated := _STATED_CAPACITY.fullmatch(text[:200]):
            capacity = number(source, line, stated["number"], "the capacity", mark="?")
            return _from_table(table_under(source, header, _PARTS, used_line=line), capacity)
    return _from_table(table_under(source, header, _PARTS))


def _from_table(table: Table, capacity: Exact | None = None) -> Knapsack:
    source, value, weight = table.source, table.need(_VALUE), table.need(_WEIGHT)
    if table.rows and _CAPACITY.fits_exactly((last := table.rows[-1]).cells[0]) and sum(map(bool, last.cells)) == 2:
        table.rows = table.rows[:-1]
        capacity = table.number(last, len(last.cells) - 1, "the capacity")
        _note_overridden(source, last.line)
    if capacity is None and "capacity" not in source.options:
        capacity = _take_capacity(table)
    name = table.take_names(_NAME)
    for column in table.fitting(_QUANTITY):
        table.leave(column, "a row is one item, so repeat it for each copy")
    items = _columns((table.number(r, value, "a value"), table.number(r, weight, "a weight")) for r in table.rows)
    table.question_last_row(items)
    sack = _instance(source, items, capacity or 0)
    del items  # of a million items, the names and the numbers as Python objects take 100 MB each
    return sack if name is None else replace(sack, names=table.names(name, "item", unique=False))


def _take_capacity(table: Table) -> Exact:
    """From a column that holds it once, or in every row."""
    column = table.take(_CAPACITY, lambda column: len(set(table.cells(column)) - {""}) == 1)
    rows = [] if column is None else [row for row in table.rows if row.cell(column)]
    if column is None or len({row.cell(column) for row in rows}) != 1:
        raise table.source.error(None, "a table of items needs the knapsack's capacity: give --capacity")
    return table.number(rows[0], column, "the capacity")


def _unheaded_evidence(header: Header | None) -> Evidence:
    """Rows of two numbers, perhaps after a name."""
    if header is None or header.exists or not header.lacking:
        return Evidence.NONE
    rows = header.grid.top_rows(50)
    is_regular = {len(row.cells) for row in rows} in ({2}, {3}) and all(is_measure(row.cells[-2]) for row in rows)
    return Evidence.FAIR if is_regular else Evidence.NONE


def _from_unheaded(source: Source, header: Header | None) -> Knapsack:
    if header is None or not _unheaded_evidence(header):
        return _from_header(source, header)
    grid = header.grid
    width = len(grid.rows[0].cells)
    if source.data is None:
        one, other = width - 1, width
        readings = {f"--columns value={one},weight={other}": "value then weight"}
        raise doubt(source, None, readings | {f"--columns weight={one},value={other}": "weight then value"})
    headings = ["name", "value", "weight"][-width:]
    source.warn(None, f"it has no header, so its columns are taken for {', '.join(headings)}; --columns says otherwise")
    return _from_table(Table(source, grid.delimiter, Row(0, headings), grid.rows))


def _blocks(source: Source) -> _Blocks:
    """Pisinger's: a name, the lines n, c, z and time, then the items."""
    if not _SIZE_LINE.search(source.text):
        return []
    lines = [line for line in source.lines if not line.text.startswith("---")]
    starts = [place for place, line in enumerate(lines) if place and line.text[0] == "n" and _is_size(line.words)]
    ends = [*(start - 1 for start in starts[1:]), len(lines)]
    return [(lines[start - 1].text, lines[start:end]) for start, end in zip(starts, ends, strict=False)]


def _is_size(words: list[str]) -> bool:
    return len(words) == 2 and words[0] == "n" and is_number(words[1])


def _from_blocks(source: Source, blocks: _Blocks) -> Knapsack:
    lines = source.choose(blocks) if blocks else []
    fields = {line.words[0]: line for line in lines[:4] if line.text[0].isalpha() and len(line.words) == 2}
    if not {"n", "c"} <= set(fields):
        raise source.error(lines[0] if lines else None, "expected the lines 'n ITEMS' and 'c CAPACITY'")
    size = count(source, fields["n"], fields["n"].words[1], "the number of items", MOST_ITEMS)
    rows = _items(source, fields["n"], lines[len(fields) :], size)
    items = _columns(row(source, line, 4, "number, profit, weight and a flag")[1:3] for line in rows)
    source.note("the stored solution is not used")
    return _instance(source, items, _own_capacity(source, fields["c"]))


def _count_evidence(source: Source, start: int, header: Header | None) -> Evidence:
    """Whether the first line of numbers counts the items. Where all lines are alike, it could as well be one."""
    above, lines = source.lines[:start], source.lines[start:]
    if not lines or len(words := lines[0].words) > 2 or any(re.search(r"[,;\t]\s*\d", line.text) for line in above):
        return Evidence.NONE
    if len(words) == 1:
        return Evidence.FAIR
    is_headed = header and header.evidence >= Evidence.PARTIAL and header.grid.delimiter in MARKS
    if source.data is not None or (is_headed and re.search("[,;\t]", lines[0].text)):
        return Evidence.NONE
    has_solution = len(lines[-1].words) > 2
    if words[0] == str(len(lines) - 1 - has_solution):
        return Evidence.STRONG
    # A table with no header has no capacity either.
    return Evidence.FAINT if "capacity" in source.options or above else Evidence.STRONG


def _from_numbers(source: Source, start: int) -> Knapsack:
    if start == len(source.lines):
        raise source.error(None, "expected the number of items and the capacity")
    head, lines = source.lines[start], source.choose([("", source.lines[start + 1 :])])
    size = count(source, head, head.words[0], "the number of items", MOST_ITEMS)
    numbered = len(head.words) == 1 and bool(lines) and len(lines[0].words) == 3
    if len(head.words) == 2:
        place = head
    elif lines and len(lines[-numbered].words) == 1:
        place, lines = (lines[-1], lines[:-1]) if numbered else (lines[0], lines[1:])
    else:
        raise source.error((lines or [head])[-numbered], "expected the capacity on a line of its own")
    if len(lines) == size + 1 and size != 2 and len(marks := lines[-1].words) == size and set(marks) <= {"0", "1"}:
        source.note(f"the solution on {source.place(lines[-1].number)} is not used")
        lines = lines[:-1]
    what = "number, profit and weight" if numbered else "profit and weight"
    items = _columns(row(source, line, 2 + numbered, what)[-2:] for line in _items(source, head, lines, size))
    if place is head and not source.layout and (re.search("[,;]", head.text) or "capacity" in source.options):
        cure = "give --layout benchmark, or if it is an item, --columns value=1,weight=2"
        source.warn(head, f"this line is taken for the number of items and the capacity; {cure}")
    return _instance(source, items, _own_capacity(source, place))


def _note_overridden(source: Source, line: int) -> None:
    if "capacity" in source.options:
        source.note(f"the capacity on {source.place(line)} is overridden")


def _own_capacity(source: Source, line: Line) -> Exact:
    _note_overridden(source, line.number)
    return number(source, line, line.words[-1], "the capacity")


def _items(source: Source, head: Line, lines: Sequence[Line], size: int) -> Sequence[Line]:
    source.require_lines(head, lines, size, f"{size} item{'s' * (size != 1)}")
    return lines


def _columns(items: Iterable[Sequence[Exact]]) -> _Columns:
    values, weights = [], []
    for value, weight in items:
        values.append(value)
        weights.append(weight)
    return values, weights


def _instance(source: Source, items: _Columns, capacity: Exact) -> Knapsack:
    if len(items[0]) > MOST_ITEMS:
        raise source.error(None, f"it is past the limit of {MOST_ITEMS} items")
    if "capacity" in source.options:
        capacity = option_number(source, "capacity")
    profits, scale = scaled(source, items[0], "values")
    # Rounded down, so that whatever fits in truth still does.
    weights, weight_scale = scaled(source, items[1], "weights", rounding=floor)
    return Knapsack(profits, weights, floor(capacity * weight_scale), scale, weight_scale)


def outline(sack: Knapsack) -> Outline:
    header, rows = sheet(sack, {"items": range(len(sack.profits))})
    size = f"{counted(len(sack.profits), 'item')}, capacity {unscaled(sack.capacity, sack.weight_scale)}"
    return Outline(size, {"items": len(sack.profits)}, Sheet(header, rows[:FIRST_ROWS]))

"""Pisinger's, kplib's and Jooken's layouts, and spreadsheets."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import floor

from ...reading.cells import is_measure
from ...reading.headers import Header, find_header, table_under
from ...reading.headings import Part
from ...reading.layouts import Evidence, Layout, choose, doubt
from ...reading.lines import Line
from ...reading.numbers import Exact, count, is_number, is_numeric, number, option_number, row, scaled, unscaled
from ...reading.row import Row
from ...reading.source import Source
from ...reading.splitting import MARKS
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
    required=False,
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
#: What shows a line to be a row of a table.
_DELIMITED_NUMBER = re.compile(r"[,;\t]\s*\d")
#: The values and the weights.
_Columns = tuple[list[Exact], list[Exact]]
_Blocks = list[tuple[str, Sequence[Line]]]


def read(source: Source) -> Knapsack:
    header = find_header(source, _PARTS)
    blocks = _pisinger_blocks(source)
    first_numeric = next((place for place, line in enumerate(source.lines) if is_numeric(line)), len(source.lines))
    header_evidence = header.evidence if header else Evidence.NONE
    blocks_evidence = Evidence.CERTAIN if blocks else Evidence.NONE
    benchmark_evidence = _benchmark_evidence(source, first_numeric, header)
    layouts = [
        Layout("items", "a table of items", header_evidence, lambda: _from_header(source, header), _PARTS),
        Layout("pisinger", "Pisinger's blocks", blocks_evidence, lambda: _from_blocks(source, blocks)),
        Layout("benchmark", "a benchmark file", benchmark_evidence, lambda: _from_benchmark(source, first_numeric)),
        Layout("items", "a table of items", _unheaded_evidence(header), lambda: _from_unheaded(source, header)),
    ]
    return choose(source, layouts, "the number of items and the capacity, or a header with value and weight")


def _from_header(source: Source, header: Header | None) -> Knapsack:
    """Read a table of items. The capacity may stand above its header, as in `Capacity: 7`."""
    if header and "capacity" not in source.options:
        header_line = header.grid.first.line
        above = source.text.split("\n", header_line)[: header_line - 1]
        for line, text in enumerate(above, 1):
            if stated := _STATED_CAPACITY.fullmatch(text[:200]):
                capacity = number(source, line, stated["number"], "the capacity", mark="?")
                return _from_table(table_under(source, header, _PARTS, used_line=line), capacity)
    return _from_table(table_under(source, header, _PARTS))


def _from_table(table: Table, capacity: Exact | None = None) -> Knapsack:
    source = table.source
    value_column, weight_column = table.need(_VALUE), table.need(_WEIGHT)
    if table.rows and _is_capacity_row(table.rows[-1]):
        last = table.rows[-1]
        table.rows = table.rows[:-1]
        capacity = table.number(last, last.width - 1, "the capacity")
        _note_overridden(source, last.line)
    if capacity is None and "capacity" not in source.options:
        capacity = _take_capacity(table)
    name_column = table.take_names(_NAME)
    table.leave_fitting(_QUANTITY, "a row is one item, so repeat it for each copy")
    items = _columns(
        (table.number(item, value_column, "a value"), table.number(item, weight_column, "a weight"))
        for item in table.rows
    )
    table.warn_if_last_row_is_sum(items)
    sack = _instance(source, items, capacity or 0)
    del items  # of a million items, the names and the numbers as Python objects take 100 MB each
    if name_column is None:
        return sack
    return replace(sack, names=table.names(name_column, "item", unique=False))


def _is_capacity_row(row: Row) -> bool:
    """Whether the row is like `capacity,,7`."""
    filled = [cell for cell in row.cells if cell]
    return _CAPACITY.fits_exactly(row.cells[0]) and len(filled) == 2


def _take_capacity(table: Table) -> Exact:
    """Read the capacity from a column that holds it once, or in every row."""

    def holds_one_value(column: int) -> bool:
        return len(set(table.cells(column)) - {""}) == 1

    column = table.take(_CAPACITY, holds_one_value)
    if column is None or not holds_one_value(column):  # the user may have chosen it
        raise table.source.error(None, "a table of items needs the knapsack's capacity: give --capacity")
    first_filled = next(row for row in table.rows if row.cell(column))
    return table.number(first_filled, column, "the capacity")


def _unheaded_evidence(header: Header | None) -> Evidence:
    """Return the evidence for rows of two numbers, perhaps after a name, with no header above them."""
    if header is None or header.exists or not header.lacking:
        return Evidence.NONE
    rows = header.grid.top_rows(50)
    widths = {row.width for row in rows}
    is_regular = widths in ({2}, {3}) and all(is_measure(row.cells[-2]) for row in rows)
    return Evidence.FAIR if is_regular else Evidence.NONE


def _from_unheaded(source: Source, header: Header | None) -> Knapsack:
    if header is None or not _unheaded_evidence(header):
        return _from_header(source, header)
    grid = header.grid
    width = len(grid.rows[0].cells)
    if source.data is None:  # files come in either order
        readings = {
            f"--columns value={width - 1},weight={width}": "value then weight",
            f"--columns weight={width - 1},value={width}": "weight then value",
        }
        raise doubt(source, None, readings)
    headings = ["name", "value", "weight"][-width:]
    source.warn(None, f"it has no header, so its columns are taken for {', '.join(headings)}; --columns says otherwise")
    return _from_table(Table(source, grid.delimiter, Row(0, headings), grid.rows))


def _pisinger_blocks(source: Source) -> _Blocks:
    """Return the name and the lines of each block. A block has a name, the lines n, c, z and time, then the items."""
    if not _SIZE_LINE.search(source.text):
        return []
    lines = [line for line in source.lines if not line.text.startswith("---")]
    name_places = [place - 1 for place, line in enumerate(lines) if place > 0 and _is_size_line(line)]
    return [(lines[start].text, lines[start + 1 : end]) for start, end in pairwise([*name_places, len(lines)])]


def _is_size_line(line: Line) -> bool:
    if line.text[0] != "n":  # spares splitting each item's line
        return False
    words = line.words
    return len(words) == 2 and words[0] == "n" and is_number(words[1])


def _from_blocks(source: Source, blocks: _Blocks) -> Knapsack:
    lines = source.choose(blocks) if blocks else []
    fields = {line.words[0]: line for line in lines[:4] if line.text[0].isalpha() and len(line.words) == 2}
    if "n" not in fields or "c" not in fields:
        raise source.error(lines[0] if lines else None, "expected the lines 'n ITEMS' and 'c CAPACITY'")
    size = count(source, fields["n"], fields["n"].words[1], "the number of items", MOST_ITEMS)
    item_lines = lines[len(fields) :]
    _require_items(source, fields["n"], item_lines, size)
    items = _columns(row(source, line, 4, "number, profit, weight and a flag")[1:3] for line in item_lines)
    source.note("the stored solution is not used")
    return _instance(source, items, _capacity_on(source, fields["c"]))


def _benchmark_evidence(source: Source, first_numeric: int, header: Header | None) -> Evidence:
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


def _from_benchmark(source: Source, first_numeric: int) -> Knapsack:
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
    items = _columns(row(source, line, width, what)[-2:] for line in lines)
    could_be_item = capacity_line is head and (re.search("[,;]", head.text) or "capacity" in source.options)
    if could_be_item and not source.layout:
        cure = "give --layout benchmark, or if it is an item, --columns value=1,weight=2"
        source.warn(head, f"this line is taken for the number of items and the capacity; {cure}")
    return _instance(source, items, _capacity_on(source, capacity_line))


def _is_solution(line: Line, size: int) -> bool:
    """Whether the line has a 0 or 1 for each item. Two of those could as well be an item."""
    words = line.words
    return size != 2 and len(words) == size and set(words) <= {"0", "1"}


def _note_overridden(source: Source, line: int) -> None:
    if "capacity" in source.options:
        source.note(f"the capacity on {source.place(line)} is overridden")


def _capacity_on(source: Source, line: Line) -> Exact:
    _note_overridden(source, line.number)
    return number(source, line, line.words[-1], "the capacity")


def _require_items(source: Source, head: Line, lines: Sequence[Line], size: int) -> None:
    source.require_lines(head, lines, size, "1 item" if size == 1 else f"{size} items")


def _columns(items: Iterable[Sequence[Exact]]) -> _Columns:
    values, weights = [], []
    for value, weight in items:
        values.append(value)
        weights.append(weight)
    return values, weights


def _instance(source: Source, items: _Columns, capacity: Exact) -> Knapsack:
    """Scale the items to whole numbers. --capacity overrides the file's capacity."""
    exact_values, exact_weights = items
    if len(exact_values) > MOST_ITEMS:
        raise source.error(None, f"it is past the limit of {MOST_ITEMS} items")
    if "capacity" in source.options:
        capacity = option_number(source, "capacity")
    profits, scale = scaled(source, exact_values, "values")
    # Rounded down, so that whatever fits in truth still does.
    weights, weight_scale = scaled(source, exact_weights, "weights", rounding=floor)
    return Knapsack(profits, weights, floor(capacity * weight_scale), scale, weight_scale)


def outline(sack: Knapsack) -> Outline:
    header, rows = sheet(sack, {"items": range(len(sack.profits))})
    size = f"{counted(len(sack.profits), 'item')}, capacity {unscaled(sack.capacity, sack.weight_scale)}"
    return Outline(size, {"items": len(sack.profits)}, Sheet(header, rows[:FIRST_ROWS]))

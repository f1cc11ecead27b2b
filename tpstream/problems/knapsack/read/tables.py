"""A table with a row for each item."""

import re
from dataclasses import replace

from ....reading.cells import is_measure
from ....reading.headers import Header, table_under
from ....reading.headings import Part
from ....reading.layouts import Evidence, doubt
from ....reading.numbers import Exact, number
from ....reading.row import Row
from ....reading.source import Source
from ....reading.table import Table
from ..instance import Knapsack
from .items import as_columns, instance_of, note_overridden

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
PARTS = (_NAME, _VALUE, _WEIGHT, _CAPACITY)
_STATED_CAPACITY = re.compile(
    r"(?i)[#/\s\"]*(knapsack |max(imum)? )?(capacity|budget|max(imum)? weight|weight limit)( \(\w+\))?"
    r"[\s:=,;\"]+(?P<number>\d+(\.\d+)?)( ?[a-z]{1,3})?[\s,;\"]*"
)


def read_headed(source: Source, header: Header | None) -> Knapsack:
    """Read a table of items. The capacity may stand above its header, as in `Capacity: 7`."""
    if header and "capacity" not in source.options:
        header_line = header.grid.first.line
        above = source.text.split("\n", header_line)[: header_line - 1]
        for line, text in enumerate(above, 1):
            if stated := _STATED_CAPACITY.fullmatch(text[:200]):
                capacity = number(source, line, stated["number"], "the capacity", mark="?")
                return _from_table(table_under(source, header, PARTS, used_line=line), capacity)
    return _from_table(table_under(source, header, PARTS))


def _from_table(table: Table, capacity: Exact | None = None) -> Knapsack:
    source = table.source
    value_column, weight_column = table.need(_VALUE), table.need(_WEIGHT)
    if table.rows and _is_capacity_row(table.rows[-1]):
        last = table.rows[-1]
        table.rows = table.rows[:-1]
        capacity = table.number(last, last.width - 1, "the capacity")
        note_overridden(source, last.line)
    if capacity is None and "capacity" not in source.options:
        capacity = _take_capacity(table)
    name_column = table.take_names(_NAME)
    table.leave_fitting(_QUANTITY, "a row is one item, so repeat it for each copy")
    items = as_columns(
        (table.number(item, value_column, "a value"), table.number(item, weight_column, "a weight"))
        for item in table.rows
    )
    table.warn_if_last_row_is_sum(items)
    sack = instance_of(source, items, capacity or 0)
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


def unheaded_evidence(header: Header | None) -> Evidence:
    """Return the evidence for rows of two numbers, perhaps after a name, with no header above them."""
    if header is None or header.exists or not header.lacking:
        return Evidence.NONE
    rows = header.grid.top_rows(50)
    widths = {row.width for row in rows}
    is_regular = widths in ({2}, {3}) and all(is_measure(row.cells[-2]) for row in rows)
    return Evidence.FAIR if is_regular else Evidence.NONE


def read_unheaded(source: Source, header: Header | None) -> Knapsack:
    if header is None or not unheaded_evidence(header):
        return read_headed(source, header)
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

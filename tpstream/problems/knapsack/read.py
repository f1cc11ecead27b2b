"""Pisinger's, kplib's and Jooken's layouts, and spreadsheets."""

import re
from math import floor

from ...reading.numbers import Exact, count, is_numeric, number, row, scaled
from ...reading.source import Line, Source
from ...reading.table import Table, find_table
from ...system.log import logger
from .instance import MOST_ITEMS, Knapsack

_COLUMNS = {
    "value": ("value", "profit", "benefit", "gain", "utility", "worth", "revenue", "return", "score", "price", "val"),
    "weight": ("weight", "size", "mass", "volume", "cost", "wt", "kg"),
}
_NAME = ("name", "item", "itemname", "product", "project", "article", "label", "description", "id", "itemid", "sku")
_QUANTITY = ("quantity", "qty", "count", "copies", "stock")


def read(source: Source) -> Knapsack:
    if table := find_table(source, _COLUMNS):
        return _from_table(source.choose([("", table)]))
    if blocks := _blocks(source):
        return _from_block(source, source.choose(blocks))
    lines = source.lines
    start = next((place for place, line in enumerate(lines) if is_numeric(line)), None)
    if start is None or len(lines[start].words) > 2 or any(re.search(r"[,;\t]\s*\d", s.text) for s in lines[:start]):
        expected = "the number of items and the capacity, or a CSV header with value and weight"
        raise source.error(lines[0] if lines else None, f"expected {expected}")
    return _from_numbers(source, *source.choose([("", lines[start:])]))


def _from_table(table: Table) -> Knapsack:
    source = table.source
    if source.capacity is None:
        raise source.error(None, "a table of items needs the knapsack's capacity: give --capacity")
    value, weight = (table.column(synonyms) or 0 for synonyms in _COLUMNS.values())
    name = table.column(_NAME)
    if name is None and 0 not in (value, weight):
        name = 0
    if (quantity := table.column(_QUANTITY)) is not None:
        logger().warning(f"{source.name}: the column {table.header.cell(quantity)!r} is ignored; a row is one item")
    items = [[table.number(r, value, "a value"), table.number(r, weight, "a weight")] for r in table.rows]
    return _instance(source, items, 0, () if name is None else table.names(name, "item", unique=False))


def _blocks(source: Source) -> list[tuple[str, list[Line]]]:
    """Pisinger's: a name, the lines n, c, z and time, then the items."""
    lines = [line for line in source.lines if not line.text.startswith("---")]
    starts = [place for place, line in enumerate(lines) if place and line.text[0] == "n" and line.words[0] == "n"]
    ends = [*(start - 1 for start in starts[1:]), len(lines)]
    return [(lines[start - 1].text, lines[start:end]) for start, end in zip(starts, ends, strict=False)]


def _from_block(source: Source, lines: list[Line]) -> Knapsack:
    fields = {line.words[0]: line for line in lines[:4] if line.text[0].isalpha() and len(line.words) == 2}
    if not {"n", "c"} <= set(fields):
        raise source.error(lines[0] if lines else None, "expected the lines 'n ITEMS' and 'c CAPACITY'")
    size = count(source, fields["n"], fields["n"].words[1], "the number of items", MOST_ITEMS)
    rows = _items(source, fields["n"], lines[len(fields) :], size)
    items = [row(source, line, 4, "number, profit, weight and a flag")[1:3] for line in rows]
    return _instance(source, items, number(source, fields["c"], fields["c"].words[1], "the capacity"))


def _from_numbers(source: Source, head: Line, *rest: Line) -> Knapsack:
    lines, size = list(rest), count(source, head, head.words[0], "the number of items", MOST_ITEMS)
    numbered = len(head.words) == 1 and bool(lines) and len(lines[0].words) == 3
    if len(head.words) == 2:
        place = head
    elif lines and len(lines[-numbered].words) == 1:
        place = lines.pop(-numbered)
    else:
        raise source.error((lines or [head])[-numbered], "expected the capacity on a line of its own")
    if len(lines) == size + 1 and size != 2 and len(marks := lines[-1].words) == size and set(marks) <= {"0", "1"}:
        lines.pop()  # somebody's solution
    what = "number, profit and weight" if numbered else "profit and weight"
    items = [row(source, line, 2 + numbered, what)[-2:] for line in _items(source, head, lines, size)]
    return _instance(source, items, number(source, place, place.words[-1], "the capacity"))


def _items(source: Source, head: Line, lines: list[Line], size: int) -> list[Line]:
    if len(lines) != size:
        place = lines[size] if len(lines) > size else (lines or [head])[-1]
        raise source.error(place, f"line {head.number} promises {size} items, but there are {len(lines)}")
    return lines


def _instance(source: Source, items: list[list[Exact]], capacity: Exact, names: tuple[str, ...] = ()) -> Knapsack:
    if len(items) > MOST_ITEMS:
        raise source.error(None, f"it is past the limit of {MOST_ITEMS} items")
    if source.capacity is not None:
        capacity = number(Source("--capacity", ""), None, source.capacity.strip(), "a number")
    profits, scale = scaled(source, [profit for profit, _ in items], "values")
    weights, weight_scale = scaled(source, [weight for _, weight in items], "weights")
    return Knapsack(profits, weights, floor(capacity * weight_scale), scale, weight_scale, names)

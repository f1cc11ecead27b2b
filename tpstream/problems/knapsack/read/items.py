"""The instance that the items and the capacity make, in whichever layout they came."""

from collections.abc import Iterable, Sequence
from math import floor

from ....reading.numbers import Exact, option_number, scaled
from ....reading.source import Source
from ..instance import MOST_ITEMS, Knapsack

#: The values and the weights.
_Columns = tuple[list[Exact], list[Exact]]


def as_columns(items: Iterable[Sequence[Exact]]) -> _Columns:
    """Return the items' values and weights as two lists, without holding the pairs."""
    values, weights = [], []
    for value, weight in items:
        values.append(value)
        weights.append(weight)
    return values, weights


def instance_of(source: Source, items: _Columns, capacity: Exact) -> Knapsack:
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


def note_overridden(source: Source, line: int) -> None:
    if "capacity" in source.options:
        source.note(f"the capacity on {source.place(line)} is overridden")

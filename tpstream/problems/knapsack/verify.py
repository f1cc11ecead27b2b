"""A set of items, weighed apart from the search."""

from typing import Any

from ...family import Answer, RowsOf, Sheet, distinct_numbers, label
from ...reading.numbers import unscaled
from .instance import Knapsack


def profit(sack: Knapsack, answer: Any) -> int:
    items = distinct_numbers(answer, "items", range(len(sack.profits)), "item")
    weight = int(sack.weights[items].sum())
    if weight > sack.capacity:
        load = unscaled(weight, sack.weight_scale)
        capacity = unscaled(sack.capacity, sack.weight_scale)
        raise ValueError(f"the items weigh {load}, and the capacity is {capacity}")
    return int(sack.profits[items].sum())


def sheet(sack: Knapsack, answer: Answer) -> Sheet:
    def row(item: int) -> tuple[Any, ...]:
        value, weight = sack.profits.item(item), sack.weights.item(item)
        return label(sack.names, item), unscaled(value, sack.scale), unscaled(weight, sack.weight_scale)

    return Sheet(("item", "value", "weight"), RowsOf(answer["items"], row))


def solution_file(sack: Knapsack, answer: Answer) -> str:
    taken = set(answer["items"])
    return " ".join("1" if item in taken else "0" for item in range(len(sack.profits))) + "\n"

"""A set of items, weighed apart from the search."""

from typing import Any

from ...reading.numbers import unscaled
from ..family import Answer, Sheet, label, whole_numbers
from .instance import Knapsack


def profit(sack: Knapsack, answer: Any) -> int:
    items = whole_numbers(answer, "items", range(len(sack.profits)), "item")
    if (weight := int(sack.weights[items].sum())) > sack.capacity:
        load, capacity = (unscaled(amount, sack.weight_scale) for amount in (weight, sack.capacity))
        raise ValueError(f"the items weigh {load}, and the capacity is {capacity}")
    return int(sack.profits[items].sum())


def sheet(sack: Knapsack, answer: Answer) -> Sheet:
    profits, weights = sack.profits.item, sack.weights.item
    rows = [
        (label(sack.names, n), unscaled(profits(n), sack.scale), unscaled(weights(n), sack.weight_scale))
        for n in answer["items"]
    ]
    return Sheet(("item", "value", "weight"), rows)


def solution_file(sack: Knapsack, answer: Answer) -> str:
    taken = set(answer["items"])
    return " ".join("01"[item in taken] for item in range(len(sack.profits))) + "\n"

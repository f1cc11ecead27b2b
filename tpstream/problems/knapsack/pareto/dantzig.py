"""Dantzig's bound over the items that are still open, in integers, for many rooms in sorted order."""

from typing import Self

import numpy as np

from ....kernels import bare, inline
from ..relaxation import Array

#: A table is a linked list of items by falling profit per weight, between two rows that are none.
PROFIT, WEIGHT, NEXT, PREVIOUS = range(4)
#: The first of those rows holds the cursor: the sums of the items before it, and in `PREVIOUS` its row.
START = 0
#: Below every bound, and still safe to add to.
NOTHING = -(1 << 62)
_NEVER_FITS = 1 << 61


def by_efficiency(profits: Array, weights: Array) -> Array:
    """The items that gain, in exact order. Rounding can make two ratios equal, but cannot reverse them."""
    gaining = np.flatnonzero(profits > 0)
    ratios = profits[gaining] / weights[gaining]
    ranked = np.argsort(-ratios, kind="stable")
    order = gaining[ranked]
    same = np.diff(ratios[ranked]) == 0
    if same.any() and int(profits.max()) * int(weights.max()) >= 1 << 52:
        tied = np.append(same, False) | np.append(False, same)
        items = order[tied]
        # Different ratios of 53-bit numbers differ by more than 2**-106.
        exact = (profits[items].astype(object) << 106) // weights[items].astype(object)
        order[tied] = items[np.argsort(-exact, kind="stable")]
    return order


class Dantzig:
    def __init__(self, profits: Array, weights: Array, order: Array) -> None:
        """`order` lists the open items that gain, by efficiency."""
        rows = np.arange(len(order) + 2)
        self.table = np.zeros((len(rows), 4), np.int64)
        self.table[1:-1, PROFIT] = profits[order]
        self.table[1:-1, WEIGHT] = weights[order]
        self.table[-1, WEIGHT] = _NEVER_FITS
        self.table[:, NEXT] = rows + 1
        self.table[:, PREVIOUS] = rows - 1
        self.table[START, PREVIOUS] = 1
        #: By item: its row, or 0 if it has none.
        self._rows = np.zeros(len(profits), np.int64)
        self._rows[order] = rows[1:-1]

    @classmethod
    def of(cls, profits: Array, weights: Array) -> Self:
        return cls(profits, weights, by_efficiency(profits, weights))

    def remove(self, item: int) -> None:
        if row := self._rows[item]:
            unlink(self.table, row)

    def gains(self, rooms: Array) -> Array:
        found = np.empty_like(rooms)
        fill_gains(self.table, rooms, found)
        return found

    def gain(self, room: int) -> int:
        return int(self.gains(np.array([room]))[0])


@bare
def unlink(table: Array, row: int) -> None:
    after, before = table[row, NEXT], table[row, PREVIOUS]
    table[before, NEXT], table[after, PREVIOUS] = after, before
    if row == table[START, PREVIOUS]:
        table[START, PREVIOUS] = after
    elif row < table[START, PREVIOUS]:
        table[START, PROFIT] -= table[row, PROFIT]
        table[START, WEIGHT] -= table[row, WEIGHT]


@inline
def fill(table: Array, room: int) -> tuple[int, int]:
    """The profit of the best items that fit whole, and the bound. The cursor moves to the one that does not."""
    row, profit, weight = table[START, PREVIOUS], table[START, PROFIT], table[START, WEIGHT]
    if weight > room or weight + table[row, WEIGHT] <= room:
        while weight > room:
            row = table[row, PREVIOUS]
            profit, weight = profit - table[row, PROFIT], weight - table[row, WEIGHT]
        while weight + table[row, WEIGHT] <= room:
            profit, weight = profit + table[row, PROFIT], weight + table[row, WEIGHT]
            row = table[row, NEXT]
        table[START, PREVIOUS], table[START, PROFIT], table[START, WEIGHT] = row, profit, weight
    return profit, profit + _share(table[row, PROFIT], room - weight, table[row, WEIGHT])


@inline
def _share(profit: int, part: int, whole: int) -> int:
    """profit * part // whole. The products may wrap around, but what the estimate leaves over is small, so exact."""
    estimate = int(profit / whole * part)
    over = np.int64(np.uint64(profit) * np.uint64(part) - np.uint64(estimate) * np.uint64(whole))
    return estimate if 0 <= over < whole else int(estimate + over // whole)


@bare
def fill_gains(table: Array, rooms: Array, gains: Array) -> None:
    for place in range(len(rooms)):
        gains[place] = fill(table, rooms[place])[1] if rooms[place] >= 0 else NOTHING

"""Nemhauser and Ullmann's list: the sets of the decided items that no other beats, by rising weight and profit."""

import numpy as np

from ....kernels import bare
from ..relaxation import Array
from .dantzig import NOTHING, fill

#: The columns of a state. `COUNT` is its number of items, and `TRAIL` says which they are.
WEIGHT, PROFIT, COUNT, TRAIL, BOUND = range(5)
COLUMNS = 5
PAST_THE_END = 1 << 62
#: A share of `WHOLE` is all.
WHOLE = 1 << 16
_SAMPLE = 256


@bare
def merge(
    states: Array, item: tuple[int, int, int, int], capacity: int, need: int, table: Array, merged: Array
) -> tuple[int, int, int, int]:
    """The states without and with the item, but for those that are dominated or whose bound is below `need`.

    Returns their number, and the profit, weight and trail of the best state that greedy filling takes to `need`.
    """
    without = with_it = count = 0
    highest, best, best_weight, best_trail = -1, NOTHING, 0, 0
    while True:
        plain = states[without, WEIGHT] if without < len(states) else PAST_THE_END
        added = states[with_it, WEIGHT] + item[WEIGHT] if with_it < len(states) else PAST_THE_END
        weight, takes = min(plain, added), added < plain
        if weight > capacity:
            return count, best, best_weight, best_trail
        source = with_it if takes else without
        without, with_it = without + 1 - takes, with_it + takes
        profit = states[source, PROFIT] + takes * item[PROFIT]
        if profit <= highest:
            continue
        highest = profit
        whole, gain = fill(table, capacity - weight)
        bound = min(profit + gain, states[source, BOUND])
        if bound < need:
            continue
        trail = states[source, TRAIL] + takes * item[TRAIL]
        if profit + whole >= need:
            best, best_weight, best_trail, need = profit + whole, weight, trail, profit + whole + 1
        if count and merged[count - 1, WEIGHT] == weight:
            count -= 1
        merged[count, WEIGHT], merged[count, PROFIT], merged[count, BOUND] = weight, profit, bound
        merged[count, COUNT], merged[count, TRAIL] = states[source, COUNT] + takes * item[COUNT], trail
        count += 1


@bare
def keep(states: Array, least: int, share: int) -> tuple[int, int]:
    """Keep those whose bound is above `least`, and an even share of those at it: their number, and the best lost."""
    count, credit, lost = 0, 0, NOTHING
    for place in range(len(states)):
        bound = states[place, BOUND]
        credit += share * (bound == least)
        kept = bound > least or credit >= WHOLE
        credit &= WHOLE - 1
        for column in range(COLUMNS):
            states[count, column] = states[place, column]
        count += kept
        lost = max(lost, NOTHING if kept else bound)
    return count, lost


def narrow(states: Array, width: int) -> tuple[Array, int]:
    """Keep in place at most `width` of the states with the best bounds. Also returns the best bound of the others."""
    lost = NOTHING
    while len(states) > width:
        # A sample gives the least bound that would leave nine tenths of the width.
        sample = np.sort(states[:: len(states) // _SAMPLE + 1, BOUND])
        kept = max(len(sample) * width * 9 // (10 * len(states)), 1)
        least = sample[-kept]
        # Of the states with just that bound, only a share is kept.
        ties_start, ties_end = sample.searchsorted((least, least + 1)).tolist()
        better = len(sample) - ties_end
        share = WHOLE * (kept - better) // (ties_end - ties_start + 1)
        count, dropped = keep(states, least, share)
        states = states[:count]
        lost = max(lost, dropped)
    return states, lost

"""The memory that a knapsack takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes
from ...reading.extent import Extent
from .instance import MOST_ITEMS, Knapsack
from .relaxation import core_of

#: Every item is sorted. One that is taken is in a few lists of Python's numbers, and one that is open is bounded.
_PER_ITEM, _PER_TAKEN_ITEM = 50, 185
#: A solution that is loaded has its own copy of each name.
_PER_TAKEN_NAME = 75
_PER_OPEN_ITEM = {"pareto": 100, "dp": 60}
_PER_LETTER_READ, _PER_WORD_READ, _PER_ITEM_READ = 6, 40, 500
_SAMPLED_ITEMS = 20_000


def _set_up(sack: Knapsack, method: str) -> int:
    taken, unfixed = _shares(sack)
    per_taken = _PER_TAKEN_ITEM + _PER_TAKEN_NAME * bool(sack.names)
    per_item = _PER_ITEM + per_taken * taken + _PER_OPEN_ITEM[method] * unfixed
    return kernels_bytes() + int(per_item * len(sack.profits))


def _shares(sack: Knapsack) -> tuple[float, float]:
    """Of the items that a good solution takes, and that the relaxation leaves open, going by a sample of them."""
    stride = len(sack.profits) // _SAMPLED_ITEMS
    if stride < 2:
        return 1, 1
    profits, weights = sack.profits[::stride], sack.weights[::stride]
    core = core_of(Knapsack(profits, weights, sack.capacity // stride))
    return (len(core.fixed) + core.split) / len(profits), len(core.items) / len(profits)


def _at_most(extent: Extent, method: str | None) -> int:
    items = min(extent.words // 2, MOST_ITEMS)
    text = _PER_LETTER_READ * extent.letters + _PER_WORD_READ * extent.words
    return max(text, kernels_bytes()) + _PER_ITEM_READ * items


FOOTPRINT = Footprint(_set_up, _at_most)

"""The memory that a knapsack takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes
from ...reading.extent import Extent
from .instance import MOST_ITEMS, Knapsack
from .relaxation import core_of

# All sizes are in bytes.
#: Every item is sorted.
_PER_ITEM = 50
#: An item that is taken is in a few lists of Python's numbers.
_PER_TAKEN_ITEM = 185
#: A solution that is loaded has its own copy of each name.
_PER_TAKEN_NAME = 75
#: By method: the tables that bound an item that the relaxation leaves open.
_PER_OPEN_ITEM = {"pareto": 100, "dp": 60}
#: What reading takes.
_PER_LETTER_READ = 6
_PER_WORD_READ = 40
_PER_ITEM_READ = 500

_SAMPLED_ITEMS = 20_000


def _set_up(sack: Knapsack, method: str) -> int:
    taken_share, open_share = _shares(sack)
    per_taken = _PER_TAKEN_ITEM + (_PER_TAKEN_NAME if sack.names else 0)
    per_item = _PER_ITEM + per_taken * taken_share + _PER_OPEN_ITEM[method] * open_share
    return kernels_bytes() + int(per_item * len(sack.profits))


def _shares(sack: Knapsack) -> tuple[float, float]:
    """The shares of the items that a good solution takes, and that the relaxation leaves open, going by a sample."""
    stride = len(sack.profits) // _SAMPLED_ITEMS
    if stride < 2:  # too few to matter, so assume the worst
        return 1, 1
    sample = Knapsack(sack.profits[::stride], sack.weights[::stride], sack.capacity // stride)
    core = core_of(sample)
    sampled = len(sample.profits)
    return (len(core.fixed) + core.split) / sampled, len(core.items) / sampled


def _at_most(extent: Extent, method: str | None) -> int:
    items = min(extent.words // 2, MOST_ITEMS)
    text = _PER_LETTER_READ * extent.letters + _PER_WORD_READ * extent.words
    return max(text, kernels_bytes()) + _PER_ITEM_READ * items


FOOTPRINT = Footprint(_set_up, _at_most)

"""The orders in which a store can hand out its nodes."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple


class Rank(Enum):
    NEWEST = auto()
    OLDEST = auto()
    LEAST_BOUND = auto()


class Order(NamedTuple):
    """Of nodes that rank alike, the newest comes first. The nodes of a dive go before all others: see `Tally`."""

    #: Which node comes first. A function of the state puts the least result first.
    rank: Rank | Callable[[Any], Any]
    #: Whether each depth has its own queue, and the queues take turns.
    cyclic: bool = False

    @property
    def key(self) -> Callable[[Any], Any] | None:
        return None if isinstance(self.rank, Rank) else self.rank


DEPTH_FIRST = Order(Rank.NEWEST)
BREADTH_FIRST = Order(Rank.OLDEST)
BEST_FIRST = Order(Rank.LEAST_BOUND)
CYCLIC = Order(Rank.LEAST_BOUND, cyclic=True)

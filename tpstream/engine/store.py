"""The paper's A: the interface of a store of active nodes. `plain/store.py` and `compiled/store.py` are its forms."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, Protocol

from ..problem import Value
from .incumbents import Threshold
from .order import Order

NO_PARENT = -1


class Batch(NamedTuple):
    """Nodes outside a store, in the form that `admit` takes."""

    items: list[Any]
    size: int
    bound: Value


class DominanceTable(Protocol):
    """The states that no other has beaten so far, whether their nodes are active or closed."""

    @property
    def size(self) -> int: ...

    @property
    def entry_bytes(self) -> int:
        """What an entry takes; for Python states, a guess."""

    def items(self) -> Iterator[Any]:
        """The entries of closed nodes. Those of active nodes are made again when the store admits them."""

    def admit(self, items: Iterable[Any]) -> None: ...


class NodeStore(ABC):
    """Holds active nodes in an order, and lets none in that is eliminated or dominated.

    Outside the store, nodes travel as *items*: values that a snapshot or a message can hold, each with one node or
    many. A tree's loop selects and adds nodes in the store's own way, since it does so at every step.
    """

    table: DominanceTable
    #: What an active node takes; for Python states, a guess.
    node_bytes: int

    def __init__(self, tally: Any, order: Order) -> None:
        self.tally = tally
        self.order = order
        #: Nodes that workers hold, by loan. They count as active, and are in every snapshot, until they come back.
        self.lent: dict[int, Batch] = {}

    @abstractmethod
    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        """Check and activate nodes, adding `shift` to numbers from `first_new`. Returns how many there were."""

    @abstractmethod
    def items(self) -> Iterator[Any]:
        """A copy of the nodes that are here."""

    @abstractmethod
    def take(self, count: int, batches: int) -> list[Batch]:
        """Remove the next `count` nodes and deal them out in turn."""

    @abstractmethod
    def sweep(self, threshold: Threshold, gap_bound: Value) -> None:
        """Eliminate the nodes that `threshold` does not admit, and count those below `gap_bound` in the tally."""

    @abstractmethod
    def arrange(self, order: Order) -> None:
        """Change between the orders by bound. Only a store that was made cyclic can be arranged so again."""

    @abstractmethod
    def clear(self) -> None:
        """Forget the nodes that are here, and the dominance table."""

    @abstractmethod
    def least_bound(self) -> Value:
        """Among the nodes that are here."""

    @abstractmethod
    def sample(self) -> tuple[Sequence[float], Sequence[float]]:
        """The bounds and shares of the active nodes, lent ones included. Of very many, it takes every nth."""

    @property
    def active(self) -> int:
        """The number of nodes, lent ones included."""
        return int(self.tally.active) + sum(batch.size for batch in self.lent.values())

    def items_with_lent(self) -> Iterator[Any]:
        return chain(self.items(), *(batch.items for batch in self.lent.values()))

    def least_with_lent(self, least_here: Value) -> Value:
        return min([least_here, *(batch.bound for batch in self.lent.values())])

    def forget_closed(self) -> None:
        """Forget the dominance entries that have no active node."""
        nodes = Batch(list(self.items()), self.tally.active, self.least_bound())
        self.lent[-1] = nodes  # so that an error on the way loses none
        self.clear()
        self.admit(nodes.items)
        del self.lent[-1]

    def next_node_bytes(self) -> int:
        """What the node takes that is selected next."""
        return self.node_bytes

    def nodes_in(self, size: int) -> int:
        """How many nodes fit in so many bytes."""
        return max(size // self.node_bytes, 1)

    def shed(self) -> Iterator[None] | None:
        """Frees the nodes a few at a time, after the last step. None if freeing them at once is quick."""
        return None

"""The interface of the paper's loop over one store of nodes. `plain/tree.py` and `compiled/tree.py` are its forms."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import inf
from typing import Any, Protocol

from ..events import Step
from ..problem import Value, defines
from .context import RunContext
from .incumbents import Threshold
from .order import BREADTH_FIRST, Order
from .store import NodeStore

#: The longest slice whose steps are recorded.
MOST_RECORDS = 8192


class Steps(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Step]: ...


class Tree(ABC):
    """A step either happens whole or not at all: the problem's code runs first, and then nothing can raise.

    A search has one main tree, on which its proof rests. A selection rule may grow *side trees* beside it, which share
    its context and so its incumbents.
    """

    #: A `Tally`, or a structure with its fields.
    tally: Any
    store: NodeStore

    def __init__(self, context: RunContext, order: Order, is_side_tree: bool) -> None:
        problem = context.problem
        self.context = context
        self.incumbents = context.incumbents
        self.uses_dominance = defines(problem, "dominance") and "dominance" not in context.rules.without
        #: Whether the dominance table holds only the layer in hand.
        self.forgets_layers = (
            self.uses_dominance and problem.layered_dominance and order == BREADTH_FIRST and not is_side_tree
        )
        self._stops_at_gap = bool(context.rules.gap) and not is_side_tree
        self.root_bound: Value = -inf
        #: A side tree drops the nodes whose bound reaches this.
        self.ceiling: Value = inf

    @abstractmethod
    def start(self) -> None:
        """Evaluate the root, and activate it unless that settles it."""

    @abstractmethod
    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        """Take steps until their count is `last`, or a pause. False if `headroom` bytes would not hold the next."""

    @abstractmethod
    def take_steps(self) -> Steps:
        """The steps recorded since the last call."""

    def threshold(self) -> Threshold:
        threshold = self.incumbents.with_near_ties(self.incumbents.threshold())
        if self.ceiling < inf and self.ceiling <= threshold.limit:
            return Threshold(self.ceiling, ties=False)
        return threshold

    def sweep(self) -> None:
        """Step 4 for the nodes that are active already, after the incumbents or the ceiling have changed."""
        gap_bound = self.incumbents.gap_bound() if self._stops_at_gap else -inf
        self.store.sweep(self.threshold(), gap_bound)

    def bound(self) -> Value:
        """On the optimum's cost."""
        return min(self.open_bound(self.store.least_bound()), self.incumbents.cost, self.incumbents.cutoff)

    def open_bound(self, least_here: Value) -> Value:
        """On all that is still open, given a bound on the nodes that are in the store and not lent."""
        least = max(self.store.least_with_lent(least_here), self.incumbents.proved)
        return min([least, *self.incumbents.undecided().values()])

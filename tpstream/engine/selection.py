"""The paper's SR: what the engine asks of a selection rule."""

from collections.abc import Iterable, Iterator
from typing import Any

from .tree import Tree


class SelectionRule:
    """As it stands, a rule that keeps to the order with which the store was made.

    A subclass may work between the tree's steps. It then sets `tally.last_work`, at which the tree pauses for its
    turn. In its turn it may arrange the store anew, and run side searches.
    """

    #: Whether the search goes on depth-first at the memory limit, though the user did not ask for that.
    dives_at_memory_limit = False

    def __init__(self, tree: Tree) -> None:
        #: The steps of side trees that count for the heuristic's schedule.
        self.side_steps = 0

    @property
    def is_due(self) -> bool:
        """Whether it wants a turn before the tree's next step."""
        return False

    def take_turn(self, headroom: int, most_steps: int) -> bool:
        """Work a little, with at most so many side steps. False if `headroom` bytes do not suffice."""
        return True

    def sweep(self) -> None:
        """Apply a change of the incumbents to the side searches."""

    def settle(self) -> None:
        """Before a bound or an end is claimed: give the tree any nodes that only a side search has been given."""

    @property
    def has_stood_down(self) -> bool:
        """Whether it does without its side searches because the problem's rules keep state, or may."""
        return False

    def for_worker(self) -> "SelectionRule":
        """The rule for a worker, which leaves side searches to the coordinator."""
        return self

    # The rest saves its state in a snapshot, and restores it.

    @property
    def size(self) -> int:
        """The nodes and entries that it adds to a snapshot."""
        return 0

    def counters(self) -> dict[str, Any] | None:
        """The small part of its state, for the header."""
        return None

    def restore(self, counters: dict[str, Any]) -> None:
        """Called before the tree's nodes are admitted. The counters may be those of another rule."""

    def items(self) -> Iterator[list[Any]]:
        """The rest of its state, as items for `admit`."""
        return iter(())

    def admit(self, items: Iterable[list[Any]]) -> None:
        """The items may be those of another rule."""

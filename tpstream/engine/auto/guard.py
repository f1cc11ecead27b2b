"""The side searches branch states that the tree branches too, and drop nodes that the tree must not lose.

That is harmless only if the problem's rules give the same answers again. A `branch` that skips the states that it has
seen does not. So a side search gets its tree from a guard, and cannot run without one.
"""

from typing import Protocol

from ..order import Order
from ..tree import Tree


class Guard(Protocol):
    @property
    def room(self) -> int:
        """The work that side searches may do before `confirm` is due."""

    @property
    def is_holding(self) -> bool:
        """Whether it holds nodes that the main tree may yet have to take over."""

    def side_tree(self, order: Order) -> Tree:
        """A new, empty tree of the same problem, under this guard."""

    def clears_start(self) -> bool:
        """Whether side searches may begin."""

    def confirm(self) -> bool:
        """Whether the side searches so far are sound. If not, the main tree has now been given all that they took."""

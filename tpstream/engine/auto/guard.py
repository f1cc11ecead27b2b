"""The side searches branch states that the tree branches too, and drop nodes that the tree must not lose.

That is harmless only if the problem's rules give the same answers again. A `branch` that skips the states that it has
seen does not, so no side search runs without a guard.
"""

from typing import Any, Protocol


class Guard(Protocol):
    @property
    def room(self) -> int:
        """The work that side searches may do before `confirm` is due."""

    @property
    def is_holding(self) -> bool:
        """Whether it holds nodes that the tree may yet have to take over."""

    def cover(self, fork: Any) -> None:
        """Put a side search's engine under this guard, before it is opened."""

    def clears_start(self) -> bool:
        """Whether side searches may begin."""

    def confirm(self) -> bool:
        """Whether the side searches so far are sound. If not, the tree has now been given all that they took."""

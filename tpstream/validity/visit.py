"""What the walk records of each node, and how a broken condition is reported."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, isclose
from typing import Any

from ..problem import Value


@dataclass(eq=False)
class Visit:
    """One node of the walk. Values are costs, as in the engine."""

    state: Any
    parent: "Visit | None"
    depth: int
    #: A digest of the state.
    identity: str = ""
    bound: Value = -inf
    #: The cost of its own solution.
    value: Value = inf
    children: int = 0
    guarantee: Value = inf
    #: Its selection key.
    rank: Any = None
    dominance: Any = None
    #: The visit on the path here, this one included, whose bound is the highest.
    tightest: "Visit | None" = None
    #: The least cost of a solution at or below this node, and where that is.
    best: Value = inf
    holder: "Visit | None" = None
    #: Whether all below it was seen.
    whole: bool = True
    #: The children that are still to be visited.
    todo: list[Any] = field(default_factory=list)

    def ancestors(self) -> Iterable["Visit"]:
        visit = self.parent
        while visit:
            yield visit
            visit = visit.parent

    def path(self) -> tuple[Any, ...]:
        return tuple(visit.state for visit in reversed([self, *self.ancestors()]))


class Broken(Exception):
    """A condition does not hold at this visit."""

    def __init__(self, condition: str, reason: str, visit: Visit) -> None:
        super().__init__(condition, reason, visit)
        self.condition = condition
        self.reason = reason
        self.visit = visit


def better(cost: Value, other: Value) -> bool:
    """Whether the cost is lower by more than floats' rounding."""
    inexact = isinstance(cost, float) or isinstance(other, float)
    return cost < other and not (inexact and isclose(cost, other, abs_tol=1e-9))

"""The choices that turn the one loop into a particular algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from ..budget import require_finite
from ..errors import InputError, unknown
from ..problem import Selection, Value

SELECTIONS: tuple[str, ...] = get_args(Selection)
TESTS = ("bound", "dominance", "infeasibility")
Select = str | Callable[[Any], Any]


@dataclass(frozen=True)
class Rules:
    select: Select = "depth"
    #: Elimination tests that are switched off.
    without: frozenset[str] = frozenset()
    all_optima: bool = False
    cutoff: Value | None = None
    gap: float = 0.0
    target: Value | None = None
    seed: int = 0
    #: The memory budget, if one was given. A selection rule or a problem may size its tables by it.
    memory: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.select) and self.select not in SELECTIONS:
            raise unknown("selection rule", str(self.select), SELECTIONS)
        if unknown_tests := self.without - set(TESTS):
            raise unknown("elimination test", min(unknown_tests), TESTS)
        require_finite("cutoff", self.cutoff)
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

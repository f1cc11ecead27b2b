"""The choices that turn the one loop into a particular algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..budget import require_finite
from ..errors import InputError, unknown
from ..problem import Value

SELECTIONS = ("depth", "breadth", "best", "cyclic", "auto")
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
    #: The memory budget, if one was given. `auto` sizes its allowance by it.
    memory: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.select) and self.select not in SELECTIONS:
            raise unknown("selection rule", str(self.select), SELECTIONS)
        for test in sorted(self.without - set(TESTS)):
            raise unknown("elimination test", test, TESTS)
        require_finite("cutoff", self.cutoff)
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

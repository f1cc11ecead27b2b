"""What a search is asked to do, checked once."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, get_args

from ..budget import Budget, seconds
from ..engine.rules import SELECTIONS, Rules
from ..errors import InputError, unknown
from ..events import Result
from ..problem import BaseProblem, Selection, Solution, Value

EliminationTest = Literal["bound", "dominance", "infeasibility"]
OnMemory = Literal["stop", "dive"]


class DefaultPath(str):
    """A checkpoint that nobody asked for by name. A search that ends before its first save does not write it."""


class Keywords(TypedDict, total=False):
    """The fields of `Options`, for type checkers."""

    select: Selection | Callable[[Any], Any] | None
    budget: Budget | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float | str | None
    fresh: bool
    all_optima: bool
    cutoff: Value | None
    incumbent: Solution | Result | None
    without: EliminationTest | Iterable[EliminationTest] | None
    seed: int | None
    on_memory: OnMemory
    workers: int
    cluster: Any
    accept_changed_code: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """Where `select`, `without` or `seed` is None, a resumed run keeps what it had."""

    select: Selection | Callable[[Any], Any] | None = None
    budget: Budget | None = None
    checkpoint: str | os.PathLike[str] | None = None
    checkpoint_every: float | str | None = None
    fresh: bool = False
    all_optima: bool = False
    cutoff: Value | None = None
    incumbent: Solution | Result | None = None
    without: EliminationTest | Iterable[EliminationTest] | None = None
    seed: int | None = None
    on_memory: OnMemory = "stop"
    workers: int = 1
    cluster: Any = None
    accept_changed_code: bool = False

    def __post_init__(self) -> None:
        if self.on_memory not in get_args(OnMemory):
            raise unknown("on-memory action", self.on_memory, get_args(OnMemory))
        if not isinstance(self.workers, int) or not 1 <= self.workers <= 4096:
            raise InputError(f"workers must be a whole number from 1 to 4096, not {self.workers!r}")
        if self.workers > 1 and self.cluster is not None:
            raise InputError("give workers or a cluster, not both: a cluster brings its own workers")
        if not isinstance(self.budget, Budget | None):
            raise InputError(f"budget must be a tpstream.Budget, not {self.budget!r}")
        if self.without is not None:
            object.__setattr__(self, "without", [self.without] if isinstance(self.without, str) else list(self.without))
        self.interval()

    def interval(self) -> float | None:
        return None if self.checkpoint_every is None else seconds(self.checkpoint_every)

    def rules(self, problem: BaseProblem, saved: dict[str, Any]) -> Rules:
        budget = self.budget or Budget()
        earlier = saved["select"] if saved.get("select") in SELECTIONS else problem.default_select
        return Rules(
            select=earlier if self.select is None else self.select,
            without=frozenset(saved.get("without", ()) if self.without is None else self.without),
            all_optima=bool(self.all_optima),
            cutoff=self.cutoff,
            gap=float(budget.gap or 0),
            target=budget.target,
            seed=saved.get("seed", 0) if self.seed is None else self.seed,
            memory=None if budget.memory is None else int(budget.memory),
        )

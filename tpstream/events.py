"""What a run tells those who watch it. Values are in the user's sense and units; None is infinite or absent."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .problem import Value


class Step(NamedTuple):
    """One pass of select, branch, update and eliminate."""

    index: int  # type: ignore[assignment]  # hides tuple.index
    node: int
    parent: int | None
    depth: int
    bound: Value | None
    children: int
    eliminated: int
    active: int
    objective: Value | None

    @property
    def event(self) -> str:
        return "step"


@dataclass(frozen=True, kw_only=True)
class Result:
    """What is known (`status`), apart from why the run stopped (`stop`, None while it goes on)."""

    status: str = "unknown"
    stop: str | None = None
    objective: Value | None = None
    bound: Value | None = None
    gap: float | None = None
    steps: int = 0
    active: int = 0
    elapsed: float = 0.0
    solution: Any = None
    solutions: list[Any] | None = None
    checkpoint: str | None = None
    #: What the search has to add in words, such as why it ended without a proof.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Event(Result):
    """The result so far, at a moment of note: started, incumbent, progress, checkpoint or finished."""

    event: str
    sense: str = "min"
    memory: int = 0
    memory_limit: int = 0
    #: An estimate, from 0 to 1, of the share of the tree that is done.
    done: float = 0.0
    resumed: bool = False

"""What a run tells those who watch it. Values are in the user's sense and units; None is infinite or absent."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

from .errors import InputError
from .problem import Sense, Value

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
Stop = Literal["complete", "gap", "target", "time", "memory", "steps", "signal", "consumer", "error"]
EventKind = Literal["started", "incumbent", "progress", "checkpoint", "finished"]
Row = dict[str, Any]
RowMaker = Callable[[Any], list[Row]]
_MOST_SHOWN = 100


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
    def event(self) -> Literal["step"]:
        return "step"


class _WithOrigin:
    """Slots and not fields, so that `vars` and `asdict` of a result give its JSON fields and no more."""

    __slots__ = ("_identity", "_row_maker")

    def __setstate__(self, state: Any) -> None:
        """The default would assign to the slot, which a frozen dataclass forbids."""
        fields, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (fields | slots).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_WithOrigin):
    """What is known (`status`), apart from why the run stopped (`stop`, None while it goes on)."""

    status: Status = "unknown"
    stop: Stop | None = None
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

    def rows(self) -> list[Row]:
        """The solution of a built-in family as records, under the user's names, as for `pandas.DataFrame`.

        With all optima, it holds them all, numbered from 1 in the column "solution".
        """
        if self.solution is None:
            return []
        make: RowMaker | None = getattr(self, "_row_maker", None)
        if make is None:
            raise InputError("rows() is for what a built-in family's search or checkpoint gives: use `solution`")
        if not self.solutions:
            return make(self.solution)
        return [{"solution": place} | row for place, x in enumerate(self.solutions, 1) for row in make(x)]

    def __repr__(self) -> str:
        """What is absent or follows from a proof is left out, and a long solution is cut short."""
        shown = {name: repr(getattr(self, name)) for name in ("event", "status") if hasattr(self, name)}
        names = ["objective"] if self.status == "optimal" else ["stop", "objective", "bound"]
        shown |= {name: repr(value) for name in names if (value := getattr(self, name)) is not None}
        if self.gap:
            shown["gap"] = f"{self.gap:.3g}"
        shown |= {"steps": str(self.steps), "elapsed": f"{self.elapsed:.2f}"}
        if self.solution is not None:
            text = reprlib.repr(self.solution)
            shown["solution"] = text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}..."
        if self.solutions:
            shown["solutions"] = f"<{len(self.solutions)} found>"
        shown |= {name: repr(value) for name in ("checkpoint", "notes") if (value := getattr(self, name))}
        return f"{type(self).__name__}({', '.join(f'{name}={text}' for name, text in shown.items())})"


_AnyResult = TypeVar("_AnyResult", bound=Result)


def with_origin(result: _AnyResult, make: RowMaker | None, identity: dict[str, Any] | None) -> _AnyResult:
    """Attach what makes its rows, and what identifies the problem that it came from."""
    object.__setattr__(result, "_row_maker", make)
    object.__setattr__(result, "_identity", identity)
    return result


def identity_of(result: Result) -> dict[str, Any] | None:
    """None for a result that was built or altered by hand."""
    return getattr(result, "_identity", None)


@dataclass(frozen=True, kw_only=True, repr=False)
class Event(Result):
    """The result so far, at a moment of note: started, incumbent, progress, checkpoint or finished."""

    event: EventKind
    sense: Sense = "min"
    memory: int = 0
    memory_limit: int = 0
    #: A forecast of the seconds until the search ends by itself, or None while there is no basis for one.
    remaining: float | None = None
    #: By that forecast, the part of the search's time that is over, from 0 to 1. It is 0 without one.
    done: float = 0.0
    resumed: bool = False
    #: While kernels are being compiled: an estimate, from 0 to 1, of how far that has got.
    compiling: float | None = None
    #: In `started`, for a problem that `load` gave: the layout, sizes, columns and warnings of what was read.
    reading: dict[str, Any] | None = None

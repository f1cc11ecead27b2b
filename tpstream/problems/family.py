"""What a family gives the command line, and what its problems share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from ..events import Row
from ..problem import Selection, Value
from ..reading.source import Source
from ..snapshot.identity import SelfContained
from .footprint import Footprint

Instance = TypeVar("Instance")
#: A solution as the JSON result holds it.
Answer = dict[str, Any]
FIRST_ROWS = 8
#: The metadata of an instance's field that released snapshots lack. It has a default, and holds no array.
ADDED = {"added": True}


class Sheet(NamedTuple):
    """A solution for people and for CSV, under the user's names and units."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class RowsOf(Sequence[Any]):
    """A row for each thing, made when it is read. A list of a million rows could pass the memory limit."""

    things: Sequence[Any]
    row: Callable[[Any], Sequence[Any]]

    def __len__(self) -> int:
        return len(self.things)

    def __getitem__(self, place: int | slice) -> Any:
        return list(map(self.row, self.things[place])) if isinstance(place, slice) else self.row(self.things[place])


class Gantt(NamedTuple):
    machines: Sequence[str]
    jobs: Sequence[str]
    #: Machine, job, start and end.
    bars: Sequence[tuple[int, int, float, float]]
    #: Machine, start and end.
    setups: Sequence[tuple[int, float, float]] = ()
    downtime: Sequence[tuple[int, float, float]] = ()
    #: Job and time.
    dues: Sequence[tuple[int, float]] = ()
    #: The date of time 0, the seconds in a unit of time or 0, and whether times read as 1:30.
    origin: datetime | None = None
    unit: int = 0
    clock: bool = False


class Tour(NamedTuple):
    """The stops in the order of travel."""

    names: Sequence[str]
    points: Sequence[tuple[float, float]]
    #: Whether it returns to the first.
    closed: bool = True


class Outline(NamedTuple):
    """An instance at a glance, to check what was read."""

    #: As in "12 jobs on 4 machines".
    size: str
    sizes: dict[str, int]
    #: No more than `FIRST_ROWS` of them, nor many more columns.
    first_rows: Sheet


@dataclass(frozen=True, kw_only=True)
class Family(Generic[Instance]):
    """None of this may import numba, or share code with a search."""

    #: A frozen dataclass whose fields go into snapshots. It checks them, raising ValueError, and has a `scale`.
    instance: type[Instance]
    read: Callable[[Source], Instance]
    #: The keywords of `load` that are this family's own. Its reader finds them in the source's `options`.
    options: tuple[str, ...] = ()
    outline: Callable[[Instance], Outline]
    footprint: Footprint[Instance]
    #: The value of any JSON that claims to be a solution, times `scale`. Raises ValueError with the reason it is not.
    evaluate: Callable[[Instance, Any], Value]
    #: What the objective is called, or how an instance tells.
    objective: str | Callable[[Instance], str]
    #: The methods that can solve an instance, the default first. Empty stands for all.
    methods: Callable[[Instance], Sequence[str]] = lambda instance: ()
    #: The default method of an earlier release, if that has changed.
    former_method: str | None = None
    #: Tiny files that between them make `tpstream compile` compile all kernels.
    samples: tuple[str, ...]
    sheet: Callable[[Instance, Answer], Sheet]
    #: The family's usual solution file.
    solution_file: Callable[[Instance, Answer], str]
    picture: Callable[[Instance, Answer], Gantt | Tour | None] = lambda instance, answer: None
    #: A valid solution in the one form that the search gives, with its names.
    normalise: Callable[[Instance, Answer], Answer] = lambda instance, answer: answer

    def objective_of(self, instance: Instance) -> str:
        return self.objective if isinstance(self.objective, str) else self.objective(instance)


@dataclass(frozen=True, eq=False)
class BuiltIn(SelfContained, Generic[Instance]):
    """Comes first among the bases of a built-in problem."""

    instance: Instance
    #: Whether no method was named. It is a field so that `replace` keeps it.
    by_default: bool = field(default=False, compare=False, repr=False, kw_only=True)
    #: The family's own `evaluate`, which every incumbent must pass.
    verifier: ClassVar[Callable[[Any, Any], Value]]
    default_select: ClassVar[Selection] = "depth"

    @property
    def value_scale(self) -> int:
        return int(self.instance.scale)  # type: ignore[attr-defined]

    def going_on(self, checkpoint: str, header: dict[str, Any]) -> SelfContained:
        from .released import going_on  # it imports this module

        return going_on(self, checkpoint, header)

    def set_up_bytes(self) -> int:
        return _family(self.family).footprint.set_up(self.instance, self.method)

    def with_layout(self, layout: int) -> Self:
        """The problem whose states have this layout, if the method has several."""
        return self

    def fingerprint(self) -> Any:
        """An instance that uses none of its `ADDED` fields keeps the fingerprint that it had without them."""
        own = [(field, getattr(self.instance, field.name)) for field in fields(self.instance)]  # type: ignore[arg-type]
        added = [value != field.default for field, value in own if field.metadata == ADDED]
        if not added or any(added):
            return self
        return [[value for field, value in own if field.metadata != ADDED]]

    def evaluate(self, x: Any) -> Value:
        return type(self).verifier(self.instance, x)

    def normalise(self, x: Answer) -> Answer:
        return _family(self.family).normalise(self.instance, x)

    def row_maker(self) -> Callable[[Answer], list[Row]]:
        """It holds the instance and not the search, so that a result can be pickled and read without numba."""
        return partial(solution_rows, self.family, self.instance)


def solution_rows(family: str, instance: Any, answer: Answer) -> list[Row]:
    header, rows = _family(family).sheet(instance, answer)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _family(name: str) -> Family[Any]:
    from . import family_named  # the package imports this module

    return family_named(name)


def whole_numbers(answer: Any, key: str, allowed: range | set[int], what: str) -> list[int]:
    """The distinct numbers that a claimed solution lists under `key`."""
    listed = answer.get(key) if isinstance(answer, dict) else None
    if not isinstance(listed, list):
        raise ValueError(f'the solution has no list "{key}"')
    for item in listed:
        if type(item) is not int or item not in allowed:
            raise ValueError(f"{item!r:.40} is not one of the instance's {what}s")
    for item, following in pairwise(sorted(listed)):  # a set of a million would take 50 MB
        if item == following:
            raise ValueError(f"{what} {item} appears twice")
    return listed


def named(key: str, numbers: list[int], names: Sequence[str]) -> Answer:
    """A solution that lists things numbered from 0, with their names if the file gave any."""
    return {key: numbers, "names": [names[number] for number in numbers]} if names else {key: numbers}


def label(names: Sequence[str], number: int) -> str | int:
    """What a sheet calls a thing: its name, or its number if the file gave no names."""
    return names[number] if names else number

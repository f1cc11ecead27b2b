"""An instance or a solution as people see it: tables and pictures, under the user's names and units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

FIRST_ROWS = 8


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


def label(names: Sequence[str], number: int) -> str | int:
    """What a sheet calls a thing: its name, or its number if the file gave no names."""
    return names[number] if names else number

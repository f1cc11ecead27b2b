"""Loading a snapshot into an engine, with its frames turned into today's form on the way."""

import os
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import Any

from ..engine.control import Engine
from ..engine.incumbents import Incumbents, float_below
from ..family import Family
from ..forecast.census import Census, thinned
from ..snapshot import contents, decoding
from ..snapshot.contents import Extras, Frame
from .doubt import starts_again
from .families import upgrades_of
from .headers import FIRST_VERSION, Header, completed


def restore(path: str | os.PathLike[str], engine: Engine, before_frame: Callable[[int], None], workers: int) -> Extras:
    """Load a snapshot into a fresh engine. `before_frame` is told the length of each that is about to be decoded."""
    with contents.reading(path) as file:
        header, frames = decoding.frames(file, type(engine.problem).__module__, before_frame)
        header = completed(header)
        if starts_again(engine, header):
            return Extras()
        if header["version"] == FIRST_VERSION:
            frames = map(_without_steps_of_rounds, frames)
        if header["format"] == 1 and isinstance(engine.problem, Family):
            header = _with_todays_solution(engine.problem, header)
            frames = _familys_frames(engine.problem, engine.workspace, frames)
        extras = contents.restore(engine, header, frames)
        if not extras.forecast:
            extras.forecast = forecast_from(extras.history, engine.incumbents, workers)
    return extras


def _without_steps_of_rounds(frame: Frame) -> Frame:
    """Some snapshots repeat the header's `side_steps` in the progress of the rounds."""

    def converted(search: str, part: str, value: Any) -> list[Any]:
        if (search, part) == ("rounds", "progress"):
            value.pop("steps", None)
        return [search, part, value]

    kind, items = frame
    return (kind, (converted(*item) for item in items)) if kind == "side" else frame


def _with_todays_solution(problem: Family[Any], header: Header) -> Header:
    result = header["result"]
    solution = upgrades_of(problem).solution_from_format_1(problem.instance, result["solution"])
    return header | {"result": result | {"solution": solution}}


def _familys_frames(problem: Family[Any], fresh_workspace: Any, frames: Iterable[Frame]) -> Iterator[Frame]:
    upgrades = upgrades_of(problem)
    yield "work", [[name, attrgetter(name)(fresh_workspace)] for name in upgrades.missing_from_format_1(problem)]
    for kind, items in frames:
        if kind == "sols":
            items = (upgrades.solution_from_format_1(problem.instance, answer) for answer in items)
        yield kind, items


def forecast_from(history: list[list[Any]], incumbents: Incumbents, workers: int) -> list[Any]:
    """Format 1 holds nothing for the forecast, but its history tells when the bound rose."""
    seconds, censuses = 0.0, list[Census]()
    for elapsed, steps, _, bound, _ in history:
        seconds = elapsed * workers
        if steps and elapsed and bound is not None:
            cost = incumbents.sign * float_below(bound) * incumbents.scale
            censuses = [*thinned(censuses), Census(seconds, steps, cost)]
    return [seconds, *map(list, censuses)]

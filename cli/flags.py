"""The options of the commands, and their help."""
# ruff: noqa: RUF009  (the calls in the groups make dataclass fields)

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import partial, wraps
from typing import Annotated, Any, get_args

from typer import Option

from tpstream.problem import Selection
from tpstream.problems import FAMILIES, family_named

from .reading_flags import Reading

_ALL_METHODS = sorted({method for family in FAMILIES for method in family_named(family).methods})


def _option(
    panel: str, usage: str, text: str, choices: Sequence[str] = (), *, default: Any = None, short: str = ""
) -> Any:
    """A field of a group below. `usage` is the flag, followed by a placeholder if it takes a value."""
    flag, _, metavar = usage.partition(" ")
    shown: dict[str, Any] = {"metavar": metavar or None, "help": text, "rich_help_panel": panel, "show_default": False}
    option = Option(flag, *short.split(), autocompletion=(lambda: list(choices)) if choices else None, **shown)
    return field(default=default, metadata={"option": option})


_search, _budget, _saving, _output = (partial(_option, panel) for panel in ("Search", "Budget", "Saving", "Output"))


@dataclass(frozen=True)
class Question:
    """These decide the answer, so a snapshot is bound to them."""

    method: str | None = _search("--method NAME", "One of the family's methods, listed below.", _ALL_METHODS)
    all_optima: bool = _search("--all", "Find every optimal solution.", default=False)
    cutoff: str | None = _search("--cutoff V", "Keep only solutions as good as V.")


@dataclass(frozen=True)
class Running:
    time: str | None = _budget("--time 90s|2h|1:30:00", "End this invocation within so long.")
    memory: str | None = _budget("--memory 2GB", "Limit the process; by default to 75% of what is free.")
    gap: str | None = _budget("--gap 1%", "Stop when the bound is so near the best value.")
    steps: int | None = _budget("--steps N", "Stop after N steps of this invocation.")
    target: str | None = _budget("--target V", "Stop at a solution as good as V.")
    on_memory: str = _budget(
        "--on-memory stop|dive", "At the memory limit, stop or go on depth-first.", ["stop", "dive"], default="stop"
    )
    select: str | None = _search("--select RULE", "auto, depth, breadth, best or cyclic.", get_args(Selection))
    without: list[str] | None = _search(
        "--without TEST", "Switch off bound, dominance or infeasibility; may be repeated."
    )
    seed: int | None = _search("--seed N", "Seed the heuristics.")
    start: str | None = _search("--start RESULT.json", "Start from the solution of an earlier result.")
    workers: int = _search("--workers N", "Search on N cores.", default=1)
    cluster: str | None = _search("--cluster ADDRESS", "Search on the workers of a Dask scheduler.")
    checkpoint_every: str | None = _saving("--checkpoint-every 60s", "The time between saves.")
    accept_changed_code: bool = _saving(
        "--accept-changed-code", "Go on although your problem's code has changed.", default=False
    )
    json: bool = _output("--json", "Print the result as one JSON object.", default=False)
    stream: str | None = _output("--stream events|steps", "Print JSON lines as the search runs.", ["events", "steps"])
    events: str | None = _output("--events FILE", "Append the events to FILE as JSON lines.")
    output: str | None = _output(
        "--output FILE", "Write .json, .csv, .xlsx, or else the family's usual solution file.", short="-o"
    )
    quiet: bool = _output("--quiet", "Show no progress.", default=False, short="-q")
    log_json: bool = _output("--log-json", "Log progress to standard error as JSON.", default=False)


@dataclass(frozen=True)
class Saving:
    checkpoint: str | None = _saving("--checkpoint PATH", "Save here, not under ./checkpoints/.")
    no_checkpoint: bool = _saving("--no-checkpoint", "Do not save.", default=False)
    fresh: bool = _saving("--fresh", "Start again, and replace the saved run.", default=False)


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the members of each group of options, and hand the command the groups."""
    single: list[inspect.Parameter] = []
    groups: dict[str, tuple[Any, list[inspect.Parameter]]] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if members := _members(parameter.annotation):
            groups[name] = parameter.annotation, members
        else:
            single.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @wraps(command)
    def gather(**given: Any) -> None:
        for name, (group, members) in groups.items():
            given[name] = group(**{member.name: given.pop(member.name) for member in members})
        command(**given)

    flat = [*single, *(member for _, members in groups.values() for member in members)]
    gather.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather


def _members(group: Any) -> list[inspect.Parameter]:
    """Empty if it is no group."""
    if group is Reading:
        return Reading.parameters()
    members = []
    for each in fields(group) if is_dataclass(group) else ():
        annotation = Annotated[each.type, each.metadata["option"]]  # type: ignore[name-defined]
        kind = inspect.Parameter.KEYWORD_ONLY
        members.append(inspect.Parameter(each.name, kind, default=each.default, annotation=annotation))
    return members

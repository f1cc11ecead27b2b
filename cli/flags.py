"""The options of the commands, and their help."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Annotated, Any, get_args

from typer import Option

from tpstream.problem import Selection
from tpstream.problems import METHODS, ObjectiveName

_ALL_METHODS = sorted({method for methods in METHODS.values() for method in methods})
_OBJECTIVES = list(get_args(ObjectiveName))


def _option(panel: str, name: str, metavar: str | None, text: str, choices: list[str] | None = None) -> Any:
    complete = None if choices is None else lambda: choices
    return Option(
        *name.split(), metavar=metavar, help=text, rich_help_panel=panel, show_default=False, autocompletion=complete
    )


@dataclass(frozen=True)
class Reading:
    """The keywords of `load`."""

    instance: Annotated[
        str | None, _option("Input", "--instance", "NAME|NUMBER", "Which of the file's instances; numbers start at 1.")
    ] = None
    capacity: Annotated[
        str | None, _option("Input", "--capacity", "N", "The knapsack's capacity; needed for a CSV.")
    ] = None
    speed: Annotated[
        str | None, _option("Input", "--speed", "N", "For tsptw's places: the distance travelled in an hour.")
    ] = None
    objective: Annotated[
        str | None,
        _option("Job shop", "--objective", "NAME", f"{', '.join(_OBJECTIVES)}; by default the first.", _OBJECTIVES),
    ] = None
    setups: Annotated[
        str | None,
        _option("Job shop", "--setups", "FILE", "Changeovers between families: from,to,time and perhaps machine."),
    ] = None
    downtime: Annotated[
        str | None,
        _option("Job shop", "--downtime", "FILE", "When machines stand still: machine,start,end and perhaps every."),
    ] = None
    pause: Annotated[
        bool | None, _option("Job shop", "--pause", None, "Let an operation stop for downtime, and go on after it.")
    ] = None
    unit: Annotated[
        str | None, _option("Job shop", "--unit", "s|min|h|d", "The durations' unit, if their heading gives none.")
    ] = None
    columns: Annotated[
        list[str] | None,
        _option("Input", "--columns", "PART=HEADING,...", 'Which column plays which part, as in duration="Run time".'),
    ] = None
    ignore: Annotated[
        list[str] | None, _option("Input", "--ignore", "HEADING,...", "Leave these columns out, with no warning.")
    ] = None
    layout: Annotated[
        str | None, _option("Input", "--layout", "NAME", "The file's layout, where its content leaves a doubt.")
    ] = None
    header: Annotated[
        bool | None, _option("Input", "--header/--no-header", None, "Whether a table's first row is its header.")
    ] = None
    encoding: Annotated[
        str | None, _option("Input", "--encoding", "NAME", "The file's encoding, if it is not Unicode or Windows-1252.")
    ] = None


@dataclass(frozen=True)
class Question:
    """These decide the answer, so a snapshot is bound to them."""

    method: Annotated[
        str | None, _option("Search", "--method", "NAME", "One of the family's methods, listed below.", _ALL_METHODS)
    ] = None
    all_optima: Annotated[bool, _option("Search", "--all", None, "Find every optimal solution.")] = False
    cutoff: Annotated[str | None, _option("Search", "--cutoff", "V", "Keep only solutions as good as V.")] = None


@dataclass(frozen=True)
class Running:
    time: Annotated[
        str | None, _option("Budget", "--time", "90s|2h|1:30:00", "End this invocation within so long.")
    ] = None
    memory: Annotated[
        str | None, _option("Budget", "--memory", "2GB", "Limit the process; by default to 75% of what is free.")
    ] = None
    gap: Annotated[str | None, _option("Budget", "--gap", "1%", "Stop when the bound is so near the best value.")] = (
        None
    )
    steps: Annotated[int | None, _option("Budget", "--steps", "N", "Stop after N steps of this invocation.")] = None
    target: Annotated[str | None, _option("Budget", "--target", "V", "Stop at a solution as good as V.")] = None
    on_memory: Annotated[
        str,
        _option(
            "Budget", "--on-memory", "stop|dive", "At the memory limit, stop or go on depth-first.", ["stop", "dive"]
        ),
    ] = "stop"
    select: Annotated[
        str | None,
        _option("Search", "--select", "RULE", "auto, depth, breadth, best or cyclic.", list(get_args(Selection))),
    ] = None
    without: Annotated[
        list[str] | None,
        _option("Search", "--without", "TEST", "Switch off bound, dominance or infeasibility; may be repeated."),
    ] = None
    seed: Annotated[int | None, _option("Search", "--seed", "N", "Seed the heuristics.")] = None
    start: Annotated[
        str | None, _option("Search", "--start", "RESULT.json", "Start from the solution of an earlier result.")
    ] = None
    workers: Annotated[int, _option("Search", "--workers", "N", "Search on N cores.")] = 1
    cluster: Annotated[
        str | None, _option("Search", "--cluster", "ADDRESS", "Search on the workers of a Dask scheduler.")
    ] = None
    checkpoint_every: Annotated[
        str | None, _option("Saving", "--checkpoint-every", "60s", "The time between saves.")
    ] = None
    accept_changed_code: Annotated[
        bool, _option("Saving", "--accept-changed-code", None, "Go on although your problem's code has changed.")
    ] = False
    json: Annotated[bool, _option("Output", "--json", None, "Print the result as one JSON object.")] = False
    stream: Annotated[
        str | None,
        _option("Output", "--stream", "events|steps", "Print JSON lines as the search runs.", ["events", "steps"]),
    ] = None
    events: Annotated[str | None, _option("Output", "--events", "FILE", "Append the events to FILE as JSON lines.")] = (
        None
    )
    output: Annotated[
        str | None,
        _option("Output", "--output -o", "FILE", "Write .json, .csv, or else the family's usual solution file."),
    ] = None
    quiet: Annotated[bool, _option("Output", "--quiet -q", None, "Show no progress.")] = False
    log_json: Annotated[bool, _option("Output", "--log-json", None, "Log progress to standard error as JSON.")] = False


@dataclass(frozen=True)
class Saving:
    checkpoint: Annotated[
        str | None, _option("Saving", "--checkpoint", "PATH", "Save here, not under ./checkpoints/.")
    ] = None
    no_checkpoint: Annotated[bool, _option("Saving", "--no-checkpoint", None, "Do not save.")] = False
    fresh: Annotated[bool, _option("Saving", "--fresh", None, "Start again, and replace the saved run.")] = False


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each group above as options, and hand the command the groups."""
    parameters = inspect.signature(command).parameters
    groups = {
        name: p.annotation for name, p in parameters.items() if p.annotation in (Reading, Question, Running, Saving)
    }

    @wraps(command)
    def gather(**given: Any) -> None:
        made = {name: group(**{f.name: given.pop(f.name) for f in fields(group)}) for name, group in groups.items()}
        command(**given, **made)

    flat = [p for name, p in parameters.items() if name not in groups]
    flat += [p for group in groups.values() for p in inspect.signature(group).parameters.values()]
    gather.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    gather.__annotations__ = {p.name: p.annotation for p in flat}
    return gather

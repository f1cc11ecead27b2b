"""Snapshots of earlier releases whose search may have proved something false."""

from contextlib import suppress
from math import inf
from typing import Any, Protocol, cast, runtime_checkable

from ..compiled import CompiledProblem
from ..engine.auto.plain.repeats import answers_differ
from ..engine.auto.plain.visits import Visits
from ..engine.context import RunContext
from ..engine.control import Engine
from ..engine.incumbents import Candidate
from ..engine.plain.tree import PlainTree
from ..engine.rules import Rules
from ..errors import ProblemError
from ..problem import Problem, Solution
from ..system.log import logger


@runtime_checkable
class Doubting(Protocol):
    def doubt_about_format_1(self) -> str | None:
        """A sentence, if the release that wrote that format could go wrong on this instance."""


_LOST_NODES = (
    "This search was begun by tpstream 0.1.0, whose rule auto lost nodes where a problem's rules keep state, "
    "as these do."
)
#: A quarter of what the search had generated before its side searches began.
_TRIED_CHILDREN = 5000


def starts_again(engine: Engine, header: dict[str, Any]) -> bool:
    """If so, the engine is at its root, with the saved incumbent if that is sound."""
    return _redoes_format_1(engine, header) or _redoes_side_searches(engine, header)


def _redoes_format_1(engine: Engine, header: dict[str, Any]) -> bool:
    """Redo a doubtful search that has ended, or whose incumbent fails. Any other keeps its work, and gets a note."""
    problem, counters = engine.problem, header["counters"]
    is_format_1 = "notes" not in counters
    if not (is_format_1 and isinstance(problem, Doubting) and (doubt := problem.doubt_about_format_1())):
        return False
    best = _saved_incumbent(engine, header)
    if header["result"]["active"] and (best or counters["value"] is None):
        engine.context.note(f"{doubt} To be sure, start afresh with --fresh.")
        return False
    _start_again(engine, best, doubt)
    return True


def _redoes_side_searches(engine: Engine, header: dict[str, Any]) -> bool:
    """Beams and rounds once ran without a guard. A user's search is redone if its rules do not repeat themselves."""
    counters = header["counters"]
    had_side_searches = counters.get("side_steps") or (counters.get("auto") or {}).get("progress", {}).get("repeatable")
    if "written" in counters or header["family"] or not had_side_searches:
        return False
    problem = engine.problem
    if not isinstance(problem, Problem):
        from ..engine.compiled.adapter import as_plain  # imports numba

        problem = as_plain(cast("CompiledProblem", problem))
    visits = Visits(problem)
    if not answers_differ(visits.recording(), RunContext(problem, Rules()), _TRIED_CHILDREN):
        return False
    _start_again(engine, _saved_incumbent(engine, header), _LOST_NODES)
    engine.watch.check()
    if isinstance(engine.tree, PlainTree):  # the rules may not give again what they gave in the trial
        engine.tree.adopt(visits.states(), visits.replaying())
    elif engine.watch.written:
        engine.incumbents.add_notes({f"{_LOST_NODES} For a proof, start afresh with --fresh.": engine.tree.root_bound})
    return True


def _saved_incumbent(engine: Engine, header: dict[str, Any]) -> Candidate | None:
    if header["counters"]["value"] is not None:
        with suppress(ProblemError):
            return engine.incumbents.vet(Solution(header["counters"]["value"], header["result"]["solution"]))
    return None


def _start_again(engine: Engine, best: Candidate | None, reason: str) -> None:
    logger().warning(f"{reason} It starts again.")
    # That a program is unbounded is a proof too, and not a solution to keep.
    engine.incumbents.update([best] if best and best.cost > -inf else [], inf)
    engine.start()

"""Snapshots of earlier releases whose search may have proved something false."""

from contextlib import suppress
from math import inf

from ..compiled import CompiledProblem
from ..engine.auto.plain.repeats import answers_differ
from ..engine.auto.plain.visits import Visits
from ..engine.context import RunContext
from ..engine.control import Engine
from ..engine.incumbents import Candidate
from ..engine.plain.tree import PlainTree
from ..engine.rules import Rules
from ..errors import ProblemError
from ..family import Family
from ..problem import Problem, Solution
from ..system.log import logger
from .families import upgrades_of
from .headers import FIRST_VERSION, Header

_LOST_NODES = (
    "This search was begun by tpstream 0.1.0, whose rule auto lost nodes where a problem's rules keep state, "
    "as these do."
)
_MAY_HAVE_LOST_NODES = (
    "This search was begun by tpstream 0.1.0, whose rule auto lost nodes where a problem's rules skip states that "
    "they have seen. These rules keep state in {names}. Unless that is a mere cache, start afresh with --fresh."
)
#: A quarter of what the search had generated before its side searches began.
_TRIED_CHILDREN = 5000


def starts_again(engine: Engine, header: Header) -> bool:
    """If so, the engine is at its root, with the saved incumbent if that is sound."""
    return _redoes_format_1(engine, header) or _redoes_side_searches(engine, header)


def _redoes_format_1(engine: Engine, header: Header) -> bool:
    """Redo a doubtful search that has ended, or whose incumbent fails. Any other keeps its work, and gets a note."""
    problem = engine.problem
    if header["format"] != 1 or not isinstance(problem, Family):
        return False
    doubt = upgrades_of(problem).doubt_about_format_1(problem)
    if doubt is None:
        return False
    best = _saved_incumbent(engine, header)
    incumbent_fails = best is None and header["counters"]["value"] is not None
    if header["result"]["active"] and not incumbent_fails:
        engine.context.note(f"{doubt} To be sure, start afresh with --fresh.")
        return False
    _start_again(engine, best, doubt)
    return True


def _redoes_side_searches(engine: Engine, header: Header) -> bool:
    """Beams and rounds once ran without a guard. A user's search is redone if its rules do not repeat themselves."""
    if header["version"] != FIRST_VERSION or header["family"] or not _had_side_searches(header):
        return False
    problem = engine.problem
    if isinstance(problem, CompiledProblem):
        from ..engine.compiled.adapter import as_plain  # imports numba

        problem = as_plain(problem)
    assert isinstance(problem, Problem)
    visits = Visits(problem)
    if not answers_differ(visits.recording(), RunContext(problem, Rules()), _TRIED_CHILDREN):
        _disclose_state(engine)
        return False
    _start_again(engine, _saved_incumbent(engine, header), _LOST_NODES)
    engine.watch.check()
    if isinstance(engine.tree, PlainTree):  # the rules may not give again what they gave in the trial
        engine.tree.adopt(visits.states(), visits.replaying())
    elif engine.watch.written:
        engine.incumbents.add_notes({f"{_LOST_NODES} For a proof, start afresh with --fresh.": engine.tree.root_bound})
    return True


def _disclose_state(engine: Engine) -> None:
    """The trial sees only the top of the tree. Rules that have written in it may begin to skip states later."""
    engine.watch.check()
    if engine.watch.written:
        text = _MAY_HAVE_LOST_NODES.format(names=", ".join(sorted(engine.watch.written)))
        logger().warning(text)
        engine.context.note(text)


def _had_side_searches(header: Header) -> bool:
    counters = header["counters"]
    were_cleared_to_start = counters["auto"] and counters["auto"]["progress"].get("repeatable")
    return bool(counters["side_steps"] or were_cleared_to_start)


def _saved_incumbent(engine: Engine, header: Header) -> Candidate | None:
    if header["counters"]["value"] is not None:
        with suppress(ProblemError):
            return engine.incumbents.vet(Solution(header["counters"]["value"], header["result"]["solution"]))
    return None


def _start_again(engine: Engine, best: Candidate | None, reason: str) -> None:
    logger().warning(f"{reason} It starts again.")
    # That a program is unbounded is a proof too, and not a solution to keep.
    if best and best.cost > -inf:
        engine.incumbents.update([best], inf)
    engine.start()

"""Snapshots of format 1 whose search may have proved something false."""

from contextlib import suppress
from math import inf
from typing import Any, Protocol, runtime_checkable

from ..engine.base import Engine
from ..errors import ProblemError
from ..problem import Solution
from ..system.log import logger


@runtime_checkable
class Doubting(Protocol):
    def doubt_about_format_1(self) -> str | None:
        """A sentence, if the release that wrote that format could go wrong on this instance."""


def starts_again(engine: Engine, header: dict[str, Any]) -> bool:
    """Redo a doubtful search that has ended, or whose incumbent fails. Any other keeps its work, and gets a note."""
    problem, counters = engine.problem, header["counters"]
    is_format_1 = "notes" not in counters
    if not (is_format_1 and isinstance(problem, Doubting) and (doubt := problem.doubt_about_format_1())):
        return False
    best = None
    if counters["value"] is not None:
        with suppress(ProblemError):
            best = engine.incumbents.vet(Solution(counters["value"], header["result"]["solution"]))
    if header["result"]["active"] and (best or counters["value"] is None):
        engine.note(f"{doubt} To be sure, start afresh with --fresh.")
        return False
    logger().warning(f"{doubt} It starts again.")
    # That a program is unbounded is a proof too, and not a solution to keep.
    engine.update([best] if best and best.cost > -inf else [], inf)
    engine.start()
    return True

"""Rounds of rising cutoffs, as in iterative deepening with controlled re-expansion (Sarkar and others, 1991).

A round searches the whole tree depth-first for solutions below its cutoff. When it ends, the cutoff is a proved bound.
Each round is to take a few times the work of the last, so that the earlier ones add little.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from math import exp, inf, log
from typing import TYPE_CHECKING, Any

from ...problem import Value
from ..incumbents import float_below
from ..tally import work_of
from .allowance import Allowance

if TYPE_CHECKING:
    from ..base import Engine

_GROWTH = 4
#: A round that takes so many times the work of the last was too bold, and is given up.
_OVERSHOOT = 64
_NEGLIGIBLE_WORK = 200
_FIRST_RISE = 1 / 256  # of the gap
#: The part of a proof's work that may go to rounds, which the proof does not need.
_AFFORDABLE = 0.08
_TALLY = ("steps", "generated", "deepest", "last_work")


@dataclass
class Progress:
    #: The tree's bound, from which the cutoffs rise.
    origin: Value = -inf
    #: That of the round in hand, if there is one, and how far above the last it lies.
    cutoff: Value | None = None
    rise: float = 0
    #: The cutoff and the work of each round that came to its end.
    finished: list[tuple[Value, int]] = field(default_factory=list)
    #: Of all the rounds before the one in hand.
    work: int = 0


class Rounds:
    stored_name = "rounds"

    def __init__(self, engine: "Engine", allowance: Allowance) -> None:
        self._engine, self._allowance, self.progress = engine, allowance, Progress()

    @cached_property
    def _tree(self) -> "Engine":
        return self._engine.fork("depth")

    @property
    def _running(self) -> bool:
        return self.progress.cutoff is not None

    @property
    def in_turn(self) -> bool:
        return self._running and work_of(self._tree.tally) < self._tree.tally.last_work

    @property
    def work(self) -> int:
        return self.progress.work + (work_of(self._tree.tally) if self._running else 0)

    @property
    def size(self) -> int:
        return self._tree.active + self._tree.table_size if self._running else 0

    @property
    def is_last(self) -> bool:
        """Whether the round in hand has no tighter cutoff than the tree, so that the two do the same search."""
        return self.progress.cutoff is not None and self.progress.cutoff >= self._engine.incumbents.threshold().limit

    @property
    def ahead(self) -> bool:
        """Whether it has got further than the tree."""
        return self._running and work_of(self._tree.tally) > work_of(self._engine.tally)

    def sweep(self) -> None:
        if self._running:
            self._tree.sweep()

    def begin_turn(self, length: int) -> int:
        """Returns the work that is to be charged for it."""
        if self.in_turn:
            return 0
        if not self._running:
            self._start_round()
        if self._running:
            self._allowance.purge_table(self._tree)
            self._tree.tally.last_work = work_of(self._tree.tally) + length
        return length

    def advance(self, headroom: int, most_work: int, confirm: Callable[[], bool]) -> bool:
        """Until the turn ends, the heuristic is due or `most_work` is done. False if out of memory.

        A round that has come to its end proves its cutoff only if `confirm()` holds.
        """
        if not self._running:
            return True
        tree, progress = self._tree, self.progress
        if tree.active and not self._expand(headroom, most_work):
            return False
        if not tree.active:
            self._end_round(finished=confirm())
        elif (
            not self.in_turn
            and work_of(tree.tally) > _OVERSHOOT * self._last()[1]
            and self._cutoff(1 / 4) < self._cutoff()
        ):
            self._end_round(finished=False)
            progress.rise /= 4
        return True

    def _expand(self, headroom: int, most_work: int) -> bool:
        tally = self._tree.tally
        first, end_of_turn = tally.steps, tally.last_work
        tally.last_work = min(end_of_turn, work_of(tally) + most_work)
        try:
            return self._tree.expand_until(first + self._engine.steps_to_portion(), False, headroom)
        finally:  # a stop may abandon one step after others were taken
            self._engine.side_steps += tally.steps - first
            tally.last_work = end_of_turn

    def _last(self) -> tuple[Value, int]:
        cutoff, work = self.progress.finished[-1] if self.progress.finished else (self.progress.origin, 0)
        return cutoff, max(work, _NEGLIGIBLE_WORK)

    def _cutoff(self, part: float = 1) -> Value:
        """Whole if the values seem to be, since anything between them would prove no more."""
        last, best, rise = self._last()[0], self._engine.incumbents.cost, part * self.progress.rise
        return (
            int(last) + max(round(rise), 1)
            if last % 1 == 0 and (best == inf or best % 1 == 0)
            else float_below(last) + rise
        )

    def _start_round(self) -> None:
        engine, progress = self._engine, self.progress
        if progress.origin == -inf:
            progress.origin = engine.root_bound if engine.root_bound > -inf else engine.bound()
            if not abs(float_below(progress.origin)) < 1e300:  # there is nothing to rise from
                progress.origin = -inf
                return
            gap = float_below(engine.incumbents.threshold().limit - progress.origin)
            progress.rise = _FIRST_RISE * (gap if gap < inf else abs(float_below(progress.origin)) or 1)
        tree = self._tree
        tree.ceiling, tree.tally.steps = self._cutoff(), 0
        tree.clear()
        tree.sweep()
        tree.start()
        progress.cutoff = tree.ceiling

    def _end_round(self, finished: bool) -> None:
        progress, tree, work = self.progress, self._tree, work_of(self._tree.tally)
        if finished:
            last, before = self._last()
            if work > _NEGLIGIBLE_WORK and progress.finished:
                before = progress.finished[-1][1]
            factor = log(_GROWTH) / log(max(work / before, 1.01))
            progress.rise = min(float_below(tree.ceiling - last) * min(max(factor, 0.2), 2), 1e300)
            progress.finished = [*progress.finished[-15:], (tree.ceiling, work)]
            self._engine.prove(tree.ceiling)
        progress.work, progress.cutoff = self.work, None
        tree.clear()

    def work_to_proof(self) -> float | None:
        """Extrapolated to the incumbent: exponentially to three times the last cutoff's height, then as a power."""
        progress, limit = self.progress, self._engine.incumbents.threshold().limit
        points = progress.finished[-2:] if self._last()[1] > _NEGLIGIBLE_WORK else []
        if progress.cutoff is not None and points and work_of(self._tree.tally) > _GROWTH * points[-1][1]:
            points = [points[-1], (progress.cutoff, work_of(self._tree.tally))]
        if len(points) < 2 or not progress.origin < points[0][0] < points[1][0] < limit < inf:
            return None
        (low, less), (high, work) = ((float_below(cutoff - progress.origin), work) for cutoff, work in points)
        goal = float_below(limit - progress.origin)
        rate, bend = max(log(work / less), 0) / max(high - low, 1e-300), min(goal, 3 * high)
        return work * exp(min(rate * (bend - high + bend * log(goal / bend)), 200))

    def proof_looks_far(self) -> bool:
        return self.work < _AFFORDABLE * (self.work_to_proof() or 0)

    def items(self) -> Iterator[tuple[str, Any]]:
        yield "progress", vars(self.progress)
        if self._running:
            yield "tally", [getattr(self._tree.tally, name) for name in _TALLY]
            yield from (("entry", item) for item in self._tree.entries())
            held = chain(self._tree.nodes(), *(batch.items for batch in self._tree.lent.values()))
            yield from (("node", item) for item in held)

    def admit(self, kind: str, value: Any) -> None:
        if kind == "progress":
            value.pop("steps", None)  # early snapshots repeat the header's `side_steps` here
            self.progress = Progress(**value)
            if self.progress.cutoff is not None:
                self._tree.ceiling = self.progress.cutoff
                self._tree.sweep()
        elif kind == "tally":
            for name, count in zip(_TALLY, value, strict=True):
                setattr(self._tree.tally, name, count)
        elif kind == "node":
            self._tree.admit([value])
        elif self._tree.uses_dominance:
            self._tree.admit_entries([value])

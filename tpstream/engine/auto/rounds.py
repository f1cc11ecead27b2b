"""Rounds of rising cutoffs, as in iterative deepening with controlled re-expansion (Sarkar and others, 1991).

A round searches the whole tree depth-first for solutions below its cutoff. When it ends, the cutoff is a proved bound.
Each round is to take a few times the work of the last, so that the earlier ones add little.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import exp, inf, log
from typing import Any, NamedTuple

from ...problem import Value
from ..incumbents import float_below
from ..order import DEPTH_FIRST
from ..tally import work_of
from ..tree import Tree
from .allowance import Allowance
from .guard import Guard
from .tuning import Tuning

_SAVED_TALLY = ("steps", "generated", "deepest", "last_work")
_ROUNDS_REMEMBERED = 16
#: These keep the arithmetic finite.
_HUGE, _TINY, _LEAST_GROWTH, _MOST_EXPONENT = 1e300, 1e-300, 1.01, 200


class Round(NamedTuple):
    cutoff: Value
    work: int


@dataclass
class Progress:
    #: The tree's bound, from which the cutoffs rise.
    origin: Value = -inf
    #: That of the round in hand, if there is one, and how far above the last it lies.
    cutoff: Value | None = None
    rise: float = 0
    #: The cutoff and the work of each round that came to its end. A snapshot holds them as bare tuples.
    finished: list[tuple[Value, int]] = field(default_factory=list)
    #: Of all the rounds before the one in hand.
    work: int = 0


class Rounds:
    stored_name = "rounds"

    def __init__(self, main: Tree, guard: Guard, allowance: Allowance, tuning: Tuning) -> None:
        self._main = main
        self._incumbents = main.incumbents
        self._guard = guard
        self._allowance = allowance
        self._tuning = tuning
        self._progress = Progress()
        #: The steps of all rounds since this object was made.
        self.steps = 0

    @cached_property
    def _tree(self) -> Tree:
        return self._guard.side_tree(DEPTH_FIRST)

    @property
    def _running(self) -> bool:
        return self._progress.cutoff is not None

    @property
    def _work_in_hand(self) -> int:
        return work_of(self._tree.tally) if self._running else 0

    @property
    def in_turn(self) -> bool:
        return self._running and self._work_in_hand < self._tree.tally.last_work

    @property
    def work(self) -> int:
        return self._progress.work + self._work_in_hand

    @property
    def size(self) -> int:
        return self._tree.store.active + self._tree.store.table.size if self._running else 0

    @property
    def is_last(self) -> bool:
        """Whether the round in hand has no tighter cutoff than the tree, so that the two do the same search."""
        cutoff = self._progress.cutoff
        return cutoff is not None and cutoff >= self._incumbents.threshold().limit

    @property
    def ahead(self) -> bool:
        """Whether the round in hand has got further than the tree."""
        return self._work_in_hand > work_of(self._main.tally)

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
            self._tree.tally.last_work = self._work_in_hand + length
        return length

    def advance(self, headroom: int, most_steps: int, most_work: int, confirm: Callable[[], bool]) -> bool:
        """Until the turn ends, or `most_steps` or `most_work` are done. False if out of memory.

        A round that has come to its end proves its cutoff only if `confirm()` holds.
        """
        if not self._running:
            return True
        store = self._tree.store
        if store.active and not self._expand(headroom, most_steps, most_work):
            return False
        if not store.active:
            if confirm():
                self._conclude_round()
            self._drop_round()
        elif not self.in_turn and self._was_too_bold():
            self._drop_round()
            self._progress.rise /= self._tuning.retreat_divisor
        return True

    def _expand(self, headroom: int, most_steps: int, most_work: int) -> bool:
        tally = self._tree.tally
        first, end_of_turn = tally.steps, tally.last_work
        tally.last_work = min(end_of_turn, work_of(tally) + most_work)
        try:
            return self._tree.expand_until(first + most_steps, False, headroom)
        finally:
            self.steps += tally.steps - first
            tally.last_work = end_of_turn

    def _was_too_bold(self) -> bool:
        """Whether the round in hand takes too long, and a lower cutoff is to be had."""
        rise = self._progress.rise
        if self._work_in_hand <= self._tuning.overshoot * self._last().work:
            return False
        return self._cutoff_after(rise / self._tuning.retreat_divisor) < self._cutoff_after(rise)

    def _last(self) -> Round:
        """The last round that came to its end, or the origin. Its work is at least the negligible."""
        progress = self._progress
        cutoff, work = progress.finished[-1] if progress.finished else (progress.origin, 0)
        return Round(cutoff, max(work, self._tuning.negligible_work))

    def _cutoff_after(self, rise: float) -> Value:
        """Whole if the values seem to be, since anything between them would prove no more."""
        last, best = self._last().cutoff, self._incumbents.cost
        values_seem_whole = last % 1 == 0 and (best == inf or best % 1 == 0)
        if values_seem_whole:
            return int(last) + max(round(rise), 1)
        return float_below(last) + rise

    def _start_round(self) -> None:
        progress = self._progress
        if progress.origin == -inf and not self._find_origin():
            return
        tree = self._tree
        tree.ceiling = self._cutoff_after(progress.rise)
        tree.tally.steps = 0
        tree.store.clear()
        tree.sweep()
        tree.start()
        progress.cutoff = tree.ceiling

    def _find_origin(self) -> bool:
        """False while there is no bound to rise from."""
        main = self._main
        origin = main.root_bound if main.root_bound > -inf else main.bound()
        size = abs(float_below(origin))
        if size >= _HUGE:
            return False
        gap = float_below(self._incumbents.threshold().limit - origin)
        if gap == inf:  # there is no incumbent yet
            gap = size or 1
        self._progress.origin = origin
        self._progress.rise = self._tuning.first_rise * gap
        return True

    def _conclude_round(self) -> None:
        """Prove its cutoff, and choose the next rise from how much the work has grown."""
        progress, tuning = self._progress, self._tuning
        cutoff, work, last = self._tree.ceiling, self._work_in_hand, self._last()
        work_before = last.work
        if work > tuning.negligible_work and progress.finished:
            _, work_before = progress.finished[-1]
        factor = log(tuning.round_growth) / log(max(work / work_before, _LEAST_GROWTH))
        factor = min(max(factor, tuning.least_rise_factor), tuning.most_rise_factor)
        progress.rise = min(float_below(cutoff - last.cutoff) * factor, _HUGE)
        progress.finished = [*progress.finished, (cutoff, work)][-_ROUNDS_REMEMBERED:]
        self._incumbents.prove(cutoff)

    def _drop_round(self) -> None:
        self._progress.work = self.work
        self._progress.cutoff = None
        self._tree.store.clear()

    def proof_looks_far(self) -> bool:
        return self.work < self._tuning.affordable_part * self._work_to_proof()

    def _work_to_proof(self) -> float:
        """The work of the last two rounds, extrapolated to the incumbent. It is 0 where there is no basis."""
        origin, limit = self._progress.origin, self._incumbents.threshold().limit
        rounds = self._telling_rounds()
        if len(rounds) < 2:
            return 0
        earlier, later = rounds
        if not origin < earlier.cutoff < later.cutoff < limit < inf:
            return 0
        low, high, goal = (float_below(value - origin) for value in (earlier.cutoff, later.cutoff, limit))
        rate = max(log(later.work / earlier.work), 0) / max(high - low, _TINY)
        bend = min(goal, self._tuning.exponential_reach * high)  # from here on, the work grows as a power
        exponent = rate * (bend - high + bend * log(goal / bend))
        return later.work * exp(min(exponent, _MOST_EXPONENT))

    def _telling_rounds(self) -> list[Round]:
        """The last two. The one in hand counts once it has taken longer than it was meant to."""
        progress, tuning = self._progress, self._tuning
        if self._last().work <= tuning.negligible_work:
            return []
        rounds = [Round(*finished) for finished in progress.finished[-2:]]
        if progress.cutoff is not None and self._work_in_hand > tuning.round_growth * rounds[-1].work:
            return [rounds[-1], Round(progress.cutoff, self._work_in_hand)]
        return rounds

    def items(self) -> Iterator[tuple[str, Any]]:
        yield "progress", vars(self._progress)
        if self._running:
            tally, store = self._tree.tally, self._tree.store
            yield "tally", [getattr(tally, name) for name in _SAVED_TALLY]
            yield from (("entry", item) for item in store.table.items())
            yield from (("node", item) for item in store.items_with_lent())

    def admit(self, kind: str, value: Any) -> None:
        if kind == "progress":
            self._progress = Progress(**value)
            if self._progress.cutoff is not None:
                self._tree.ceiling = self._progress.cutoff
                self._tree.sweep()
        elif kind == "tally":
            for name, count in zip(_SAVED_TALLY, value, strict=True):
                setattr(self._tree.tally, name, count)
        elif kind == "node":
            self._tree.store.admit([value])
        elif self._tree.uses_dominance:
            self._tree.store.table.admit([value])

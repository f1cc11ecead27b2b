"""The selection rule `auto`: best-first within an allowance of memory, then depth-first below the best node.

Beside the tree run two searches of copies of its nodes, whose expansions are not steps: beams look for solutions, and
rounds of rising cutoffs raise the bound. All three take turns by counted work, which is steps plus generated nodes.
A guard sees to it that rules which keep state, such as a table of visited states, lose no node to those two.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...problem import defines
from ..tally import NEVER, work_of
from .allowance import Allowance
from .beam import Beam
from .rounds import Rounds

if TYPE_CHECKING:
    from ..base import Engine

#: The tree starts alone, so that a small search wastes nothing. Without a heuristic it makes cyclic passes meanwhile.
_WORK_ALONE = 20_000
#: One dive has stalled when it has taken so much of all the tree's work.
_STALLED = 0.5
_SHORTEST_TURN, _LONGEST_TURN = 64, 50_000
#: What a side search may do for each unit of the tree's work, while the proof looks near and while it looks far.
_ROUNDS_NEAR, _ROUNDS_FAR, _ROUNDS_FAR_ALONE = 0.02, 3.0, 6.0
_BEAM_NEAR, _BEAM_STALLED, _BEAM_FAR = 0.1, 2.0, 6.0


@dataclass
class Progress:
    """With the side searches' own, all that a snapshot needs."""

    cyclic: bool
    #: Whether the problem may branch a state again; None until a side search first needs to know.
    repeatable: bool | None = None
    #: The tree's work when its turn began.
    turn_began: int = 0
    #: The fewest active nodes since the dives began, and the tree's work at that time.
    fewest: int = NEVER
    fewest_at: int = 0
    #: The work that each side search may do before the tree's next turn.
    beam_credit: float = 0
    rounds_credit: float = 0


class Auto:
    def __init__(self, engine: "Engine") -> None:
        problem = engine.problem
        bounded = defines(problem, "bound") and "bound" not in engine.rules.without
        unaided = bounded and not defines(problem, "improve")
        self._engine, self.allowance = engine, Allowance(engine)
        self._progress = Progress(cyclic=unaided)
        self._left_the_root = False  # a bound never falls, so a resumed run need only look again
        self.guard = engine.new_guard(self.allowance) if bounded else None
        self.rounds = Rounds(engine, self.allowance) if self.guard else None
        self.beam = engine.new_beam(self.allowance) if self.guard and unaided else None
        engine.tally.last_work = 0
        engine.reorder(unaided)

    @property
    def due(self) -> bool:
        """Whether the tree's turn is over."""
        return bool(work_of(self._engine.tally) >= self._engine.tally.last_work)

    def take_turn(self, headroom: int) -> bool:
        """Do a little of a side search, or else start the tree's next turn. False if out of memory."""
        progress, beam, rounds, guard = self._progress, self.beam, self.rounds, self.guard
        if guard is None or self._engine.tally.diving or progress.repeatable is False:
            self.settle()
            self.beam = self.rounds = self.guard = None
            self.allowance.has_own_table = self.has_stood_down
        elif progress.repeatable is None and max(progress.beam_credit, progress.rounds_credit) > 0:
            progress.repeatable = guard.clears_start()
            return True
        elif guard.room <= 0:
            self.settle()
            return True
        elif beam and progress.beam_credit > 0:
            progress.beam_credit -= beam.advance()
            return True
        elif rounds and (rounds.in_turn or progress.rounds_credit > 0):
            progress.rounds_credit -= rounds.begin_turn(self._turn_length())
            return rounds.advance(headroom, guard.room, self._confirm)
        self._keep_to_allowance()
        self._start_turn()
        return True

    def settle(self) -> None:
        if self.guard and self.guard.is_holding:
            self._confirm()

    def _confirm(self) -> bool:
        """Whether the side searches have met rules that repeat themselves. If not, they end for good."""
        if self.guard and not self.guard.confirm():
            self._progress.repeatable = False
        return bool(self._progress.repeatable)

    @property
    def has_stood_down(self) -> bool:
        """Whether it does without its side searches because the rules keep state, or may."""
        return self._progress.repeatable is False

    def _keep_to_allowance(self) -> None:
        engine, tally, progress = self._engine, self._engine.tally, self._progress
        self.allowance.measure_nodes()
        self.allowance.purge_table(engine)
        limit, work = self.allowance.tree_nodes, work_of(tally)
        if progress.cyclic and (work >= _WORK_ALONE or engine.active >= limit // 2):
            progress.cyclic = False
            engine.reorder(cyclic=False)
        if engine.active >= limit:
            tally.dive_from = min(tally.dive_from, tally.generated)
        elif engine.active < limit // 2 and tally.dive_from != NEVER:
            tally.dive_from = progress.fewest = NEVER
            engine.reorder(cyclic=False)
        if tally.dive_from == NEVER or engine.active < progress.fewest:
            progress.fewest, progress.fewest_at = NEVER if tally.dive_from == NEVER else engine.active, work

    def _start_turn(self) -> None:
        tally, progress = self._engine.tally, self._progress
        done = min(work_of(tally) - progress.turn_began, _LONGEST_TURN)
        progress.turn_began, tally.last_work = work_of(tally), work_of(tally) + self._turn_length()
        if work_of(tally) >= _WORK_ALONE or (self.beam and not progress.cyclic):
            progress.beam_credit += done * self._beam_share()
            progress.rounds_credit += done * self._rounds_share()

    def _turn_length(self) -> int:
        """Outside a dive, a turn may add as many nodes as it does work."""
        tally = self._engine.tally
        limit = self.allowance.tree_nodes
        longest = max(limit - self._engine.active, limit // 8) if tally.dive_from == NEVER else _LONGEST_TURN
        return max(min(work_of(tally) // 16, longest, _LONGEST_TURN), _SHORTEST_TURN)

    def _beam_share(self) -> float:
        if not self.beam or self._engine.incumbents.cost <= self._engine.root_bound:
            return 0
        if self.beam.fruitful or (self.rounds and self.rounds.proof_looks_far()):
            return _BEAM_FAR
        stalled = self._progress.fewest_at < (1 - _STALLED) * work_of(self._engine.tally)
        return _BEAM_STALLED if stalled or self._on_a_plateau() else _BEAM_NEAR

    def _on_a_plateau(self) -> bool:
        """Whether the tree's bound is still the root's, with more than one round to go."""
        if self._left_the_root or not self.rounds or self.rounds.is_last:
            return False
        engine = self._engine
        least = min([engine.least_bound(), *(batch.bound for batch in engine.lent.values())])
        self._left_the_root = least > engine.root_bound
        return not self._left_the_root

    def _rounds_share(self) -> float:
        if not self.rounds:
            return 0
        if self.rounds.is_last:
            return _ROUNDS_FAR_ALONE * self.rounds.ahead
        if self.rounds.proof_looks_far():
            return _ROUNDS_FAR if self.beam else _ROUNDS_FAR_ALONE
        return 1 if self.rounds.work < _WORK_ALONE / 2 else _ROUNDS_NEAR  # enough for a first estimate

    def _sides(self) -> dict[str, Beam | Rounds]:
        return {side.stored_name: side for side in (self.beam, self.rounds) if side}

    @property
    def size(self) -> int:
        """The nodes and entries that the side searches add to a snapshot."""
        return sum(side.size for side in self._sides().values())

    def counters(self) -> dict[str, Any]:
        tally = self._engine.tally
        marks = {"last_work": tally.last_work, "dive_from": tally.dive_from}
        return {"tally": marks, "progress": vars(self._progress), "allowance": self.allowance.counters()}

    def restore(self, counters: dict[str, Any]) -> None:
        """Before the tree's nodes are admitted."""
        tally = self._engine.tally
        tally.last_work, tally.dive_from = (int(counters["tally"][name]) for name in ("last_work", "dive_from"))
        self._progress = Progress(**counters["progress"])
        self.allowance.restore(counters["allowance"])
        self._engine.reorder(self._progress.cyclic)

    def items(self) -> Iterator[list[Any]]:
        """The side searches, as items for `admit`."""
        return ([name, *item] for name, side in self._sides().items() for item in side.items())

    def admit(self, items: Iterable[list[Any]]) -> None:
        for name, kind, value in items:
            if side := self._sides().get(name):
                side.admit(kind, value)

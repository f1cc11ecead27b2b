"""The selection rule `auto`: best-first within an allowance of memory, then depth-first below the best node.

Beside the tree run two searches of copies of its nodes, whose expansions are not steps: beams look for solutions, and
rounds of rising cutoffs raise the bound. All three take turns by counted work, which is steps plus generated nodes.
A guard sees to it that rules which keep state, such as a table of visited states, lose no node to those two.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from ...problem import defines
from ..order import BEST_FIRST, CYCLIC
from ..plain.tree import PlainTree
from ..selection import SelectionRule
from ..tally import NEVER, work_of
from ..tree import Tree
from .allowance import Allowance
from .beam import Beam
from .guard import Guard
from .plain.beam import PlainBeam
from .plain.guard import guard_for as plain_guard_for
from .rounds import Rounds
from .tuning import Tuning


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


class Auto(SelectionRule):
    tuning: ClassVar[Tuning] = Tuning()
    dives_at_memory_limit = True  # the allowance is only counted, so it may prove too generous

    def __init__(self, tree: Tree) -> None:
        super().__init__(tree)
        problem, tuning = tree.context.problem, self.tuning
        has_bound = defines(problem, "bound") and "bound" not in tree.context.rules.without
        needs_solutions = has_bound and not defines(problem, "improve")
        is_plain = isinstance(tree, PlainTree)
        self._tree = tree
        self._progress = Progress(cyclic=needs_solutions)
        self._left_the_root = False  # a bound never falls, so a resumed run need only look again
        self.allowance = Allowance(
            tree, tuning, tuning.plain_node_allowance if is_plain else tuning.compiled_node_allowance
        )
        self.guard: Guard | None = None
        self.beam: Beam | None = None
        self.rounds: Rounds | None = None
        if has_bound:
            self._prepare_side_searches(with_beam=needs_solutions)
        tree.tally.last_work = 0
        self._arrange()

    def _prepare_side_searches(self, with_beam: bool) -> None:
        """There are none where no guard can keep them from harming the tree."""
        tree, allowance, tuning = self._tree, self.allowance, self.tuning
        if isinstance(tree, PlainTree):
            self.guard = plain_guard = plain_guard_for(tree, allowance, tuning)
            if plain_guard and with_beam:
                self.beam = PlainBeam(tree, plain_guard, allowance, tuning)
        else:
            from .compiled.beam import CompiledBeam  # these import numba
            from .compiled.guard import guard_for as compiled_guard_for

            self.guard = compiled_guard = compiled_guard_for(tree, allowance.copied_bytes)
            if compiled_guard and with_beam:
                self.beam = CompiledBeam(tree, compiled_guard, allowance, tuning)
        if self.guard:
            self.rounds = Rounds(tree, self.guard, allowance, tuning)

    def _arrange(self) -> None:
        self._tree.store.arrange(CYCLIC if self._progress.cyclic else BEST_FIRST)

    @property
    def is_due(self) -> bool:
        return bool(work_of(self._tree.tally) >= self._tree.tally.last_work)

    def take_turn(self, headroom: int, most_steps: int) -> bool:
        """Do a little of a side search, or else start the tree's next turn."""
        progress, beam, rounds, guard = self._progress, self.beam, self.rounds, self.guard
        if guard is None or self._tree.tally.diving or self.has_stood_down:
            self._end_side_searches()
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
            return self._advance_rounds(rounds, guard, headroom, most_steps)
        self._keep_to_allowance()
        self._start_trees_turn()
        return True

    def _advance_rounds(self, rounds: Rounds, guard: Guard, headroom: int, most_steps: int) -> bool:
        self._progress.rounds_credit -= rounds.begin_turn(self._turn_length())
        first = rounds.steps
        try:
            return rounds.advance(headroom, most_steps, guard.room, self._confirm)
        finally:  # a stop may abandon one step after others were taken
            self.side_steps += rounds.steps - first

    def _end_side_searches(self) -> None:
        self.settle()
        self.beam = self.rounds = self.guard = None
        self.allowance.has_own_table = self.has_stood_down

    def sweep(self) -> None:
        if self.rounds:
            self.rounds.sweep()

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
        return self._progress.repeatable is False

    def for_worker(self) -> SelectionRule:
        """One long dive below the nodes of each loan."""
        tree = self._tree
        tree.tally.last_work = NEVER
        tree.tally.dive_from = 0
        tree.store.arrange(BEST_FIRST)
        return SelectionRule(tree)

    def _keep_to_allowance(self) -> None:
        """Begin a dive when the tree has filled its allowance, and end it when there is room again."""
        tally, progress = self._tree.tally, self._progress
        self.allowance.measure_nodes()
        self.allowance.purge_table(self._tree)
        active, limit, work = self._tree.store.active, self.allowance.tree_nodes, work_of(tally)
        has_room = active < limit // self.tuning.low_water_divisor
        if progress.cyclic and (work >= self.tuning.work_alone or not has_room):
            progress.cyclic = False
            self._arrange()
        if active >= limit:
            tally.dive_from = min(tally.dive_from, tally.generated)
        elif has_room and tally.dive_from != NEVER:
            tally.dive_from = NEVER
            self._arrange()
        if tally.dive_from == NEVER:
            progress.fewest, progress.fewest_at = NEVER, work
        elif active < progress.fewest:
            progress.fewest, progress.fewest_at = active, work

    def _start_trees_turn(self) -> None:
        """The side searches earn credit for the tree's last turn."""
        tally, progress = self._tree.tally, self._progress
        work = work_of(tally)
        done = min(work - progress.turn_began, self.tuning.longest_turn)
        progress.turn_began = work
        tally.last_work = work + self._turn_length()
        cyclic_passes_are_over = self.beam is not None and not progress.cyclic
        if work >= self.tuning.work_alone or cyclic_passes_are_over:
            progress.beam_credit += done * self._beam_share()
            progress.rounds_credit += done * self._rounds_share()

    def _turn_length(self) -> int:
        tally, tuning = self._tree.tally, self.tuning
        length = min(work_of(tally) // tuning.turn_divisor, tuning.longest_turn)
        if tally.dive_from == NEVER:  # outside a dive, a turn may add as many nodes as it does work
            limit = self.allowance.tree_nodes
            room = max(limit - self._tree.store.active, limit // tuning.overdraft_divisor)
            length = min(length, room)
        return max(length, tuning.shortest_turn)

    def _beam_share(self) -> float:
        tree, tuning = self._tree, self.tuning
        if not self.beam or tree.incumbents.cost <= tree.root_bound:
            return 0
        if self.beam.fruitful or (self.rounds and self.rounds.proof_looks_far()):
            return tuning.beam_share_far
        has_stalled = self._progress.fewest_at < (1 - tuning.stalled_part) * work_of(tree.tally)
        return tuning.beam_share_stalled if has_stalled or self._on_a_plateau() else tuning.beam_share_near

    def _on_a_plateau(self) -> bool:
        """Whether the tree's bound is still the root's, with more than one round to go."""
        if self._left_the_root or not self.rounds or self.rounds.is_last:
            return False
        store = self._tree.store
        self._left_the_root = store.least_with_lent(store.least_bound()) > self._tree.root_bound
        return not self._left_the_root

    def _rounds_share(self) -> float:
        rounds, tuning = self.rounds, self.tuning
        if not rounds:
            return 0
        if rounds.is_last:  # it does the same search as the tree, so the one that is ahead finishes
            return tuning.rounds_share_far_alone if rounds.ahead else 0
        if rounds.proof_looks_far():
            return tuning.rounds_share_far if self.beam else tuning.rounds_share_far_alone
        if rounds.work < tuning.work_alone * tuning.first_estimate_part:
            return tuning.rounds_share_at_first
        return tuning.rounds_share_near

    def _sides(self) -> dict[str, Beam | Rounds]:
        return {side.stored_name: side for side in (self.beam, self.rounds) if side}

    @property
    def size(self) -> int:
        return sum(side.size for side in self._sides().values())

    def counters(self) -> dict[str, Any]:
        tally = self._tree.tally
        marks = {"last_work": tally.last_work, "dive_from": tally.dive_from}
        return {"tally": marks, "progress": vars(self._progress), "allowance": self.allowance.counters()}

    def restore(self, counters: dict[str, Any]) -> None:
        tally = self._tree.tally
        tally.last_work = int(counters["tally"]["last_work"])
        tally.dive_from = int(counters["tally"]["dive_from"])
        self._progress = Progress(**counters["progress"])
        self.allowance.restore(counters["allowance"])
        self._arrange()

    def items(self) -> Iterator[list[Any]]:
        for name, side in self._sides().items():
            for kind, value in side.items():
                yield [name, kind, value]

    def admit(self, items: Iterable[list[Any]]) -> None:
        sides = self._sides()
        for name, kind, value in items:
            if name in sides:
                sides[name].admit(kind, value)

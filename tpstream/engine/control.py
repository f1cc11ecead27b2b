"""The control of a search: whose turn it is among the tree, the selection rule and the heuristic, and when it ends."""

import weakref
from math import inf
from typing import Any, NamedTuple

from ..problem import Solution, Value
from .selection import SelectionRule
from .tree import Tree


class Improvement(NamedTuple):
    """A new incumbent, with the steps and the active nodes at the time."""

    solution: Solution
    steps: int
    active: int


class Engine:
    def __init__(self, tree: Tree, selection: SelectionRule) -> None:
        self.tree = tree
        self.selection = selection
        self.store = tree.store
        self.tally = tree.tally
        self.context = context = tree.context
        self.problem = context.problem
        self.rules = context.rules
        self.incumbents = context.incumbents
        self.heuristic = context.heuristic
        self.watch = context.watch
        self.signal = context.signal
        #: Those that nobody has taken yet.
        self.improvements: list[Improvement] = []
        engine = weakref.proxy(self)  # a cycle would keep the nodes until the collector comes
        self.incumbents.on_change = lambda improved: engine._incumbents_changed(improved)

    @property
    def workspace(self) -> Any:
        return self.context.workspace

    @property
    def best(self) -> Solution | None:
        return self.incumbents.best

    @property
    def active(self) -> int:
        return self.store.active

    @property
    def all_steps(self) -> int:
        """The heuristic's clock, which counts the steps of side trees too."""
        return int(self.tally.steps) + self.selection.side_steps

    def start(self) -> None:
        """Step 1."""
        self.tree.start()

    def advance(self, steps: int, record: bool, headroom: int) -> bool:
        """Take at most so many steps, with the turns and portions that fall due. False if out of memory."""
        last = self.tally.steps + steps
        while self.tally.steps < last and not any(self.signal) and not self.outcome():
            steps_to_portion = self.heuristic.steps_until_due(self.all_steps)
            fits = True
            if not steps_to_portion:
                self.improve()
            elif self.selection.is_due:
                fits = self.give_selection_a_turn(headroom)
            else:
                fits = self.tree.expand_until(min(last, self.tally.steps + steps_to_portion), record, headroom)
            if not fits:
                return False
        if self.outcome():
            self.selection.settle()
        return True

    def improve(self) -> None:
        """Run one portion of the problem's heuristic."""
        found = self.problem.improve(self.context)
        improved = found is not None and self.incumbents.offer(found, self.tree.root_bound)
        self.heuristic.count_portion(self.problem, self.all_steps, improved)

    def give_selection_a_turn(self, headroom: int) -> bool:
        """False if out of memory."""
        return self.selection.take_turn(headroom, self.heuristic.steps_until_due(self.all_steps))

    def outcome(self) -> str | None:
        """Step 5: the terminating condition that holds, if any."""
        incumbents = self.incumbents
        if not self.tally.active and not self.store.lent:
            return "complete"
        if incumbents.target is not None and incumbents.cost <= incumbents.target:
            return "target"
        return "gap" if self._is_within_gap() else None

    def _is_within_gap(self) -> bool:
        if not self.rules.gap or self.best is None:
            return False
        # The tally counts the nodes outside the gap, so no pass over the store is needed.
        least_here = -inf if self.tally.outside_gap else inf
        return self.tree.open_bound(least_here) >= self.incumbents.gap_bound()

    def bound(self) -> Value:
        """On the optimum's cost."""
        self.selection.settle()
        return self.tree.bound()

    def become_worker(self) -> None:
        """A worker leaves the heuristic and the side searches to the coordinator."""
        self.heuristic.next_portion = inf
        self.selection = self.selection.for_worker()

    def _incumbents_changed(self, improved: bool) -> None:
        self.tree.sweep()
        self.selection.sweep()
        if improved and self.best is not None:
            self.improvements.append(Improvement(self.best, self.tally.steps, self.active))

"""Section 3 of the paper, for any Python state."""

from collections.abc import Iterable
from functools import partial
from math import inf
from typing import Any, cast

from ...events import Step
from ...problem import Problem, Value, defines
from ...usercode.watch import Watch
from ..context import PAUSE, RunContext
from ..incumbents import Candidate
from ..order import Order
from ..store import NO_PARENT
from ..tally import Tally
from ..tree import Tree
from .children import Child, Children, Evaluator
from .frontier import AGE, BOUND, DEPTH, SHARE, STATE, Node
from .store import PlainStore


class PlainTree(Tree):
    tally: Tally
    store: PlainStore

    def __init__(self, context: RunContext, order: Order, stand_in: Problem[Any] | None = None) -> None:
        """A side tree asks `stand_in` in place of the problem."""
        super().__init__(context, order, is_side_tree=stand_in is not None)
        self.problem = cast("Problem[Any]", context.problem) if stand_in is None else stand_in
        self.tally = Tally()
        self._expands = defines(context.problem, "expand")
        self._signal = context.signal
        self._records: list[Step] = []
        self._evaluator = self._new_evaluator(self.problem, order)
        if not self.problem.saved_workspace:  # once a step has changed the saved workspace, it must go through
            self._evaluator.signal = context.signal
        if stand_in is None:
            self._evaluator.may_drop_step = partial(_keeps_no_state, context.watch)
        self.store = self._new_store(order)
        self.sweep()

    def _new_evaluator(self, problem: Problem[Any], order: Order) -> Evaluator:
        return Evaluator(problem, self.incumbents, self.uses_dominance, order)

    def _new_store(self, order: Order) -> PlainStore:
        return PlainStore(self.tally, order, self.incumbents, self._evaluator)

    def start(self) -> None:
        evaluator = self._new_evaluator(self.problem, self.store.order)  # one that no stop interrupts
        _, children, candidates, guarantee = evaluator.evaluate([self.problem.root()], -inf)
        self.root_bound = min((bound for _, bound, *_ in children), default=-inf)
        survivors = self._update(children, candidates, guarantee)
        self.store.add(survivors, first=0, parent=NO_PARENT, depth=0, share=1.0)
        self.tally.generated = 1
        self.tally.eliminated = 0

    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        tally, store = self.tally, self.store
        while True:
            node = store.peek()  # step 2: SR picks an active node
            count, children, candidates, guarantee = self._branch(node)  # all of the problem's code runs here
            updating = candidates or guarantee < inf
            try:
                store.remove(node)
                tally.steps += 1
                if updating:
                    children = self._update(children, candidates, guarantee)
                self._eliminate(node, count, children)
            except BaseException:
                store.put_back(node)
                raise
            if record:
                self._record(node, count)
            tally.eliminated = 0
            if updating or self._terminate(last):
                return True

    def _branch(self, node: Node) -> Children:
        """Step 3 (i): BR gives its children, with their bounds g and solutions u. It spells out `children_of`."""
        states = self.problem.expand(node[STATE], self.context) if self._expands else self.problem.branch(node[STATE])
        return self._evaluator.evaluate(states, node[BOUND])

    def _update(self, children: list[Child], candidates: list[Candidate], guarantee: Value) -> list[Child]:
        """Step 3 (ii): better solutions become the incumbents. Returns the children that can still beat them."""
        self.incumbents.update(candidates, guarantee)
        return self._evaluator.survivors(children)

    def _eliminate(self, node: Node, count: int, children: list[Child]) -> None:
        """Steps 3 (iii) and 4: the children that ER leaves take the node's place."""
        tally, depth = self.tally, node[DEPTH]
        if self.forgets_layers and depth >= tally.deepest:
            self.store.table.clear()
        if count:
            first = tally.generated
            tally.generated = first + count
            if depth >= tally.deepest:
                tally.deepest = depth + 1
            added = self.store.add(children, first, -node[AGE], depth + 1, node[SHARE] / count)
            tally.eliminated += count - added

    def _terminate(self, last: int) -> bool:
        """Step 5: whether T may hold, or the slice or the tree's turn is over."""
        tally = self.tally
        if not tally.active or (self._stops_at_gap and not tally.outside_gap and self.incumbents.best):
            return True
        return tally.steps >= last or self._signal[PAUSE] > 0 or tally.steps + tally.generated >= tally.last_work

    def _record(self, node: Node, count: int) -> None:
        tally, shown = self.tally, self.incumbents.shown
        _, age, parent, depth, bound, *_ = node
        place = tally.steps - 1, -age, None if parent == NO_PARENT else parent, depth
        outcome = count, tally.eliminated, tally.active, shown(self.incumbents.cost)
        self._records.append(Step(*place, shown(bound), *outcome))

    def take_steps(self) -> list[Step]:
        records, self._records = self._records, []
        return records

    def children_of(self, state: Any) -> Iterable[Any]:
        return self.problem.expand(state, self.context) if self._expands else self.problem.branch(state)

    def adopt(self, states: Iterable[Any], answers: Problem[Any]) -> None:
        """Activate states from anywhere in the tree as children of the root. `answers` stands in for the problem."""
        tally = self.tally
        evaluator = self._new_evaluator(answers, self.store.order)
        count, children, candidates, guarantee = evaluator.evaluate(states, self.root_bound)
        first = tally.generated
        tally.generated += count
        if count:
            tally.deepest = max(tally.deepest, 1)
        survivors = self._update(children, candidates, guarantee)
        self.store.add(survivors, first, parent=0, depth=1, share=0.0)


def _keeps_no_state(watch: Watch) -> bool:
    """If the rules do, they might not give a dropped step's children a second time."""
    watch.check()
    return not watch.written

"""Section 3 of the paper, for any Python state."""

import weakref
from collections.abc import Iterable, Iterator
from functools import partial
from math import inf
from typing import Any

from ...events import Step
from ...problem import Problem, Value, defines
from ...usercode.watch import Watch
from ..auto.allowance import Allowance
from ..base import NO_PARENT, PAUSE, Batch, Engine
from ..incumbents import Candidate, float_below, number
from ..rules import Rules
from ..tally import Tally
from .active import ActiveSet
from .beam import PlainBeam
from .children import Child, Children, Evaluator
from .dominance import Entry
from .footprint import footprint
from .frontier import AGE, BOUND, DEPTH, SHARE, STATE, Node
from .guard import PlainGuard

#: A node without its state.
_NODE_BYTES = 220
_FEW_ITEMS = 10_000

_MOST_SAMPLED = 8000


class PlainEngine(Engine):
    problem: Problem[Any]
    tally: Tally
    modest_bytes = 80 << 20

    def __init__(self, problem: Problem[Any], rules: Rules) -> None:
        super().__init__(problem, rules)
        self._expands = defines(problem, "expand")
        self._open_with_rule()

    def _open(self) -> None:
        self.tally = Tally()
        self._records: list[Step] = []
        self._evaluator = Evaluator(self.problem, self.incumbents, self.uses_dominance)
        if not self.problem.saved_workspace:  # once a step has changed the saved workspace, it must go through
            self._evaluator.signal = self.signal
        if not self._main:
            self._evaluator.may_drop_step = partial(_keeps_no_state, self.watch)
        self.clear()

    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        tally, active = self.tally, self._active
        while True:
            node = self._select()
            count, children, candidates, guarantee = self._branch(node)  # all of the problem's code runs here
            try:
                active.take(node)
                tally.steps += 1
                if updating := candidates or guarantee < inf:
                    children = self._update(children, candidates, guarantee)
                self._eliminate(node, count, children)
            except BaseException:
                active.put_back(node)
                raise
            if record:
                self._record(node, count)
            tally.eliminated = 0
            if updating or self._terminate(last):
                return True

    def _select(self) -> Node:
        """Step 2: SR picks an active node."""
        return self._active.frontier.peek(self.tally.cursor)

    def _branch(self, node: Node) -> Children:
        """Step 3 (i): BR gives its children, with their bounds g and solutions u."""
        states = self.problem.expand(node[STATE], self) if self._expands else self.problem.branch(node[STATE])
        return self._evaluator.evaluate(states, node[BOUND])

    def _update(self, children: list[Child], candidates: list[Candidate], guarantee: Value) -> list[Child]:
        """Step 3 (ii): better solutions become the incumbents. Returns the children that can still beat them."""
        self.update(candidates, guarantee)
        return self._evaluator.survivors(children)

    def _eliminate(self, node: Node, count: int, children: list[Child]) -> None:
        """Steps 3 (iii) and 4: the children that ER leaves take the node's place."""
        tally, depth = self.tally, node[DEPTH]
        if self.forgets_layers and depth >= tally.deepest:
            self._active.table.clear()
        if count:
            first, tally.generated = tally.generated, tally.generated + count
            if depth >= tally.deepest:
                tally.deepest = depth + 1
            added = self._active.add(children, first, -node[AGE], depth + 1, node[SHARE] / count)
            tally.eliminated += count - added

    def _terminate(self, last: int) -> bool:
        """Step 5: whether T may hold, or the slice is over."""
        tally = self.tally
        if not tally.active or (not tally.outside_gap and self.rules.gap and self.best):
            return True
        return tally.steps >= last or self.signal[PAUSE] > 0 or tally.steps + tally.generated >= tally.last_work

    def children_of(self, state: Any) -> Iterable[Any]:
        return self.problem.expand(state, self) if self._expands else self.problem.branch(state)

    def adopt(self, states: Iterable[Any], answers: Problem[Any]) -> None:
        """Activate states from anywhere in the tree as children of the root. `answers` stands in for the problem."""
        evaluator = Evaluator(answers, self.incumbents, self.uses_dominance)
        count, children, candidates, guarantee = evaluator.evaluate(states, self.root_bound)
        first, self.tally.generated = self.tally.generated, self.tally.generated + count
        self.tally.deepest = max(self.tally.deepest, min(count, 1))
        self._active.add(self._update(children, candidates, guarantee), first, 0, 1, 0.0)

    def start(self) -> None:
        evaluator = Evaluator(self.problem, self.incumbents, self.uses_dominance)  # one that no stop interrupts
        _, children, candidates, guarantee = evaluator.evaluate([self.problem.root()], -inf)
        self.root_bound = min((bound for _, bound, *_ in children), default=-inf)
        self._active.add(self._update(children, candidates, guarantee), 0, NO_PARENT, 0, 1.0)
        self.tally.generated, self.tally.eliminated = 1, 0

    def clear(self) -> None:
        self._active = ActiveSet(self.tally, self.incumbents, self.rules.select)
        self.sweep()

    def sweep(self) -> None:
        self._evaluator.threshold = self.threshold()
        self._active.sweep(self._evaluator.threshold, self.incumbents.gap_bound() if self.rules.gap else -inf)

    def forget_closed(self) -> None:
        self._active.table.forget_closed()

    def reorder(self, cyclic: bool) -> None:
        self._active.reorder(cyclic)

    def new_beam(self, allowance: Allowance) -> PlainBeam:
        return PlainBeam(weakref.proxy(self), allowance)

    def new_guard(self, allowance: Allowance) -> PlainGuard | None:
        branches_in_workspace = self._expands and defines(self.problem, "workspace")
        return None if branches_in_workspace else PlainGuard(weakref.proxy(self), allowance)

    def shed(self) -> Iterator[None] | None:
        return self._shed() if self.tally.active + self.table_size > _FEW_ITEMS else None

    def _shed(self) -> Iterator[None]:
        for nodes in self._active.frontier.parts():
            while nodes:
                del nodes[-1000:]
                yield
        for shard in self._active.table.parts():
            shard.clear()
            yield

    def footprint(self) -> int:
        return _NODE_BYTES + (footprint(self._select()[STATE]) if self.tally.active else 0)

    def _record(self, node: Node, count: int) -> None:
        tally, shown = self.tally, self.incumbents.shown
        _, age, parent, depth, bound, *_ = node
        place = tally.steps - 1, -age, None if parent == NO_PARENT else parent, depth
        outcome = count, tally.eliminated, tally.active, shown(self.incumbents.cost)
        self._records.append(Step(*place, shown(bound), *outcome))

    def take_steps(self) -> list[Step]:
        records, self._records = self._records, []
        return records

    @property
    def table_size(self) -> int:
        return self._active.table.size

    def least_bound(self) -> Value:
        return min((node[BOUND] for node in self._active.frontier), default=inf)

    def sample(self) -> tuple[list[float], list[float]]:
        nth = 1 + self.active // _MOST_SAMPLED
        nodes = list(self._active.frontier.every(nth))
        lent = [item for batch in self.lent.values() for item in batch.items][::nth]
        bounds = [node[BOUND] for node in nodes] + [bound for _, _, _, bound, _, _ in lent]
        return list(map(float_below, bounds)), [node[SHARE] for node in nodes] + [share for *_, share, _ in lent]

    def nodes(self) -> Iterator[Any]:
        return map(_item, self._active.frontier)

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        count = 0
        for name, parent, depth, bound, share, state in items:
            if not (type(name) is type(parent) is type(depth) is int and 0 <= depth <= self.tally.deepest):
                raise ValueError("a node's numbers are out of range")
            child = self._evaluator.classify(state, number(bound, "a bound"))
            name, parent = (old + shift if old >= first_new else old for old in (name, parent))
            if self._evaluator.threshold.admits(bound):
                self._active.add([child], name, parent, depth, share)
            count += 1
        self._active.sort_stack()
        return count

    def entries(self) -> Iterator[Any]:
        return ([key, e.number, e.cost, *e.others] for key, e in self._active.table if e.bound is None)

    def admit_entries(self, items: Iterable[Any]) -> None:
        for key, name, cost, *others in items:
            self._active.table.insert(key, Entry(cost, tuple(others), name))

    def lend(self, count: int, batches: int) -> list[Batch]:
        taken = []
        for _ in range(count):
            taken.append(self._select())
            self._active.take(taken[-1])
        return [_batch(taken[first::batches]) for first in range(min(batches, count))]


def _keeps_no_state(watch: Watch) -> bool:
    """If the rules do, they might not give a dropped step's children a second time."""
    watch.check()
    return not watch.written


def _item(node: Node) -> list[Any]:
    _, age, parent, depth, bound, share, state, _ = node
    return [-age, parent, depth, bound, share, state]


def _batch(nodes: list[Node]) -> Batch:
    return Batch(list(map(_item, nodes)), len(nodes), min(n[BOUND] for n in nodes))

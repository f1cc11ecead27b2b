"""Section 3 of the paper, for any Python state."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heappush
from math import inf
from operator import itemgetter
from typing import Any

from ...errors import Abandoned, ProblemError
from ...events import Step
from ...problem import Problem, Value, defines
from ..base import ABORT, PAUSE, Batch, Engine
from ..incumbents import Candidate, number
from ..rules import Rules
from .dominance import Entry, Table
from .frontier import BOUND, ENTRY, SHARE, Frontier, Node

#: A child that passed the bound test: its place among its siblings, bound, user's rank, dominance, state.
Child = tuple[int, Value, Any, tuple[Any, Value, tuple[Value, ...]] | None, Any]
NO_PARENT = -1


@dataclass(slots=True)
class Tally:
    steps: int = 0
    generated: int = 0
    active: int = 0
    far: int = 0
    carried: int = 0
    cursor: int = 0
    deepest: int = 0
    diving: bool = False
    borrowing: bool = False


class PlainEngine(Engine):
    problem: Problem[Any]
    tally: Tally

    def __init__(self, problem: Problem[Any], rules: Rules) -> None:
        super().__init__(problem, rules)
        self.tally = Tally()
        self._table = Table(rules.all_optima)
        self._records: list[Step] = []
        self._key = rules.select if callable(rules.select) else None
        self._trivial = problem.trivial if defines(problem, "trivial") else None
        self._guarantee = problem.guarantee if defines(problem, "guarantee") else None
        # Once a step has changed the saved workspace, it must go through.
        self._abort = bytearray(2) if problem.saved_workspace else self.signal
        self.clear()
        self.sweep()

    def clear(self) -> None:
        self._frontier = Frontier(self.rules.select == "cyclic")
        self._table.clear()
        self._worst: Value = -inf  # no active node's bound is above this, which often spares a sweep
        self._share = 0.0
        self.tally.active = self.tally.far = 0

    @property
    def table_size(self) -> int:
        return self._table.size

    def start(self) -> None:
        _, kept, candidates, guarantee = self._examine([self.problem.root()], -inf)
        self.update(candidates, guarantee)
        self.tally.generated = 1
        self._activate(kept, 0, NO_PARENT, 0, 1.0, self.rules.select == "depth")
        self.tally.carried = 0

    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        tally, frontier, signal, expand = self.tally, self._frontier, self.signal, self.problem.expand
        shown, gap, stacked = self.incumbents.shown, self.rules.gap, self.rules.select == "depth" or tally.diving
        branch = None if defines(self.problem, "expand") else self.problem.branch
        while True:
            node = frontier.peek(tally.cursor)  # step 2
            _, negated, bound, parent, depth, share, state, _ = node
            children = branch(state) if branch else expand(state, self)
            count, kept, candidates, guarantee = self._examine(children, bound)  # step 3 (i)
            try:
                self._take(node)
                tally.steps += 1
                if news := candidates or guarantee < inf:
                    self.update(candidates, guarantee)  # step 3 (ii)
                if self.forgets_layers and depth >= tally.deepest:
                    self._table.clear()
                if count:  # steps 3 (iii) and 4
                    first = tally.generated
                    tally.generated = first + count
                    if depth >= tally.deepest:
                        tally.deepest = depth + 1
                    added = self._activate(kept, first, -negated, depth + 1, share / count, stacked)
                    tally.carried += count - added
            except BaseException:
                self._put_back(node)
                raise
            if record:
                origin, objective = None if parent == NO_PARENT else parent, shown(self.incumbents.cost)
                self._records.append(
                    Step(
                        tally.steps - 1,
                        -negated,
                        origin,
                        depth,
                        shown(bound),
                        count,
                        tally.carried,
                        tally.active,
                        objective,
                    )
                )
            tally.carried = 0
            if tally.steps >= last or signal[PAUSE] or not tally.active:
                return True
            if (news or (gap and not tally.far)) and self.outcome():  # step 5
                return True

    def _examine(self, states: Iterable[Any], floor: Value) -> tuple[int, list[Child], list[Candidate], Value]:
        """Ask the problem all that a step needs to know about the children, and change nothing."""
        problem, incumbents, abort = self.problem, self.incumbents, self._abort
        sign, limit, ties = incumbents.sign, self._limit, self._ties
        kept: list[Child] = []
        candidates: list[Candidate] = []
        guarantee: Value = inf
        place = -1
        for state in states:
            place += 1
            if abort[ABORT] and self.tally.generated:
                raise Abandoned
            bound = problem.bound(state)
            if type(bound) is not int:
                bound = number(bound, "a bound")
            bound *= sign
            if bound < floor:
                bound = floor
            if not (bound < limit or (ties and bound == limit)):
                continue
            if abort[ABORT] and self.tally.generated:
                raise Abandoned
            solution = problem.solution(state)
            if solution is not None and (candidate := incumbents.vet(solution)):
                candidates.append(candidate)
            if self._guarantee and (promised := self._guarantee(state)) is not None:
                guarantee = min(guarantee, sign * number(promised, "a guarantee"))
            if self._trivial and self._trivial(state):
                if self.rules.all_optima:
                    candidates += filter(None, map(incumbents.vet, problem.optima(state)))
                continue
            rank = self._key and self._key(state)
            kept.append((place, bound, rank, self._dominance(state) if self.uses_dominance else None, state))
        return place + 1, kept, candidates, guarantee

    def _dominance(self, state: Any) -> tuple[Any, Value, tuple[Value, ...]] | None:
        if (answer := self.problem.dominance(state)) is None:
            return None
        try:
            key, resources = answer
            hash(key)
            cost, *others = [r if type(r) is int else number(r, "a resource") for r in resources]
        except (TypeError, ValueError) as error:
            raise ProblemError(f"dominance must give a hashable key and at least one resource: {error}") from error
        return key, cost, tuple(others)

    def _activate(self, children: list[Child], first: int, parent: int, depth: int, share: float, stacked: bool) -> int:
        """Returns how many survive. This runs for every child, so it spells out what smaller methods would do."""
        tally, limit, select, added = self.tally, self._limit, self.rules.select, 0
        for place, bound, rank, dominance, state in children:
            name, entry = first + place, None
            if not (bound < limit or (self._ties and bound == limit)):
                continue
            if dominance and (entry := self._enter(name, bound, share, *dominance)) is None and not tally.borrowing:
                continue
            if not self._key:
                rank = 0 if select == "depth" else name if select == "breadth" else bound
            node = (rank, -name, bound, parent, depth, share, state, entry)
            if stacked:
                self._frontier.stack.append(node)
            else:
                heappush(self._frontier.heap(depth), node)
            added += 1
            tally.active += 1
            self._share += share
            if bound > self._worst:
                self._worst = bound
            if bound < self._near:
                tally.far += 1
        return added

    def _enter(self, name: int, bound: Value, share: float, key: Any, cost: Value, others: Any) -> Entry | None:
        """The dominance test. None if the node fails it."""
        entry = Entry(cost, others, name)
        if rival := self._table.dominator(key, entry):
            if rival.number != name:
                return None
            entry = rival  # a node that was lent meets its own entry
        elif not self.tally.diving:
            for beaten in self._table.insert(key, entry):
                if beaten.bound is not None:
                    self._deactivate(beaten.bound, beaten.share, beaten)
                    self.tally.carried += 1
        entry.bound, entry.share = bound, share
        return entry

    def _take(self, node: Node) -> None:
        self._frontier.pop(node)
        _, _, bound, _, depth, share, _, entry = node
        self.tally.cursor = depth + 1
        self._deactivate(bound, share, entry)

    def _put_back(self, node: Node) -> None:
        """After keys that do not compare, or a lack of memory, broke a step half way. Work is repeated, not lost."""
        self._frontier.stack.append((*node[:ENTRY], None))
        self.tally.active = sum(1 for _ in self._frontier)

    def _deactivate(self, bound: Value, share: float, entry: Entry | None) -> None:
        self.tally.active -= 1
        self._share -= share
        if bound < self._near:
            self.tally.far -= 1
        if entry:
            entry.bound = None

    def sweep(self) -> None:
        self._limit, self._ties = self.incumbents.bar()
        self._near = self.incumbents.near()
        if not self._survives(self._worst):
            self._frontier.retain(self._retained)
            self._worst = max(map(itemgetter(BOUND), self._frontier), default=-inf)
        if self.rules.gap:
            self.tally.far = sum(node[BOUND] < self._near for node in self._frontier)

    def _survives(self, bound: Value) -> bool:
        return bound < self._limit or (self._ties and bound == self._limit)

    def _retained(self, node: Node) -> bool:
        _, _, bound, _, _, share, _, entry = node
        if self._survives(bound):
            return True
        self._deactivate(bound, share, entry)
        self.tally.carried += 1
        return False

    def take_steps(self) -> list[Step]:
        records, self._records = self._records, []
        return records

    def survey(self) -> tuple[Value, float]:
        return min(map(itemgetter(BOUND), self._frontier), default=inf), self._share

    def nodes(self) -> Iterator[Any]:
        return map(_item, self._frontier)

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        count, diving = 0, self.tally.diving
        for name, parent, depth, bound, share, state in reversed(list(items)) if diving else items:
            if not (type(name) is type(parent) is type(depth) is int and 0 <= depth <= self.tally.deepest):
                raise ValueError("a node's numbers are out of range")
            dominance = self._dominance(state) if self.uses_dominance else None
            child = (0, number(bound, "a bound"), self._key and self._key(state), dominance, state)
            name, parent = (old + shift if old >= first_new else old for old in (name, parent))
            self._activate([child], name, parent, depth, share, stacked=diving)
            count += 1
        return count

    def entries(self) -> Iterator[Any]:
        return ([key, entry.number, entry.cost, *entry.others] for key, entry in self._table if entry.bound is None)

    def admit_entries(self, items: Iterable[Any]) -> None:
        for key, name, cost, *others in items:
            self._table.insert(key, Entry(cost, tuple(others), name))

    def deal(self, count: int, hands: int) -> list[Batch]:
        taken = []
        for _ in range(count):
            taken.append(self._frontier.peek(self.tally.cursor))
            self._take(taken[-1])
        return [
            Batch([_item(node) for node in hand], len(hand), min(n[BOUND] for n in hand), sum(n[SHARE] for n in hand))
            for hand in (taken[first::hands] for first in range(min(hands, count)))
        ]


def _item(node: Node) -> list[Any]:
    _, negated, bound, parent, depth, share, state, _ = node
    return [-negated, parent, depth, bound, share, state]

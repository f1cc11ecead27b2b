"""The store of nodes for Python states."""

from collections.abc import Iterable, Iterator
from math import inf
from operator import itemgetter
from typing import Any

from ...problem import Value
from ..incumbents import Incumbents, Threshold, float_below, number
from ..order import Order, Rank
from ..store import Batch, NodeStore
from ..tally import NEVER, Tally
from .children import Child, Evaluator
from .dominance import Entry, Table
from .footprint import footprint
from .frontier import AGE, BOUND, DEPTH, ENTRY, SHARE, STATE, Frontier, Node

#: A node without its state.
_BARE_NODE_BYTES = 220
#: Up to so many nodes and entries are freed at once, and more in portions of the second size.
_FEW_ITEMS, _SHED_AT_ONCE = 10_000, 1000
_MOST_SAMPLED = 8000

_bound = itemgetter(BOUND)


class PlainStore(NodeStore):
    """An item is one node: its number, its parent's number, its depth, bound, share and state."""

    tally: Tally
    table: Table
    node_bytes = 1000

    def __init__(self, tally: Tally, order: Order, incumbents: Incumbents, evaluator: Evaluator) -> None:
        super().__init__(tally, order)
        self.table = Table(keep_ties=incumbents.rules.all_optima)
        self.frontier = Frontier(order.cyclic)
        self._incumbents = incumbents
        self._evaluator = evaluator
        self._newest_first = order.rank is Rank.NEWEST
        self._oldest_first = order.rank is Rank.OLDEST
        self._has_gap = incumbents.rules.gap > 0
        self._gap_bound: Value = -inf
        #: No active node's bound is above this, which often spares a sweep.
        self._worst: Value = -inf

    # What the tree's loop uses.

    def peek(self) -> Node:
        """The node that comes first. There must be one."""
        return self.frontier.peek(self.tally.cursor)

    def add(self, children: list[Child], first: int, parent: int, depth: int, share: float) -> int:
        """Activate the children that pass the dominance test, numbered from `first`. Returns how many did."""
        tally, added = self.tally, 0
        stack, dives = self.frontier.stack, first >= tally.dive_from
        stacked = self._newest_first or dives or tally.diving
        for place, bound, rank, dominance, state in children:
            number, entry = first + place, None
            if dominance and (entry := self._enter(number, bound, *dominance)) is None and not tally.borrowing:
                continue
            if rank is None:
                rank = number if self._oldest_first else bound
            node = rank, -number, parent, depth, bound, share, state, entry
            stack.append(node) if stacked else self.frontier.push(node)
            added += 1
            if bound > self._worst:
                self._worst = bound
            if self._has_gap and bound < self._gap_bound:
                tally.outside_gap += 1
        tally.active += added
        if dives and added > 1:  # the best child goes on top
            stack[-added:] = sorted(stack[-added:], key=_bound, reverse=True)
        return added

    def _enter(self, number: int, bound: Value, key: Any, cost: Value, others: tuple[Value, ...]) -> Entry | None:
        """The dominance test. None if the node fails it."""
        entry = Entry(cost, others, number)
        if rival := self.table.dominator(key, entry):
            self._notice_near_tie(rival, entry)
            if rival.number != number:
                return None
            entry = rival  # a node that was lent meets its own entry
        elif not self.tally.diving:
            for beaten in self.table.insert(key, entry):
                self._notice_near_tie(beaten, entry)
                if beaten.bound is not None:
                    self._deactivate(beaten.bound, beaten)
                    self.tally.eliminated += 1
        entry.bound = bound
        return entry

    def _notice_near_tie(self, one: Entry, other: Entry) -> None:
        if self._incumbents.rules.all_optima:
            self._incumbents.notice_near_tie(one.cost, other.cost)

    def remove(self, node: Node) -> None:
        """Remove the node that was just selected. Every step does, so this spells out `_deactivate`."""
        tally, frontier = self.tally, self.frontier
        frontier.stack.pop() if frontier.stack else frontier.pop(node[DEPTH])
        tally.cursor = node[DEPTH] + 1
        tally.active -= 1
        if self._has_gap and node[BOUND] < self._gap_bound:
            tally.outside_gap -= 1
        if entry := node[ENTRY]:
            entry.bound = None

    def put_back(self, node: Node) -> None:
        """After keys that do not compare, or a lack of memory, broke a step half way. Work is repeated, not lost."""
        self.frontier.stack.append((*node[:ENTRY], None))
        self.tally.active = sum(1 for _ in self.frontier)
        self.tally.outside_gap = sum(node[BOUND] < self._gap_bound for node in self.frontier)

    def _deactivate(self, bound: Value, entry: Entry | None) -> None:
        self.tally.active -= 1
        if bound < self._gap_bound:
            self.tally.outside_gap -= 1
        if entry:
            entry.bound = None

    # The interface of every store.

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        count = 0
        for name, parent, depth, bound, share, state in items:
            are_whole = type(name) is type(parent) is type(depth) is int
            if not (are_whole and 0 <= depth <= self.tally.deepest):
                raise ValueError("a node's numbers are out of range")
            child = self._evaluator.classify(state, number(bound, "a bound"))
            name, parent = (old + shift if old >= first_new else old for old in (name, parent))
            if self._evaluator.threshold.admits(bound):
                self.add([child], name, parent, depth, share)
            count += 1
        self._sort_stack()
        return count

    def _sort_stack(self) -> None:
        """Put admitted nodes where `add` would have: the newest on top, or in a dive the best of the deepest."""
        if self.tally.dive_from < NEVER:
            self.frontier.stack.sort(key=lambda node: (-node[DEPTH], node[BOUND], node[AGE]), reverse=True)
        else:
            self.frontier.stack.sort(key=itemgetter(AGE), reverse=True)

    def items(self) -> Iterator[Any]:
        return map(_item, self.frontier)

    def take(self, count: int, batches: int) -> list[Batch]:
        taken = []
        for _ in range(count):
            taken.append(self.peek())
            self.remove(taken[-1])
        return [_batch(taken[first::batches]) for first in range(min(batches, count))]

    def sweep(self, threshold: Threshold, gap_bound: Value) -> None:
        def survives(node: Node) -> bool:
            if threshold.admits(node[BOUND]):
                return True
            self._deactivate(node[BOUND], node[ENTRY])
            self.tally.eliminated += 1
            return False

        self._evaluator.threshold = threshold
        if not threshold.admits(self._worst):
            self.frontier.retain(survives)
            self._worst = max(map(_bound, self.frontier), default=-inf)
        if gap_bound != self._gap_bound:
            self._gap_bound = gap_bound
            self.tally.outside_gap = sum(node[BOUND] < gap_bound for node in self.frontier)

    def arrange(self, order: Order) -> None:
        frontier = Frontier(order.cyclic)
        for node in self.frontier:
            if -node[AGE] >= self.tally.dive_from:
                frontier.stack.append(node)
            else:
                frontier.push(node)
        self.frontier = frontier
        self.order = order

    def clear(self) -> None:
        self.frontier = Frontier(self.order.cyclic)
        self.table.clear()
        self._worst = -inf
        self.tally.active = self.tally.outside_gap = 0

    def least_bound(self) -> Value:
        return min(map(_bound, self.frontier), default=inf)

    def sample(self) -> tuple[list[float], list[float]]:
        nth = 1 + self.active // _MOST_SAMPLED
        nodes = list(self.frontier.every(nth))
        lent = self._lent_nodes()[::nth]
        bounds = [node[BOUND] for node in nodes] + [bound for _, _, _, bound, _, _ in lent]
        shares = [node[SHARE] for node in nodes] + [share for _, _, _, _, share, _ in lent]
        return list(map(float_below, bounds)), shares

    def _lent_nodes(self) -> list[Any]:
        return [item for batch in self.lent.values() for item in batch.items]

    def forget_closed(self) -> None:
        self.table.forget_closed()

    def next_node_bytes(self) -> int:
        state_bytes = footprint(self.peek()[STATE]) if self.tally.active else 0
        return _BARE_NODE_BYTES + state_bytes

    def shed(self) -> Iterator[None] | None:
        return self._shed() if self.tally.active + self.table.size > _FEW_ITEMS else None

    def _shed(self) -> Iterator[None]:
        for nodes in self.frontier.parts():
            while nodes:
                del nodes[-_SHED_AT_ONCE:]
                yield
        for shard in self.table.parts():
            shard.clear()
            yield


def _item(node: Node) -> list[Any]:
    _, age, parent, depth, bound, share, state, _ = node
    return [-age, parent, depth, bound, share, state]


def _batch(nodes: list[Node]) -> Batch:
    return Batch(list(map(_item, nodes)), len(nodes), min(map(_bound, nodes)))

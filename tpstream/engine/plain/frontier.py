"""The active nodes, in the order of the selection rule."""

from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from itertools import chain
from typing import Any, NamedTuple

from ...problem import Value
from .dominance import Entry


class Node(NamedTuple):
    """The least node is selected first."""

    rank: Any
    #: Its number negated, so that the newest wins a tie.
    age: int
    parent: int
    depth: int
    bound: Value
    #: The part of the tree that it stands for, if siblings weigh alike.
    share: float
    state: Any
    entry: Entry | None

    def alive(self) -> bool:
        """A dominated node stays where it is until it surfaces or is swept."""
        return self.entry is None or self.entry.bound is not None


class Frontier:
    """Heaps by rank, one for each depth under cyclic selection, and a stack of nodes that go before them."""

    def __init__(self, cyclic: bool) -> None:
        self.stack: list[Node] = []
        self._cyclic = cyclic
        self._heaps: list[list[Node]] = [[]]
        self._shallowest = 0

    def push(self, node: Node) -> None:
        if self._cyclic:
            self._heaps += [[] for _ in range(node.depth + 1 - len(self._heaps))]
            self._shallowest = min(self._shallowest, node.depth)
        heappush(self._heaps[self._cyclic and node.depth], node)

    def peek(self, cursor: int) -> Node:
        """The node that the rule selects. There must be one."""
        stack, heaps = self.stack, self._heaps
        while stack:
            if stack[-1].entry is None or stack[-1].alive():
                return stack[-1]
            stack.pop()
        if not self._cyclic and heaps[0] and heaps[0][0].entry is None:
            return heaps[0][0]
        while not heaps[self._shallowest]:
            self._shallowest += 1
        for depth in chain(range(cursor, len(heaps)), range(self._shallowest, len(heaps))) if self._cyclic else (0,):
            heap = heaps[depth]
            while heap:
                if heap[0].alive():
                    return heap[0]
                heappop(heap)
        raise LookupError("no node is active")

    def pop(self, node: Node) -> None:
        """Remove the node that `peek` just gave."""
        if self.stack:
            self.stack.pop()
        else:
            heappop(self._heaps[self._cyclic and node.depth])

    def retain(self, keep: Callable[[Node], bool]) -> None:
        for nodes in self.parts():
            kept = 0
            for node in nodes:  # in place, since a copy could pass the memory limit
                if node.alive() and keep(node):
                    nodes[kept] = node
                    kept += 1
            if kept < len(nodes):
                del nodes[kept:]
                if nodes is not self.stack:
                    heapify(nodes)

    def parts(self) -> list[list[Node]]:
        return [self.stack, *self._heaps]

    def every(self, nth: int) -> Iterator[Node]:
        return filter(Node.alive, chain.from_iterable(nodes[::nth] for nodes in self.parts()))

    def __iter__(self) -> Iterator[Node]:
        return filter(Node.alive, chain(*self.parts()))

"""The active set, in the order of the selection rule."""

from collections.abc import Callable, Iterator
from heapq import heapify, heappop
from itertools import chain
from typing import Any, Final

from ...problem import Value
from .dominance import Entry

#: Rank, negated number (so the newest wins a tie), bound, parent, depth, share of the tree, state, table entry.
#: A bare tuple is the smallest and quickest record, and the garbage collector stops tracking it.
Node = tuple[Any, int, Value, int, int, float, Any, Entry | None]
BOUND: Final = 2
DEPTH: Final = 4
SHARE: Final = 5
ENTRY: Final = 7


def alive(node: Any) -> bool:
    """A dominated node stays where it is until it surfaces or is swept."""
    return node[ENTRY] is None or node[ENTRY].bound is not None


class Frontier:
    """Heaps by rank, one for each depth under cyclic selection, and a stack of newer nodes that goes before them."""

    def __init__(self, cyclic: bool) -> None:
        self.stack: list[Node] = []
        self._cyclic = cyclic
        self._heaps: list[list[Node]] = [[]]
        self._shallowest = 0

    def heap(self, depth: int) -> list[Node]:
        if not self._cyclic:
            return self._heaps[0]
        self._heaps += [[] for _ in range(depth + 1 - len(self._heaps))]
        self._shallowest = min(self._shallowest, depth)
        return self._heaps[depth]

    def peek(self, cursor: int) -> Node:
        """The node that the rule selects. There must be one."""
        stack, heaps = self.stack, self._heaps
        while stack:
            node = stack[-1]
            if node[ENTRY] is None or alive(node):
                return node
            stack.pop()
        if not self._cyclic and heaps[0] and alive(heaps[0][0]):
            return heaps[0][0]
        while not heaps[self._shallowest]:
            self._shallowest += 1
        depths = chain(range(cursor, len(heaps)), range(self._shallowest, len(heaps))) if self._cyclic else (0,)
        for depth in depths:
            heap = heaps[depth]
            while heap:
                if alive(heap[0]):
                    return heap[0]
                heappop(heap)
        raise LookupError("no node is active")

    def pop(self, node: Node) -> None:
        """Remove the node that `peek` just gave."""
        if self.stack:
            self.stack.pop()
        else:
            heappop(self._heaps[node[DEPTH] if self._cyclic else 0])

    def retain(self, keep: Callable[[Node], bool]) -> None:
        for nodes in self.stack, *self._heaps:
            kept = 0
            for node in nodes:  # in place, since a copy could pass the memory limit
                if alive(node) and keep(node):
                    nodes[kept] = node
                    kept += 1
            if kept < len(nodes):
                del nodes[kept:]
                if nodes is not self.stack:
                    heapify(nodes)

    def __iter__(self) -> Iterator[Node]:
        return filter(alive, chain(self.stack, *self._heaps))

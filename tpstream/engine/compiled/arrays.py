"""The arrays of a compiled tree, as large as its memory allows."""

import mmap
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

from ...compiled import CompiledProblem
from ...errors import ProblemError
from .layout import CHILD, ENTRY, NODE, Array, Children, Pool, Table, Tally

_LEAST_RESERVED = 1 << 20
_BOUND_AND_SHARE_BYTES = 8 + 4
#: An entry's part of the table's `buckets`, `chain` and `links`.
_LINK_BYTES = 4 + 4 + 3 * 4
#: Slots and entries are numbered in 32 bits.
_MOST_ROWS = 2**31 - 2


class Arrays:
    """It has room for so many `slots` for nodes, and `entries` in the dominance table."""

    def __init__(self, problem: CompiledProblem, row_bytes: int, heaps: int, has_dominance: bool, memory: int) -> None:
        self.dominance_shape = problem.dominance_shape
        if min(*self.dominance_shape, problem.max_children) < 1:
            raise ProblemError("max_children and both parts of dominance_shape must be at least 1")
        self.node_bytes = NODE.itemsize + _BOUND_AND_SHARE_BYTES + row_bytes
        self.entry_bytes = ENTRY.itemsize + _LINK_BYTES + 8 * sum(self.dominance_shape)
        while True:
            try:
                self._allocate(row_bytes, heaps, has_dominance, memory // 2 if has_dominance else memory)
                break
            except OSError:  # under a limit on address space, settle for less
                memory //= 2
                if memory < _LEAST_RESERVED:
                    raise MemoryError("the system refuses the address space that a search needs") from None
        self.children = self.new_children(np.zeros((problem.max_children, row_bytes), "u1"))

    def _allocate(self, row_bytes: int, heaps: int, has_dominance: bool, memory: int) -> None:
        key_words, resources = self.dominance_shape
        self.slots = slots = min(memory // self.node_bytes + 2, _MOST_ROWS)
        self.entries = entries = min(memory // self.entry_bytes + 2, _MOST_ROWS) if has_dominance else 2
        pool = Pool(
            _reserve((slots + 1,), NODE),
            _reserve((slots + 1,), "f8"),
            _reserve((slots + 1,), "f4"),
            _reserve((slots + 1, row_bytes), "u1"),
            _reserve((heaps,), "i4"),
        )
        table = Table(
            _reserve((entries + 2,), "i4"),
            _reserve((entries + 1, key_words), "i8"),
            _reserve((entries + 1,), "i4"),
            _reserve((entries + 1,), ENTRY),
            _reserve((entries + 1, resources), "i8"),
            _reserve((3 * entries + 3,), "i4"),
        )
        self.pool, self.table = pool, table

    def require_room(self, tally: Tally, nodes: int, entries: int) -> None:
        """Raise MemoryError unless so many more fit."""
        slots_needed = tally.active + tally.dead + nodes
        entries_needed = max(tally.entries, tally.fronts) + entries
        if slots_needed > self.slots or entries_needed > self.entries:
            raise MemoryError

    def new_children(self, states: Array) -> Children:
        keys, resources = (np.zeros((len(states), length), "i8") for length in self.dominance_shape)
        return Children(np.zeros(len(states), CHILD), states, keys, resources)


def _reserve(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """A zeroed array that takes memory only where it is written. It never has to grow, and so never to be copied."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    region = mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    small = 16 << 20  # past this, huge pages speed up heaps and waste little
    if size > small:
        with suppress(AttributeError, OSError):
            region.madvise(mmap.MADV_NOHUGEPAGE, 0, small)
            region.madvise(mmap.MADV_HUGEPAGE, small)
    return np.ndarray(shape, dtype, region)

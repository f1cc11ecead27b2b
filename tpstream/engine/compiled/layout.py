"""The compiled engine's records and arrays."""

import ctypes
import mmap
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

#: Slots, fronts and entries are numbered from 1, so that untouched memory reads as "none".
NONE = 0
DEPTH, BREADTH, BEST, CYCLIC, KEY = range(5)
#: The heap of nodes that go before all others; the rule's own heaps follow it.
DIVE_LANE, FIRST_LANE, LANES = 0, 1, 1 << 24

NODE = np.dtype(
    [("rank", "f8"), ("number", "i8"), ("parent", "i8"), ("depth", "i8"), ("child", "i4"), ("sibling", "i4")],
    align=True,
)
CHILD = np.dtype([("bound", "f8"), ("value", "f8"), ("rank", "f8"), ("trivial", "?"), ("comparable", "?")], align=True)
ENTRY = np.dtype([("number", "i8"), ("slot", "i4"), ("front", "i4")], align=True)
RECORD = np.dtype(
    [(name, "i8") for name in ("node", "parent", "depth", "children", "eliminated", "active")]
    + [("bound", "f8"), ("objective", "f8")]
)
#: A node outside the engine, as in a snapshot. Its state travels beside it.
PACKED = np.dtype([("number", "<i8"), ("parent", "<i8"), ("depth", "<i8"), ("bound", "<f8"), ("share", "<f4")])


class Tally(ctypes.Structure):
    """Every scalar of the engine, shared between Python and compiled code. `Engine.tally` explains the first row."""

    _fields_ = (
        *(
            (name, ctypes.c_int64)
            for name in ("steps", "generated", "active", "far", "carried", "cursor", "deepest", "diving", "borrowing")
        ),
        # The pool: slots ever used and allowed, the free list, eliminated nodes still in a heap, the lanes in use.
        *(
            (name, ctypes.c_int64)
            for name in ("slots", "slot_limit", "free", "dead", "low_lane", "high_lane", "newest")
        ),
        # The dominance table, likewise. `buckets` grows one at a time; `span` is the power of two below it.
        *(
            (name, ctypes.c_int64)
            for name in ("entries", "entry_limit", "free_entry", "held", "fronts", "buckets", "span")
        ),
        # The step in hand, which waits while Python takes its solutions.
        *((name, ctypes.c_int64) for name in ("waiting", "selected", "lane", "count", "recording", "recorded")),
        *((name, ctypes.c_int64) for name in ("rule", "keep_ties", "layered", "abortable")),
        *((f"has_{name}", ctypes.c_int64) for name in ("bound", "trivial", "guarantee", "dominance")),
        # Costs: the worst bound that survives, the worst solution wanted, the start of the gap, z, z_g, a new z_g.
        *((name, ctypes.c_double) for name in ("sign", "bar", "wanted", "near", "objective", "guarantee", "promised")),
    )


class Pool(NamedTuple):
    """The active set, by slot. A slot's bound is nan unless its node is active."""

    nodes: Array
    bounds: Array
    shares: Array
    states: Array  # as bytes, so that this code is compiled once for all problems
    lanes: Array


class Table(NamedTuple):
    """Keys hash to fronts; a front is a tree, or a list, of entries."""

    buckets: Array
    keys: Array
    chain: Array
    entries: Array
    resources: Array
    #: Entry e has its two subtrees at 3e and 3e + 1; front f has its root at 3f + 2.
    links: Array


class Brood(NamedTuple):
    """What the problem's kernels said about the children of the selected node."""

    children: Array
    states: Array
    keys: Array
    resources: Array


def reserve(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """A zeroed array that takes memory only where it is written. It never has to grow, and so never to be copied."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    region = mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    small = 16 << 20  # past this, huge pages speed up heaps and waste little
    if size > small:
        with suppress(AttributeError, OSError):
            region.madvise(mmap.MADV_NOHUGEPAGE, 0, small)
            region.madvise(mmap.MADV_HUGEPAGE, small)
    return np.ndarray(shape, dtype, region)

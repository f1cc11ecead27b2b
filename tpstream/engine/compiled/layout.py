"""The compiled engine's records and arrays."""

import ctypes
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import tally

Array = NDArray[Any]

#: Slots, fronts and entries are numbered from 1, so that untouched memory reads as "none".
NONE = 0
#: The orders of a store, as `Tally.rule` holds them.
DEPTH, BREADTH, BEST, CYCLIC, KEY = range(5)
#: The heap of a dive, whose deepest node goes before all others; the rule's own heaps follow it.
DIVE_HEAP, FIRST_HEAP, HEAPS = 0, 1, 1 << 24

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


_WHOLE = (
    *(field.name for field in fields(tally.Tally)),
    # The pool: slots ever used and allowed, the free list, eliminated nodes still in a heap, the heaps in use.
    *("slots", "slot_limit", "free", "dead", "low_heap", "high_heap", "newest"),
    # The dominance table, likewise. `buckets` grows one at a time; `span` is the power of two below it.
    *("entries", "entry_limit", "free_entry", "table_size", "fronts", "buckets", "span"),
    # The slice, and the step in hand, which waits while Python takes its solutions.
    *("last_step", "recording", "recorded", "waiting", "selected", "heap", "count"),
    *("rule", "keep_ties", "layered", "abortable", "has_bound", "has_trivial", "has_guarantee", "has_dominance"),
)
#: The worst bound that survives, the worst solution wanted, where the gap starts, z, z_g, and the step's best of each.
_COSTS = ("threshold", "wanted", "gap_bound", "objective", "guarantee", "new_cost", "new_guarantee")


class Tally(ctypes.Structure):
    """Every scalar of the engine, shared between Python and compiled code."""

    _fields_ = (*((name, ctypes.c_int64) for name in _WHOLE), *((name, ctypes.c_double) for name in ("sign", *_COSTS)))


def as_array(scalars: Tally) -> Array:
    """The same memory as an array of one record, which is how kernels receive it."""
    return np.frombuffer(memoryview(scalars).cast("B"), np.dtype(Tally))


class Pool(NamedTuple):
    """The active set, by slot. A slot's bound is nan unless its node is active."""

    nodes: Array
    bounds: Array
    shares: Array
    states: Array  # as bytes, so that this code is compiled once for all problems
    heaps: Array


class Table(NamedTuple):
    """Keys hash to fronts; a front is a tree, or a list, of entries."""

    buckets: Array
    keys: Array
    chain: Array
    entries: Array
    resources: Array
    #: Entry e has its two subtrees at 3e and 3e + 1; front f has its root at 3f + 2.
    links: Array


class Children(NamedTuple):
    """What the problem's kernels said about the children of the selected node."""

    facts: Array
    states: Array
    keys: Array
    resources: Array

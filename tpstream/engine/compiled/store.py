"""The store of nodes for array states: the Python side of the kernels in `frontier`, `dominance` and `steps`."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import Any

import numpy as np

from ...problem import Value
from ..incumbents import Threshold
from ..order import Order, Rank
from ..store import Batch, NodeStore
from . import dominance, frontier, loop, steps
from .arrays import Arrays
from .binding import Kernels
from .floats import whole, worst_kept
from .layout import BEST, BREADTH, CYCLIC, DEPTH, KEY, NONE, PACKED, Array, Children, Tally, as_array

_ITEM_BYTES = 1 << 19
_MOST_SAMPLED = 250_000


def rule_code(order: Order) -> int:
    """What the kernels call this order."""
    if order.cyclic:
        return CYCLIC
    if isinstance(order.rank, Rank):
        return {Rank.NEWEST: DEPTH, Rank.OLDEST: BREADTH, Rank.LEAST_BOUND: BEST}[order.rank]
    return KEY


class CompiledTable:
    """An item is the bytes of many entries. Each is a row of 64-bit words: a node's number, its key and resources."""

    def __init__(self, tally: Tally, arrays: Arrays, kernels: Kernels) -> None:
        self.entry_bytes = arrays.entry_bytes
        self._tally = tally
        self._arrays = arrays
        self._words = 1 + sum(arrays.dominance_shape)
        if tally.has_dominance:
            fixed = as_array(tally)[0], arrays.pool, arrays.table
            self._pack = kernels.bind(dominance.pack_entries, fixed, 0, arrays.table.keys)
            self._unpack = kernels.bind(dominance.unpack_entries, fixed, arrays.table.keys)

    @property
    def size(self) -> int:
        return int(self._tally.table_size)

    def items(self) -> Iterator[Any]:
        most = max(1, _ITEM_BYTES // self.entry_bytes)
        for first in range(1, self._tally.entries + 1, most):
            rows = np.empty((most, self._words), "i8")
            count = self._pack(first, rows)
            yield rows[:count].astype("<i8", copy=False).tobytes()

    def admit(self, items: Iterable[Any]) -> None:
        for item in items:
            rows = np.frombuffer(item, "<i8").astype("i8").reshape(-1, self._words)
            self._arrays.require_room(self._tally, nodes=0, entries=len(rows))
            self._unpack(rows)


class CompiledStore(NodeStore):
    """An item is many nodes: the bytes of their `PACKED` heads, and the bytes of their little-endian states."""

    tally: Tally

    def __init__(self, tally: Tally, order: Order, arrays: Arrays, kernels: Kernels) -> None:
        """It can be used once the kernels are compiled, and it has been cleared."""
        super().__init__(tally, order)
        self.table = CompiledTable(tally, arrays, kernels)
        self.node_bytes = arrays.node_bytes
        self._arrays = arrays
        self._pool = pool = arrays.pool
        self._root = kernels.root
        self._has_dominance = bool(tally.has_dominance)
        self._may_be_cyclic = order.cyclic

        tallies = as_array(tally)
        record, no_heads = tallies[0], np.zeros(0, PACKED)
        screens = tallies, kernels.data, kernels["valid"], kernels["dominance"], kernels["select"]
        self._screen = kernels.bind(loop.screen, screens, arrays.children, pool.states.view(self._root.dtype))
        self._unpack = kernels.bind(steps.unpack, (record, pool, arrays.table), arrays.children, no_heads)
        self._pack = kernels.bind(steps.pack, (record, pool), 0, no_heads, pool.states)
        self._sweep = kernels.bind(frontier.sweep, (record, pool))
        self._rebuild = kernels.bind(frontier.rebuild, (record, pool))
        self._forget = kernels.bind(dominance.forget, (record, arrays.table))

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        count, dtype = 0, self._root.dtype
        for head_bytes, state_bytes in items:
            heads = np.frombuffer(head_bytes, PACKED).copy()
            states = np.frombuffer(state_bytes, dtype.newbyteorder("<")).astype(dtype)
            states = states.reshape(len(heads), len(self._root))
            if shift:
                for name in "number", "parent":
                    heads[name] += shift * (heads[name] >= first_new)
            self.admit_arrays(heads, states.view("u1"))
            count += len(heads)
        return count

    def admit_arrays(self, heads: Array, states: Array) -> None:
        """As `admit`, for `PACKED` heads and a row of bytes for each state."""
        depths = heads["depth"]
        if np.isnan(heads["bound"]).any() or (depths < 0).any() or (depths > self.tally.deepest).any():
            raise ValueError("a node's numbers are out of range")
        self._arrays.require_room(self.tally, nodes=len(heads), entries=len(heads) if self._has_dominance else 0)
        children, are_valid = self.classify(states)
        if not are_valid:
            raise ValueError("a state does not fit the instance")
        self._unpack(children, heads)

    def classify(self, states: Array) -> tuple[Children, bool]:
        """The ranks, dominance keys and resources of these rows of bytes, and whether all are valid states."""
        children = self._arrays.new_children(states)
        return children, self._screen(children, states.view(self._root.dtype))

    def items(self) -> Iterator[Any]:
        most = max(1, _ITEM_BYTES // self.node_bytes)
        return (self._item(*self.copy_out(first, most)) for first in range(1, self.tally.slots + 1, most))

    def copy_out(self, first: int, most: int) -> tuple[Array, Array]:
        """The heads and states of the active nodes in `most` slots from `first`."""
        heads = np.empty(most, PACKED)
        states = np.empty((most, self._root.nbytes), "u1")
        count = self._pack(first, heads, states)
        return heads[:count], states[:count]

    def _item(self, heads: Array, states: Array) -> list[Any]:
        dtype = self._root.dtype
        little_endian = states.view(dtype).astype(dtype.newbyteorder("<"), copy=False)
        return [np.ascontiguousarray(array).view("u1").reshape(-1).data for array in (heads, little_endian)]

    def take(self, count: int, batches: int) -> list[Batch]:
        all_heads, all_states = self.copy_out(NONE, count)  # from no slot, it removes the next nodes
        dealt = []
        for first in range(min(batches, count)):
            heads, states = all_heads[first::batches], all_states[first::batches]
            dealt.append(Batch([self._item(heads, states)], len(heads), whole(float(heads["bound"].min()))))
        return dealt

    def sweep(self, threshold: Threshold, gap_bound: Value) -> None:
        self.tally.threshold = worst_kept(threshold)
        self.tally.gap_bound = gap_bound
        if threshold.limit == -inf:  # nothing survives, not even a bound of -inf
            bounds = self._bounds()
            bounds[~np.isnan(bounds)] = inf
            self._arrays.children.facts["bound"] = inf
        self._sweep()

    def arrange(self, order: Order) -> None:
        assert self._may_be_cyclic or not order.cyclic, "it has no heap for each depth"
        self.order = order
        self.tally.rule = rule_code(order)
        self._rebuild()

    def clear(self) -> None:
        self.tally.slots = self.tally.active = self.tally.outside_gap = 0
        self._rebuild()
        self._forget()

    def least_bound(self) -> Value:
        return whole(float(np.fmin.reduce(self._bounds(), initial=inf)))

    def _bounds(self) -> Array:
        """Of the slots in use, with nan where a node is not active."""
        return self._pool.bounds[1 : self.tally.slots + 1]

    def sample(self) -> tuple[Any, Any]:
        nth = 1 + self.tally.slots // _MOST_SAMPLED
        slots = slice(1, self.tally.slots + 1, nth)
        lent = [np.frombuffer(heads, PACKED)[::nth] for batch in self.lent.values() for heads, _ in batch.items]
        bounds = np.concatenate([self._pool.bounds[slots], *(heads["bound"] for heads in lent)])
        shares = np.concatenate([self._pool.shares[slots], *(heads["share"] for heads in lent)])
        is_active = ~np.isnan(bounds)
        return bounds[is_active], shares[is_active]

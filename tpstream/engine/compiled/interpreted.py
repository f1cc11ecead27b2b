"""For kernels that run as plain Python. Its snapshots are the compiled tree's, so each resumes the other's."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from ..incumbents import Incumbents
from ..order import Order
from ..plain.children import Evaluator
from ..plain.dominance import Table
from ..plain.store import PlainStore
from ..plain.tree import PlainTree
from ..store import Batch
from ..tally import Tally
from .adapter import Adapter
from .floats import whole
from .layout import PACKED

_NODES_PER_ITEM = 1000


class InterpretedTree(PlainTree):
    def _new_store(self, order: Order) -> PlainStore:
        assert isinstance(self.context.problem, Adapter)
        return _Store(self.tally, order, self.incumbents, self._evaluator, self.context.problem)


class _Table(Table):
    """A plain table whose items are those of a `CompiledTable`."""

    def __init__(self, keep_ties: bool, shape: tuple[int, int]) -> None:
        super().__init__(keep_ties)
        self._key_end = 1 + shape[0]
        self._words = 1 + sum(shape)

    def items(self) -> Iterator[Any]:
        for key, number, *resources in super().items():
            yield np.array([number, *np.frombuffer(key, np.int64), *resources], "<i8").tobytes()

    def admit(self, items: Iterable[Any]) -> None:
        end = self._key_end
        for item in items:
            rows = np.frombuffer(item, "<i8").astype("i8").reshape(-1, self._words)
            super().admit([row[1:end].tobytes(), int(row[0]), *row[end:].tolist()] for row in rows)


class _Store(PlainStore):
    """A plain store whose items are those of a `CompiledStore`."""

    def __init__(
        self, tally: Tally, order: Order, incumbents: Incumbents, evaluator: Evaluator, adapter: Adapter
    ) -> None:
        super().__init__(tally, order, incumbents, evaluator)
        self.table = _Table(incumbents.rules.all_optima, adapter.compiled.dominance_shape)
        self._adapter = adapter
        self._root = adapter.root()
        self._little_endian = self._root.dtype.newbyteorder("<")

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        return super().admit(map(self._checked, self._unpacked(items)), first_new, shift)

    def items(self) -> Iterator[Any]:
        nodes = super().items()
        while chunk := list(islice(nodes, _NODES_PER_ITEM)):
            yield self._packed(chunk)

    def take(self, count: int, batches: int) -> list[Batch]:
        return [batch._replace(items=[self._packed(batch.items)]) for batch in super().take(count, batches)]

    def _lent_nodes(self) -> list[Any]:
        return list(self._unpacked(super()._lent_nodes()))

    def _packed(self, nodes: list[Any]) -> list[bytes]:
        heads = np.array([tuple(head) for *head, _ in nodes], PACKED)
        states = np.array([state for *_, state in nodes], self._little_endian)
        return [heads.tobytes(), states.tobytes()]

    def _unpacked(self, items: Iterable[Any]) -> Iterator[Any]:
        for head_bytes, state_bytes in items:
            heads = np.frombuffer(head_bytes, PACKED).tolist()
            states = np.frombuffer(state_bytes, self._little_endian).astype(self._root.dtype)
            for head, state in zip(heads, states.reshape(-1, len(self._root)), strict=True):
                number, parent, depth, bound, share = head
                yield number, parent, depth, whole(bound), share, state

    def _checked(self, node: Any) -> Any:
        if not self._adapter.valid(node[-1]):
            raise ValueError("a state does not fit the instance")
        return node

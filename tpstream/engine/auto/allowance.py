"""The memory of `auto`. It is counted, never read from the process, so that a resumed run takes the same steps."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..base import Engine

#: What Python, numba and the user's data are taken to need of a memory budget.
_START_UP_BYTES = 400 << 20
#: Without a budget, how far the dominance tables may grow.
_MOST_TABLE_BYTES = 1 << 30
_TABLE_GROWTH = 1.1
_FEWEST_NODES = 64


class Allowance:
    """Nodes have a fixed allowance. A dominance table has one that grows a little whenever it is full and purged."""

    def __init__(self, engine: "Engine") -> None:
        self._engine, self._memory = engine, engine.rules.memory
        self._node_bytes, self._purges = 1, 0
        #: Whether the problem's rules may keep a table of their own, which best-first order helps as much.
        self.has_own_table = False

    def _spare(self, memory: int) -> float:
        return max(memory / 50, 0.6 * (memory - _START_UP_BYTES))

    def _nodes(self, part: float) -> int:
        size: float = self._engine.modest_bytes
        if self._memory is not None:
            size = max(min(size, self._spare(self._memory) / 2), self._spare(self._memory) / 4)
        return max(int(part * size / self._node_bytes), _FEWEST_NODES)

    @property
    def tree_nodes(self) -> int:
        """A large heap is slow. It pays only where best-first order helps dominance."""
        return self._nodes(1 / 2 if self._engine.uses_dominance or self.has_own_table else 1 / 6)

    @property
    def beam_width(self) -> int:
        """A beam holds its parents, and up to twice as many children."""
        return self._nodes(1 / 6)

    @property
    def copied_bytes(self) -> float:
        """The most data that each side search may have a copy of."""
        most = 2 * self._engine.modest_bytes
        return most if self._memory is None else min(most, self._spare(self._memory) / 6)

    def measure_nodes(self) -> None:
        """Python states grow with their depth."""
        self._node_bytes = max(self._node_bytes, self._engine.footprint())

    def purge_table(self, engine: "Engine") -> None:
        """Of the tree or of a round, which get half each. Only the entries of active nodes stay."""
        if self._memory is None:
            size = min(2 * self._engine.modest_bytes * _TABLE_GROWTH ** min(self._purges, 100), _MOST_TABLE_BYTES)
        else:
            size = self._spare(self._memory) / 2
        if engine.table_size > max(size / 2 / engine.entry_bytes, 2 * engine.tally.active):
            engine.forget_closed()
            self._purges += 1

    def counters(self) -> list[Any]:
        return [self._memory, self._node_bytes, self._purges]

    def restore(self, counters: list[Any]) -> None:
        memory, self._node_bytes, self._purges = counters
        self._memory = self._memory or memory

"""The memory of `auto`. It is counted, never read from the process, so that a resumed run takes the same steps."""

from typing import Any

from ..tree import Tree
from .tuning import Tuning

#: The tables have long reached their limit by then, and a greater power would overflow.
_MOST_PURGES_COUNTED = 100


class Allowance:
    """Nodes have a fixed allowance. A dominance table has one that grows a little whenever it is full and purged."""

    def __init__(self, tree: Tree, tuning: Tuning, node_allowance: int) -> None:
        """`node_allowance` is the bytes for nodes where there is no memory budget."""
        self._tree = tree
        self._tuning = tuning
        self._node_allowance = node_allowance
        self._memory = tree.context.rules.memory
        #: The largest node so far.
        self._node_bytes = 1
        self._purges = 0
        #: Whether the problem's rules may keep a table of their own, which best-first order helps as much.
        self.has_own_table = False

    def _spare(self, memory: int) -> float:
        tuning = self._tuning
        return max(memory / tuning.least_spare_divisor, tuning.spare_part * (memory - tuning.start_up_bytes))

    def _nodes(self, part: float) -> int:
        tuning = self._tuning
        size: float = self._node_allowance
        if self._memory is not None:
            spare = self._spare(self._memory)
            size = max(min(size, spare * tuning.most_node_part), spare * tuning.least_node_part)
        return max(int(part * size / self._node_bytes), tuning.fewest_nodes)

    @property
    def tree_nodes(self) -> int:
        """A large heap is slow. It pays only where best-first order helps dominance."""
        if self._tree.uses_dominance or self.has_own_table:
            return self._nodes(self._tuning.tree_part_with_dominance)
        return self._nodes(self._tuning.tree_part)

    @property
    def beam_width(self) -> int:
        """A beam holds its parents, and up to twice as many children."""
        return self._nodes(self._tuning.beam_part)

    @property
    def copied_bytes(self) -> float:
        """The most data that each side search may have a copy of."""
        most = self._tuning.copy_factor * self._node_allowance
        if self._memory is None:
            return most
        return min(most, self._spare(self._memory) / self._tuning.copy_divisor)

    def measure_nodes(self) -> None:
        """Python states grow with their depth."""
        self._node_bytes = max(self._node_bytes, self._tree.store.next_node_bytes())

    def purge_table(self, tree: Tree) -> None:
        """Of the main tree or of a round, which get half each. Only the entries of active nodes stay."""
        table = tree.store.table
        allowed_entries = self._table_bytes() / 2 / table.entry_bytes
        if table.size > max(allowed_entries, self._tuning.entries_per_node * tree.tally.active):
            tree.store.forget_closed()
            self._purges += 1

    def _table_bytes(self) -> float:
        tuning = self._tuning
        if self._memory is not None:
            return self._spare(self._memory) * tuning.table_part
        growth = tuning.table_growth ** min(self._purges, _MOST_PURGES_COUNTED)
        return min(tuning.first_table_factor * self._node_allowance * growth, tuning.most_table_bytes)

    def counters(self) -> list[Any]:
        return [self._memory, self._node_bytes, self._purges]

    def restore(self, counters: list[Any]) -> None:
        """A resumed run without a memory budget keeps the allowance of the saved one."""
        memory, self._node_bytes, self._purges = counters
        self._memory = self._memory or memory

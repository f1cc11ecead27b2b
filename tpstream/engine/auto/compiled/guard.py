"""Guards the tree of a compiled problem by giving each side search its own copy of the kernels' data.

Kernels cannot write to a global, so whatever they remember is in those arrays.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....kernels.jit import is_built_in
from ....usercode.content import is_immutable
from ...compiled.layout import Array
from ...compiled.tree import CompiledTree
from ...order import Order
from ...saved_workspace import saved_attributes
from ...tally import NEVER
from ...tree import Tree

#: A side tree reserves the main tree's address space divided by this.
_ADDRESS_SPACE_DIVISOR = 4


class SideTree(CompiledTree):
    """Its kernels receive the main tree's data, with a copy in place of each array that they could write to."""

    def __init__(self, main: CompiledTree, order: Order, originals: dict[int, Array]) -> None:
        """`originals` has those arrays as they were before the search, by the id of the main tree's."""
        self._originals = originals
        self._copies = {key: original.copy(order="K") for key, original in originals.items()}
        data = _replaced(main.kernels.data, lambda part: self._copies.get(id(part), part))
        memory = main.memory // _ADDRESS_SPACE_DIVISOR
        super().__init__(main.context, order, main.kernels.with_data(data), memory, is_side_tree=True)

    def renew_data(self) -> None:
        """Let its kernels forget the last round or pass."""
        for key, original in self._originals.items():
            self._copies[key][...] = original

    def start(self) -> None:
        self.renew_data()
        super().start()


class CompiledGuard:
    """Each round and each pass of a beam is a search of its own, which starts from the data as the tree found them."""

    room = NEVER
    is_holding = False

    def __init__(self, tree: CompiledTree, writable: list[Array]) -> None:
        self._tree = tree
        self._originals = {id(array): array.copy(order="K") for array in writable}

    def side_tree(self, order: Order) -> SideTree:
        return SideTree(self._tree, order, self._originals)

    def clears_start(self) -> bool:
        return True

    def confirm(self) -> bool:
        return True


def guard_for(tree: Tree, most_bytes: float) -> CompiledGuard | None:
    """None if the kernels receive what a snapshot saves, or what cannot be copied faithfully within `most_bytes`."""
    assert isinstance(tree, CompiledTree)
    parts = list({id(part): part for part in _parts(tree.kernels.data)}.values())
    arrays = [part for part in parts if isinstance(part, np.ndarray)]
    saved = saved_attributes(tree.context).values()
    if any(np.may_share_memory(one, array) for one in saved for array in arrays):
        return None
    if is_built_in(type(tree.problem)):  # ours remember only in what they save
        return CompiledGuard(tree, [])
    if not all(isinstance(part, np.ndarray) or is_immutable(part) for part in parts):
        return None
    stop_flag = np.frombuffer(tree.context.signal, "u1")
    arrays = [array for array in arrays if not np.may_share_memory(array, stop_flag)]
    writable = [array for array in arrays if array.flags.writeable]
    has_gaps = any(not array.flags.forc for array in writable)
    overlap = any(np.may_share_memory(one, other) for one in writable for other in arrays if other is not one)
    if has_gaps or overlap or sum(array.nbytes for array in writable) > most_bytes:
        return None
    return CompiledGuard(tree, writable)


def _parts(data: Any) -> Iterator[Any]:
    if isinstance(data, tuple):
        for part in data:
            yield from _parts(part)
    else:
        yield data


def _replaced(data: Any, replace: Callable[[Any], Any]) -> Any:
    if not isinstance(data, tuple):
        return replace(data)
    return tuple.__new__(type(data), [_replaced(part, replace) for part in data])

"""Guards the tree of a compiled problem by giving each side search its own copy of the kernels' data.

Kernels cannot write to a global, so whatever they remember is in those arrays.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...compiled import CompiledProblem
from ...kernels.jit import is_built_in
from ...usercode.content import is_immutable
from ..tally import NEVER
from .layout import Array


class OwnData:
    """The kernels' data, with a copy in place of each array that they could write to."""

    def __init__(self, data: Any, originals: dict[int, Array]) -> None:
        self._originals = originals
        self._copies = {key: original.copy(order="K") for key, original in originals.items()}
        self.data = _replaced(data, lambda part: self._copies.get(id(part), part))

    def renew(self) -> None:
        for key, original in self._originals.items():
            self._copies[key][...] = original


class CompiledGuard:
    """Each round and each pass of a beam is a search of its own, which starts from the data as the tree found them."""

    room, is_holding = NEVER, False

    def __init__(self, data: Any, arrays: list[Array]) -> None:
        self._data = data
        self._originals = {id(array): array.copy(order="K") for array in arrays}

    def cover(self, fork: Any) -> None:
        fork.use_data(OwnData(self._data, self._originals))

    def clears_start(self) -> bool:
        return True

    def confirm(self) -> bool:
        return True


def guard_for(
    problem: CompiledProblem, data: Any, saved: list[Any], signal: bytearray, most_bytes: float
) -> CompiledGuard | None:
    """None if the kernels receive what a snapshot saves, or what cannot be copied faithfully within `most_bytes`."""
    parts = list({id(part): part for part in _parts(data)}.values())
    if any(np.may_share_memory(one, part) for one in saved for part in parts if isinstance(part, np.ndarray)):
        return None
    if is_built_in(type(problem)):  # ours remember only in what they save
        return CompiledGuard(data, [])
    if not all(isinstance(part, np.ndarray) or is_immutable(part) for part in parts):
        return None
    stop_flag = np.frombuffer(signal, "u1")
    every = [part for part in parts if isinstance(part, np.ndarray) and not np.may_share_memory(part, stop_flag)]
    arrays = [array for array in every if array.flags.writeable]
    has_gaps = any(not array.flags.forc for array in arrays)
    overlap = any(np.may_share_memory(one, other) for one in arrays for other in every if other is not one)
    if has_gaps or overlap or sum(array.nbytes for array in arrays) > most_bytes:
        return None
    return CompiledGuard(data, arrays)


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

"""The loop's records as `Step`s."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from ...events import Step
from ...problem import Value
from .floats import whole
from .layout import Array


class Records:
    """Each step is made when it is read. Thousands alive at once would keep the garbage collector busy."""

    def __init__(self, records: Array, end: int, shown: Callable[[Value], Value | None]) -> None:
        self._indices = range(end - len(records), end)
        self._columns: list[list[Any]] = [
            _shown(records[name], shown) if name in ("bound", "objective") else records[name].tolist()
            for name in Step._fields[1:]
        ]
        parents = self._columns[1]
        if parents and parents[0] < 0:
            parents[0] = None

    def __len__(self) -> int:
        return len(self._indices)

    def __iter__(self) -> Iterator[Step]:
        return map(tuple.__new__, repeat(Step), zip(self._indices, *self._columns, strict=True))


def _shown(costs: Array, shown: Callable[[Value], Value | None]) -> list[Any]:
    distinct, places = np.unique(costs, return_inverse=True)
    return list(np.array([shown(whole(cost)) for cost in distinct.tolist()], object)[places].tolist())

"""The memory that a built-in search takes before the engine can keep count of it.

Each family's `footprint.py` has the figures, which benchmarks/memory.py checks. They are bytes on top of what the
process holds, and are known without importing numba.
"""

import sys
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from ..reading.extent import Extent

Instance = TypeVar("Instance")
#: What numba takes when it is imported, and when it loads its first kernel, by a module that shows that it has.
_NUMBA_BYTES = {"numba": 62_000_000, "numba.np.arraymath": 46_000_000}
_OWN_KERNELS_BYTES = 20_000_000


class Footprint(NamedTuple, Generic[Instance]):
    #: For a method: to set up, take the first steps, save, and show a solution. Less is refused, so it is close.
    set_up: Callable[[Instance, str], int]
    #: To read any input of this extent as well, for a method or the default. It is only advice, so it is ample.
    at_most: Callable[[Extent, str | None], int]


def kernels_bytes() -> int:
    """To load a method's kernels from the cache."""
    return _OWN_KERNELS_BYTES + sum(size for module, size in _NUMBA_BYTES.items() if module not in sys.modules)


def table_bytes(extent: Extent) -> int:
    """At most, to read a table whose cells become Python's numbers, which are fractions at worst."""
    return 6 * extent.letters + 200 * extent.words + 500 * extent.rows


#: For a family whose instances are small, and whose methods are plain Python.
SMALL: Footprint[Any] = Footprint(lambda instance, method: 0, lambda extent, method: table_bytes(extent))

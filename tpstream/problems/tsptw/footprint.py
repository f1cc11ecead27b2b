"""The memory that a tour with time windows takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes, table_bytes
from ...reading.extent import Extent
from .instance import MOST_NODES, Deliveries

_PER_PAIR = 35
#: A short table of places is read to a full matrix.
_PER_PAIR_READ = 80


def _set_up(deliveries: Deliveries, method: str) -> int:
    return kernels_bytes() + _PER_PAIR * deliveries.times.size


def _at_most(extent: Extent, method: str | None) -> int:
    return kernels_bytes() + max(table_bytes(extent), (_PER_PAIR_READ + _PER_PAIR) * MOST_NODES**2)


FOOTPRINT = Footprint(_set_up, _at_most)

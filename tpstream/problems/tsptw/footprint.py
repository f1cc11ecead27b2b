"""The memory that a tour with time windows takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes, table_bytes
from ...reading.extent import Extent
from .instance import MOST_NODES, Deliveries

#: The bytes that the search takes for each ordered pair of nodes.
_PER_PAIR = 35
#: The bytes that reading takes for each pair, since even a short table of places becomes a full matrix.
_PER_PAIR_READ = 80


def _set_up(deliveries: Deliveries, method: str) -> int:
    return kernels_bytes() + _PER_PAIR * deliveries.times.size


def _at_most(extent: Extent, method: str | None) -> int:
    largest_matrix = (_PER_PAIR_READ + _PER_PAIR) * MOST_NODES**2
    return kernels_bytes() + max(table_bytes(extent), largest_matrix)


FOOTPRINT = Footprint(_set_up, _at_most)

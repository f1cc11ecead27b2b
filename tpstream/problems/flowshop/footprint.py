"""The memory that a flow shop takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes, table_bytes
from ...reading.extent import Extent
from .instance import FlowShop

#: In bytes. The root's bounds and the heuristic hold a few copies of the times.
_PER_OPERATION = 40


def _set_up(shop: FlowShop, method: str) -> int:
    return kernels_bytes() + _PER_OPERATION * shop.times.size


def _at_most(extent: Extent, method: str | None) -> int:
    return kernels_bytes() + table_bytes(extent)


FOOTPRINT = Footprint(_set_up, _at_most)

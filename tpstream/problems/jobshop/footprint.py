"""The memory that a job shop takes. See `Footprint`."""

import numpy as np

from ...family import Footprint, kernels_bytes, table_bytes
from ...reading.extent import Extent
from .instance import ANY_MACHINE, MOST_ALTERNATIVES, MOST_OPERATIONS, JobShop

_PER_OPERATION = {"disjunctive": 1950, "active": 1000, "general": 650}
_PER_ALTERNATIVE = 780
#: Two tables, each in pieces and then whole. The method refuses more entries than these.
_PER_CHANGEOVER, _MOST_CHANGEOVERS = 26, 30_000_000


def _set_up(shop: JobShop, method: str) -> int:
    general = _PER_ALTERNATIVE * len(shop.times) + _PER_CHANGEOVER * _changeovers(shop) if method == "general" else 0
    return kernels_bytes() + _PER_OPERATION[method] * len(shop.choices) + general


def _changeovers(shop: JobShop) -> int:
    """A machine with changeovers has an entry for each pair of the families that it works on."""
    machines = shop.changeovers[:, 0]
    listed = np.isin(shop.families, shop.changeovers[:, 1:3])
    if ANY_MACHINE not in machines:
        listed &= np.isin(shop.machines, machines)
    pairs = np.unique(np.column_stack([shop.machines[listed], shop.families[listed]]), axis=0)
    return min(int((np.bincount(pairs[:, 0]) ** 2).sum()), _MOST_CHANGEOVERS)


def _at_most(extent: Extent, method: str | None) -> int:
    operations, alternatives = (min(extent.words // 2, most) for most in (MOST_OPERATIONS, MOST_ALTERNATIVES))
    set_up = kernels_bytes() + max(_PER_OPERATION.values()) * operations + _PER_ALTERNATIVE * alternatives
    return set_up + table_bytes(extent)


FOOTPRINT = Footprint(_set_up, _at_most)

"""The memory that a job shop takes. See `Footprint`."""

import numpy as np

from ...family import Footprint, kernels_bytes, table_bytes
from ...reading.extent import Extent
from .instance import ANY_MACHINE, MOST_ALTERNATIVES, MOST_OPERATIONS, JobShop

# All sizes are in bytes.
_PER_OPERATION = {"disjunctive": 1950, "active": 1000, "general": 650}
_PER_ALTERNATIVE = 780
#: The method general holds two tables of changeovers, each in pieces and then whole.
_PER_CHANGEOVER = 26

#: That method refuses tables with more entries.
_MOST_CHANGEOVERS = 30_000_000


def _set_up(shop: JobShop, method: str) -> int:
    size = kernels_bytes() + _PER_OPERATION[method] * len(shop.choices)
    if method == "general":
        size += _PER_ALTERNATIVE * len(shop.times) + _PER_CHANGEOVER * _changeovers(shop)
    return size


def _changeovers(shop: JobShop) -> int:
    """A machine with changeovers has an entry for each pair of the families that it works on."""
    machines = shop.changeovers[:, 0]
    listed = np.isin(shop.families, shop.changeovers[:, 1:3])
    if ANY_MACHINE not in machines:
        listed &= np.isin(shop.machines, machines)
    pairs = np.unique(np.column_stack([shop.machines[listed], shop.families[listed]]), axis=0)
    families_by_machine = np.bincount(pairs[:, 0])
    return min(int((families_by_machine**2).sum()), _MOST_CHANGEOVERS)


def _at_most(extent: Extent, method: str | None) -> int:
    pairs = extent.words // 2  # of a machine and a time
    operations = min(pairs, MOST_OPERATIONS)
    alternatives = min(pairs, MOST_ALTERNATIVES)
    set_up = kernels_bytes() + max(_PER_OPERATION.values()) * operations + _PER_ALTERNATIVE * alternatives
    return set_up + table_bytes(extent)


FOOTPRINT = Footprint(_set_up, _at_most)

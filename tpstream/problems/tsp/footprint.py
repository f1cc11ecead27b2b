"""The memory that a travelling salesman takes. See `Footprint`."""

from math import isqrt

import numpy as np

from ...family import Footprint, kernels_bytes
from ...reading.extent import Extent
from .addresses import MOST_ADDRESSES, first_at_address
from .instance import CUTS_PAY, MOST_CITIES, MOST_LP_CITIES, MOST_MATRIX_CITIES, NO_ROAD, Tsp

# All sizes are in bytes.
#: Mostly the candidate edges, as lists, while the first tour is built.
_PER_CITY = 4800
#: For each ordered pair of cities: a copy of a matrix, the masks that test one, and the search for shortcuts.
_COPY = 8
_MASKS = 2
_SHORTCUTS = 16
#: For each ordered pair of addresses: the list of every edge, which branch-and-cut makes.
_SYMMETRIC_EDGES = 65
_ASYMMETRIC_EDGES = 120
#: What reading takes.
_PER_LETTER_READ = 4
_PER_WORD_READ = 40
_PER_ROW_READ = 700
_PER_PAIR_READ = 45

#: With fewer words in a row, a file may list a few roads between many cities.
_MATRIX_WIDTH = 8


def _set_up(tsp: Tsp, method: str) -> int:
    cities = len(tsp.numbers)
    edges = _edge_list(tsp) if method == "branchcut" and cities <= MOST_LP_CITIES else 0
    shortcuts = _SHORTCUTS * min(cities, MOST_ADDRESSES) ** 2 if _may_repeat_addresses(tsp) else 0
    return kernels_bytes() + _PER_CITY * cities + _per_entry(tsp) * tsp.matrix.size + max(edges, shortcuts)


def _edge_list(tsp: Tsp) -> int:
    addresses = len(set(first_at_address(tsp).tolist()))
    per_pair = _SYMMETRIC_EDGES if tsp.symmetric else _ASYMMETRIC_EDGES
    return per_pair * addresses**2


def _per_entry(tsp: Tsp) -> int:
    """The search has a matrix of its own if it adds or merges cities, and another for a one-way missing road."""
    size = _MASKS
    if tsp.open or _may_repeat_addresses(tsp):
        size += _COPY
    has_missing_road = tsp.open or tsp.matrix.max(initial=0) == NO_ROAD
    if has_missing_road and not tsp.symmetric:
        size += _COPY
    return size


def _may_repeat_addresses(tsp: Tsp) -> bool:
    if tsp.metric == "EXPLICIT":
        zeros = tsp.matrix.size - np.count_nonzero(tsp.matrix)
        return bool(zeros > len(tsp.matrix))  # more than the diagonal has
    return len({point.tobytes() for point in tsp.points}) < len(tsp.points)


def _at_most(extent: Extent, method: str | None) -> int:
    is_matrix = extent.words >= _MATRIX_WIDTH * extent.rows
    cities = isqrt(2 * extent.words) + 1 if is_matrix else extent.rows  # a file may hold just half of a matrix
    cities = min(cities, MOST_MATRIX_CITIES)
    text = _PER_LETTER_READ * extent.letters + _PER_WORD_READ * extent.words + _PER_ROW_READ * extent.rows
    reading = text + _PER_PAIR_READ * cities**2
    matrices = (_MASKS + 3 * _COPY) * cities**2
    edges = _ASYMMETRIC_EDGES * min(cities, _most_cities_with_cuts(method)) ** 2
    set_up = kernels_bytes() + _PER_CITY * min(extent.rows, MOST_CITIES) + matrices + edges
    return max(reading, set_up)


def _most_cities_with_cuts(method: str | None) -> int:
    if method is None:
        return CUTS_PAY.stop
    return MOST_LP_CITIES if method == "branchcut" else 0


FOOTPRINT = Footprint(_set_up, _at_most)

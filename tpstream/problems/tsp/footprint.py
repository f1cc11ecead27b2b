"""The memory that a travelling salesman takes. See `Footprint`."""

from math import isqrt

import numpy as np

from ...family import Footprint, kernels_bytes
from ...reading.extent import Extent
from .addresses import MOST_ADDRESSES, first_at_address
from .instance import CUTS_PAY, MOST_CITIES, MOST_LP_CITIES, MOST_MATRIX_CITIES, NO_ROAD, Tsp

#: Mostly the candidate edges, as lists, while the first tour is built.
_PER_CITY = 4800
#: For each ordered pair of cities: a copy of a matrix, the masks that test one, and the search for shortcuts.
_COPY, _MASKS, _SHORTCUTS = 8, 2, 16
#: Branch-and-cut lists every edge. By whether the distances are symmetric.
_EDGES = {True: 65, False: 120}
_PER_LETTER_READ, _PER_WORD_READ, _PER_ROW_READ, _PER_PAIR_READ = 4, 40, 700, 45
#: With fewer words in a row, a file may list a few roads between many cities.
_MATRIX_WIDTH = 8


def _set_up(tsp: Tsp, method: str) -> int:
    cities = len(tsp.numbers)
    lists_edges = method == "branchcut" and cities <= MOST_LP_CITIES
    edges = _EDGES[tsp.symmetric] * len(set(first_at_address(tsp).tolist())) ** 2 if lists_edges else 0
    shortcuts = _SHORTCUTS * min(cities, MOST_ADDRESSES) ** 2 if _may_repeat_addresses(tsp) else 0
    return kernels_bytes() + _PER_CITY * cities + _per_entry(tsp) * tsp.matrix.size + max(edges, shortcuts)


def _per_entry(tsp: Tsp) -> int:
    """The search has a matrix of its own if it adds or merges cities, and another for a one-way missing road."""
    has_own = tsp.open or _may_repeat_addresses(tsp)
    has_missing_road = tsp.open or tsp.matrix.max(initial=0) == NO_ROAD
    return _MASKS + _COPY * has_own + _COPY * bool(has_missing_road and not tsp.symmetric)


def _may_repeat_addresses(tsp: Tsp) -> bool:
    if tsp.metric == "EXPLICIT":
        return bool(tsp.matrix.size - np.count_nonzero(tsp.matrix) > len(tsp.matrix))
    return len({point.tobytes() for point in tsp.points}) < len(tsp.points)


def _at_most(extent: Extent, method: str | None) -> int:
    is_matrix = extent.words >= _MATRIX_WIDTH * extent.rows
    cities = min(isqrt(2 * extent.words) + 1 if is_matrix else extent.rows, MOST_MATRIX_CITIES)  # half of one, at least
    text = _PER_LETTER_READ * extent.letters + _PER_WORD_READ * extent.words + _PER_ROW_READ * extent.rows
    cut = min(cities, {"branchcut": MOST_LP_CITIES, None: CUTS_PAY.stop}.get(method, 0))
    matrices = (_MASKS + 3 * _COPY) * cities**2
    set_up = kernels_bytes() + _PER_CITY * min(extent.rows, MOST_CITIES) + matrices + _EDGES[False] * cut**2
    return max(text + _PER_PAIR_READ * cities**2, set_up)


FOOTPRINT = Footprint(_set_up, _at_most)

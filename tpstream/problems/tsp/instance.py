from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT

MOST_CITIES, MOST_MATRIX_CITIES = 20_000, 5_000
#: Branch-and-cut lists every pair of cities.
MOST_LP_CITIES = 3_000
#: With so many addresses, branch-and-cut is the faster method.
CUTS_PAY = range(40, 1500)
#: TSPLIB's distance functions, and how many coordinates each takes.
TSPLIB_METRICS = {"EUC_2D": 2, "MAN_2D": 2, "MAX_2D": 2, "CEIL_2D": 2, "ATT": 2, "GEO": 2}
TSPLIB_METRICS |= {"EUC_3D": 3, "MAN_3D": 3, "MAX_3D": 3, "XRAY1": 3, "XRAY2": 3}
#: GLOBE is great circles between latitudes and longitudes in decimal degrees.
METRICS = TSPLIB_METRICS | {"GLOBE": 2}
#: In kilometres: TSPLIB's radius, and the mean radius of the earth.
GEO_RADIUS, GLOBE_RADIUS = 6378.388, 6371.0088
#: In a matrix, in place of a distance.
NO_ROAD = 1 << 50


def distance_limit(cities: int) -> int:
    """The longest distance, times the scale, with which tours and bounds stay exact."""
    return min(10**12, EXACT_LIMIT // 2 // max(cities, 1))


@dataclass(frozen=True, eq=False)
class Tsp:
    #: EXPLICIT, or one of METRICS.
    metric: str
    #: The file's own number for each city.
    numbers: tuple[int, ...]
    #: A row of coordinates for each city. With a matrix they serve the picture alone, and there may be none.
    points: NDArray[np.float64]
    #: From row to column, multiplied by `scale`, with a diagonal of 0. Empty unless the metric is EXPLICIT.
    matrix: NDArray[np.int64]
    #: Distances are multiplied by this before they are rounded.
    scale: int = 1
    names: tuple[str, ...] = ()
    _: KW_ONLY
    #: Whether it asks for a path, with no way back.
    open: bool = False
    #: The rows of the cities where a path must start and end. A round trip is only listed from its `start`.
    start: int | None = None
    end: int | None = None
    #: Unless 0, some of the missing roads are there, but at least so long: too long to add to the others exactly.
    huge: int = 0

    def __post_init__(self) -> None:
        cities, explicit = len(self.numbers), self.metric == "EXPLICIT"
        if cities > (MOST_MATRIX_CITIES if explicit else MOST_CITIES) or not 1 <= self.scale <= 10**30:
            raise ValueError("the number of cities or the scale is out of range")
        if len(self.index) != cities or len(self.names) not in (0, cities):
            raise ValueError("the numbers and names do not match the cities")
        shapes = [(0, 2), (cities, 2), (cities, 3)] if explicit else [(cities, METRICS.get(self.metric))]
        if self.points.shape not in shapes or self.points.dtype != np.float64 or not np.isfinite(self.points).all():
            raise ValueError("the coordinates do not match the cities")
        if self.matrix.shape != (cities * explicit,) * 2 or self.matrix.dtype != np.int64:
            raise ValueError("the matrix does not match the cities")
        if self.matrix.min(initial=0) < 0 or self.matrix.diagonal().any() or (self.metric == "GEO" and self.scale > 1):
            raise ValueError("the distances are out of range")
        if self.longest > distance_limit(cities):
            raise ValueError("the distances are too large to add up exactly; use a larger unit")
        ends = [end for end in (self.start, self.end) if end is not None]
        if len(set(ends) & set(range(cities))) < len(ends) or (self.end is not None and not self.open) or self.huge < 0:
            raise ValueError("the ends do not match the cities")

    def called(self, city: int) -> str:
        return repr(self.names[city]) if self.names else f"node {self.numbers[city]}"

    @cached_property
    def index(self) -> dict[int, int]:
        """Each city's row, by its number."""
        return {number: city for city, number in enumerate(self.numbers)}

    @cached_property
    def symmetric(self) -> bool:
        return bool((self.matrix == self.matrix.T).all())

    @cached_property
    def longest(self) -> int:
        """No road is longer than this."""
        if self.metric == "EXPLICIT" or not self.numbers:
            return int(self.matrix.max(initial=0, where=self.matrix != NO_ROAD))
        if self.metric in ("GEO", "GLOBE"):
            return 20_040 * self.scale
        return int(float(np.ptp(self.points, axis=0).sum()) * self.scale * (100 if "XRAY" in self.metric else 1)) + 2

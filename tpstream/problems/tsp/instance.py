"""A travelling salesman's cities, with their distances as a matrix or as a function of their coordinates."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT

MOST_CITIES = 20_000
MOST_MATRIX_CITIES = 5_000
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
GEO_RADIUS = 6378.388
GLOBE_RADIUS = 6371.0088
#: In kilometres, rounded up: no two places are further apart, by either radius.
_HALF_EQUATOR = 20_040
#: In a matrix, in place of a distance.
NO_ROAD = 1 << 50
_GREATEST_SCALE = 10**30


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
        cities = len(self.numbers)
        most_cities = MOST_MATRIX_CITIES if self.metric == "EXPLICIT" else MOST_CITIES
        if cities > most_cities or not 1 <= self.scale <= _GREATEST_SCALE:
            raise ValueError("the number of cities or the scale is out of range")
        if len(self.index) != cities or len(self.names) not in (0, cities):
            raise ValueError("the numbers and names do not match the cities")
        self._check_shapes()
        self._check_distances()
        self._check_ends()

    def _check_shapes(self) -> None:
        cities = len(self.numbers)
        point_shapes: list[tuple[int, int | None]]
        if self.metric == "EXPLICIT":
            point_shapes = [(0, 2), (cities, 2), (cities, 3)]
            matrix_shape = (cities, cities)
        else:
            point_shapes = [(cities, METRICS.get(self.metric))]
            matrix_shape = (0, 0)
        points = self.points
        if points.shape not in point_shapes or points.dtype != np.float64 or not np.isfinite(points).all():
            raise ValueError("the coordinates do not match the cities")
        if self.matrix.shape != matrix_shape or self.matrix.dtype != np.int64:
            raise ValueError("the matrix does not match the cities")

    def _check_distances(self) -> None:
        is_scaled_geo = self.metric == "GEO" and self.scale > 1  # TSPLIB defines it in whole kilometres
        if self.matrix.min(initial=0) < 0 or self.matrix.diagonal().any() or is_scaled_geo:
            raise ValueError("the distances are out of range")
        if self.longest > distance_limit(len(self.numbers)):
            raise ValueError("the distances are too large to add up exactly; use a larger unit")

    def _check_ends(self) -> None:
        ends = [end for end in (self.start, self.end) if end is not None]
        are_distinct_cities = len(set(ends) & set(range(len(self.numbers)))) == len(ends)
        is_round_trip_with_end = self.end is not None and not self.open
        if not are_distinct_cities or is_round_trip_with_end or self.huge < 0:
            raise ValueError("the ends do not match the cities")

    def called(self, city: int) -> str:
        """The city as a message names it."""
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
            return _HALF_EQUATOR * self.scale
        sides = float(np.ptp(self.points, axis=0).sum())  # of the box around the cities
        factor = 100 if "XRAY" in self.metric else 1  # TSPLIB gives those distances in hundredths
        return int(sides * self.scale * factor) + 2  # a metric may round up

"""A table with a row for each pair of cities: `from, to, distance`."""

import numpy as np

from ....reading.headings import Part
from ....reading.table import Table
from ..instance import MOST_MATRIX_CITIES, Tsp
from .matrix import from_distances

ROADS = (
    Part("from", "from origin source start fromcity fromnode city1"),
    Part("to", "to destination dest target end tocity tonode city2"),
    Part("distance", "distance dist length cost weight km miles traveltime time duration minutes"),
)


def read_roads(table: Table) -> Tsp:
    """A distance that is given in one direction holds for both."""
    source, (origin, destination, length) = table.source, map(table.need, ROADS)
    pairs = list(zip(*(table.names(column, "city", unique=False) for column in (origin, destination)), strict=True))
    cities = {name: city for city, name in enumerate(dict.fromkeys(name for pair in pairs for name in pair))}
    if len(cities) > MOST_MATRIX_CITIES:
        raise source.error(None, f"it has {len(cities)} cities, past the limit of {MOST_MATRIX_CITIES}")
    distances = np.full((len(cities), len(cities)), np.nan)
    for row, (one, other) in zip(table.rows, pairs, strict=True):
        distance = 0 if one == other else float(table.number(row, length, "a distance"))
        if abs(distances[cities[one], cities[other]] - distance) > 0:
            raise source.error(row.line, f"an earlier row gives another distance from {one!r} to {other!r}")
        distances[cities[one], cities[other]] = distance
    np.fill_diagonal(distances, 0)
    if (lacking := np.isnan(distances)).any():
        source.note("a distance given one way holds both ways")
        distances[lacking] = distances.T[lacking]
    if np.isnan(distances).any():
        one, other = (list(cities)[city] for city in divmod(int(np.isnan(distances).argmax()), len(cities)))
        raise source.error(None, f"expected a distance for each pair of cities, but {one!r} and {other!r} have none")
    return from_distances(table, distances, tuple(cities))

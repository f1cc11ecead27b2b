"""A table with a row for each pair of cities: `from, to, distance`."""

import numpy as np

from ....reading.headings import Part
from ....reading.spelling import require_one_spelling
from ....reading.table import Table
from ....values.wording import counted
from ..instance import MOST_MATRIX_CITIES, Tsp
from .weights import from_distances, is_infinity

ROADS = (
    Part("from", "from origin source start fromcity fromnode city1"),
    Part("to", "to destination dest target end tocity tonode city2"),
    Part("distance", "distance dist length cost weight km miles traveltime time duration minutes"),
)


def read_roads(table: Table) -> Tsp:
    """Read the table. A distance that is given in one direction holds for both, and a pair with none has no road."""
    source = table.source
    from_column, to_column, distance_column = map(table.need, ROADS)
    origins = table.names(from_column, "city", unique=False)
    destinations = table.names(to_column, "city", unique=False)
    names = tuple(dict.fromkeys(name for pair in zip(origins, destinations, strict=True) for name in pair))
    if len(names) > MOST_MATRIX_CITIES:
        raise source.error(None, f"it has {len(names)} cities, past the limit of {MOST_MATRIX_CITIES}")
    cities = {name: city for city, name in enumerate(names)}
    distances = np.full((len(names), len(names)), np.nan)
    for row, origin, destination in zip(table.rows, origins, destinations, strict=True):
        if origin == destination:
            continue
        is_closed = is_infinity(row.cell(distance_column))
        distance = np.inf if is_closed else float(table.number(row, distance_column, "a distance"))
        leg = cities[origin], cities[destination]
        earlier = distances[leg]
        if not np.isnan(earlier) and earlier != distance:
            raise source.error(row.line, f"an earlier row gives another distance from {origin!r} to {destination!r}")
        distances[leg] = distance
    np.fill_diagonal(distances, 0)

    lacking = np.isnan(distances)
    one_way = lacking & ~lacking.T
    absent = lacking & lacking.T
    if absent.any():
        require_one_spelling(table, origins + destinations, table.rows * 2)
        one, other = (names[city] for city in np.argwhere(absent)[0])
        pairs = f"{counted(int(absent.sum()) // 2, 'pair')} of cities, such as {one!r} and {other!r}"
        source.warn(None, f"there is no distance, and so no road, for {pairs}; a tour passes no city twice")
    if one_way.any():
        # In a sparse table that lists some roads in both directions, the others may be meant as one-way.
        lists_both_ways = (~lacking & ~lacking.T).sum() > len(names)
        if absent.any() and lists_both_ways:
            source.warn(None, "a distance given one way holds both ways; for a one-way road, give the way back as inf")
        else:
            source.note("a distance given one way holds both ways")
    distances[one_way] = distances.T[one_way]
    distances[absent] = np.inf
    return from_distances(source, distances, names)

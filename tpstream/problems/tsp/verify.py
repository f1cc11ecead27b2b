"""Tours measured in plain Python, apart from the search."""

from collections.abc import Sequence
from itertools import accumulate
from math import acos, asin, ceil, cos, radians, sin, sqrt
from typing import Any

from ...family import Answer, Sheet, Tour, distinct_numbers
from ...reading.numbers import unscaled
from .instance import GEO_RADIUS, GLOBE_RADIUS, NO_ROAD, Tsp

Point = Sequence[float]
_MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}


def _degrees(coordinate: float) -> float:
    """Convert TSPLIB's DD.MM, which is degrees, a point, and minutes, to decimal degrees."""
    whole = int(coordinate)
    return whole + 5.0 * (coordinate - whole) / 3.0


def _geo(here: Point, there: Point) -> int:
    """Return TSPLIB's GEO distance, with its own value of pi and its own rounding."""
    lat, lon, to_lat, to_lon = (3.141592 * _degrees(coordinate) / 180.0 for coordinate in (*here, *there))
    across = cos(lon - to_lon)
    cosine = 0.5 * ((1.0 + across) * cos(lat - to_lat) - (1.0 - across) * cos(lat + to_lat))
    return int(GEO_RADIUS * acos(max(-1.0, min(cosine, 1.0))) + 1.0)


def _great_circle(here: Point, there: Point) -> float:
    """Return the distance on the globe in kilometres, by the haversine formula."""
    lat, lon, to_lat, to_lon = map(radians, (*here, *there))
    north, east = sin((lat - to_lat) / 2), sin((lon - to_lon) / 2)
    return 2 * GLOBE_RADIUS * asin(min(sqrt(north * north + cos(lat) * cos(to_lat) * (east * east)), 1.0))


def distance(metric: str, scale: int, here: Point, there: Point) -> int:
    """Return the distance in one of TSPLIB's metrics or on the globe, times `scale` and rounded as the metric says."""
    if metric == "GEO":
        return _geo(here, there)
    x = abs(here[0] - there[0])
    y = abs(here[1] - there[1])
    z = abs(here[2] - there[2]) if len(here) > 2 else 0.0
    if metric == "GLOBE":
        real = _great_circle(here, there)
    elif metric in _MOTOR_SPEEDS:
        turns = zip((min(x, abs(x - 360.0)), y, z), _MOTOR_SPEEDS[metric], strict=True)
        real = 100.0 * max(angle / speed for angle, speed in turns)
    elif metric.startswith("MAN"):
        real = x + y + z
    elif metric.startswith("MAX"):
        real = max(x, y, z)
    else:
        real = sqrt((x * x + y * y + z * z) / (10.0 if metric == "ATT" else 1.0))
    return ceil(real * scale) if metric in ("CEIL_2D", "ATT") else int(real * scale + 0.5)


def _cities(tsp: Tsp, answer: Any) -> list[int]:
    """Return the cities of a claimed tour by index, or raise ValueError if it is none."""
    tour = distinct_numbers(answer, "tour", set(tsp.numbers), "node")
    if missing := set(tsp.numbers).difference(tour):
        raise ValueError(f"node {min(missing)} is missing")
    cities = [tsp.index[number] for number in tour]
    if tsp.open and tsp.start is not None and cities[0] != tsp.start:
        raise ValueError(f"the path must start at {tsp.called(tsp.start)}, not at {tsp.called(cities[0])}")
    if tsp.open and tsp.end is not None and cities[-1] != tsp.end:
        raise ValueError(f"the path must end at {tsp.called(tsp.end)}, not at {tsp.called(cities[-1])}")
    return cities


def _legs(tsp: Tsp, cities: list[int]) -> list[int]:
    """Return the distance from each stop to the next."""
    destinations = cities[1:] if tsp.open else cities[1:] + cities[:1]
    origins = cities[: len(destinations)]
    if len(cities) < 2:
        return [0] * len(destinations)
    if tsp.metric != "EXPLICIT":
        legs = zip(tsp.points[origins].tolist(), tsp.points[destinations].tolist(), strict=True)
        return [distance(tsp.metric, tsp.scale, here, there) for here, there in legs]
    distances: list[int] = tsp.matrix[origins, destinations].tolist()
    if NO_ROAD in distances:
        leg = distances.index(NO_ROAD)
        here, there = tsp.called(origins[leg]), tsp.called(destinations[leg])
        huge = ", or only one too long to add up exactly" if tsp.huge else ""
        raise ValueError(f"there is no road from {here} to {there}{huge}")
    return distances


def _labels(tsp: Tsp, cities: list[int]) -> list[str]:
    return [tsp.names[city] if tsp.names else str(tsp.numbers[city]) for city in cities]


def length(tsp: Tsp, answer: Any) -> int:
    return sum(_legs(tsp, _cities(tsp, answer)))


def answer_for(tsp: Tsp, cities: list[int]) -> Answer:
    """Return a tour in its one form. A round trip begins at its start.

    If either direction will do, the earlier city leads.
    """
    if not tsp.open:
        first = cities.index(tsp.start or 0) if cities else 0
        cities = cities[first:] + cities[:first]
        if tsp.symmetric and len(cities) > 2 and cities[1] > cities[-1]:
            cities[1:] = reversed(cities[1:])
    elif tsp.symmetric and tsp.start is None and tsp.end is None:
        cities = min(cities, cities[::-1])
    tour = [tsp.numbers[city] for city in cities]
    return {"tour": tour, "names": _labels(tsp, cities)} if tsp.names else {"tour": tour}


def normalise(tsp: Tsp, answer: Answer) -> Answer:
    return answer_for(tsp, _cities(tsp, answer))


def sheet(tsp: Tsp, answer: Answer) -> Sheet:
    cities = _cities(tsp, answer)
    labels = _labels(tsp, cities)
    legs = _legs(tsp, cities)
    distances = [unscaled(leg, tsp.scale) for leg in legs]
    totals = [unscaled(total, tsp.scale) for total in accumulate(legs)]
    rows = zip(labels, labels[1:] + labels[:1], distances, totals, strict=False)  # a path has no leg back
    return Sheet(("from", "to", "distance", "total"), list(rows))


def tour_file(tsp: Tsp, answer: Answer) -> str:
    comment = f"length {unscaled(length(tsp, answer), tsp.scale)}"
    if tsp.open:
        comment += ", as a path with no way back"
    header = ["NAME : tour", f"COMMENT : {comment}", "TYPE : TOUR"]
    body = [f"DIMENSION : {len(tsp.numbers)}", "TOUR_SECTION", *map(str, answer["tour"]), "-1", "EOF", ""]
    return "\n".join(header + body)


def picture(tsp: Tsp, answer: Answer) -> Tour | None:
    if not len(tsp.points):
        return None
    cities = _cities(tsp, answer)
    points = [(x, y) for x, y, *_ in tsp.points[cities].tolist()]
    if tsp.metric == "GEO":
        points = [(_degrees(lon), _degrees(lat)) for lat, lon in points]
    elif tsp.metric == "GLOBE":
        points = [(lon, lat) for lat, lon in points]
    return Tour(_labels(tsp, cities), points, closed=not tsp.open)

"""The entries of a distance matrix, of which there may be millions, as scaled integers."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction
from math import inf

import numpy as np
from numpy.typing import NDArray

from ....reading.numbers import Exact
from ....reading.source import Source
from ....values.wording import counted
from ..instance import NO_ROAD, Tsp, distance_limit
from .ends import wants_path

Distances = NDArray[np.float64]
#: Numbers that need no closer look. One with three decimals does, for its point might group thousands.
_PLAIN = re.compile(r"(?:(?:\d{1,15}(?:\.(?:\d{1,2}|\d{4,30}))?(?:e[-+]?\d\d)?|inf)\0)*+", re.ASCII)
#: As people and programs write it. Some write the greatest float instead.
_INFINITY = re.compile(r"(?i)\+?(\.?inf(inity|inite|ty|\.)?|\u221e|1\.#inf0*|[1-9]([.,]\d+)?e\+?[1-9]\d\d)")
_MOST_DECIMALS = 12


class _Loss(Enum):
    """What rounding does to the distances."""

    NONE = auto()
    #: The shortest distance keeps seven digits.
    HARMLESS = auto()
    HARMFUL = auto()


def is_infinity(word: str) -> bool:
    return bool(_INFINITY.fullmatch(word))


def read_row(words: Sequence[str], parse: Callable[[int], Exact]) -> Distances:
    """Return the words as floats, which keep all the digits that `distance_limit` allows.

    Plain numbers are converted at once. Otherwise `parse` is asked for the word at each place.
    """
    if _PLAIN.fullmatch("\0".join(words) + "\0"):
        return np.array(words, np.float64)
    return np.array([inf if is_infinity(word) else parse(place) for place, word in enumerate(words)], np.float64)


def from_distances(
    source: Source, distances: Distances, names: tuple[str, ...] = (), points: Distances | None = None
) -> Tsp:
    """Make the instance of a matrix, which is overwritten. Infinity is a missing road.

    The distances are multiplied by the least power of ten that makes them whole. Where huge ones leave too few digits
    for the others, and a tour can do without them, they count as missing roads too.
    """
    closed = np.isinf(distances)
    if closed.any():
        source.note(f"{counted(int(closed.sum()), 'leg')} with no road")
    distances[closed] = 0
    decimals, loss = _decimals(distances)
    huge = 0.0
    while loss is _Loss.HARMFUL:
        least_huge = _least_huge(distances, closed, wants_path(source))
        if not least_huge:
            break
        huge = least_huge
        closed |= distances >= huge
        distances[closed] = 0
        decimals, loss = _decimals(distances)

    longest = distances.max(initial=0)
    limit = distance_limit(len(distances))
    if longest > limit:
        cure = f"keep to {limit:,}, or write inf for a missing road"
        raise source.error(None, f"the distance {longest:g} is too large to add up exactly; {cure}")
    if huge:
        source.note(f"distances from {huge:g} up are avoided")
    rounded = f"distances are rounded to {counted(decimals, 'decimal')}, so that sums are exact"
    if loss is _Loss.HARMLESS:
        source.note(rounded)
    elif loss is _Loss.HARMFUL:
        source.warn(None, rounded)

    scale = 10**decimals
    distances *= scale
    matrix = np.rint(distances, out=distances).astype(np.int64)
    matrix[closed] = NO_ROAD
    numbers = tuple(range(1, len(matrix) + 1))
    if points is None:
        points = np.zeros((0, 2))
    return Tsp("EXPLICIT", numbers, points, matrix, scale, names, huge=int(Fraction(str(huge)) * scale))


def _decimals(distances: Distances) -> tuple[int, _Loss]:
    """Return as many decimals as the distances need, or else as many as fit, and what rounding to those loses."""
    longest = Fraction(distances.max(initial=0))
    limit = distance_limit(len(distances))
    if longest > limit:
        return 0, _Loss.HARMFUL
    decimals = 0
    while not _are_whole(distances, 10**decimals):
        if longest * 10 ** (decimals + 1) > limit or decimals == _MOST_DECIMALS:
            shortest = distances.min(initial=limit, where=distances > 0)
            return decimals, (_Loss.HARMLESS if shortest * 10**decimals >= 10**6 else _Loss.HARMFUL)
        decimals += 1
    return decimals, _Loss.NONE


def _are_whole(distances: Distances, scale: int) -> bool:
    """Whether the scale makes all distances whole. It goes row by row, so that the matrix is not copied."""
    return all((np.rint(row * scale) / scale == row).all() for row in distances)


def _least_huge(distances: Distances, closed: NDArray[np.bool_], is_path: bool) -> float:
    """Return the greatest distance that is longer than any tour of shorter ones, or 0 if tours plainly need one."""
    cities = len(distances)
    least = float(distances.max())
    while True:
        comparable = float(distances.min(initial=least, where=distances >= least / cities))
        if comparable == least:
            break
        least = comparable
    roads = ~closed & (distances < least) & ~np.eye(cities, dtype=bool)
    either_way = roads | roads.T
    if is_path:
        may_have_tour = _reaches_all(either_way)
    else:
        all_have_two_neighbours = either_way.sum(axis=1).min() >= min(cities - 1, 2)
        may_have_tour = all_have_two_neighbours and _reaches_all(roads) and _reaches_all(roads.T)
    return least if may_have_tour else 0


def _reaches_all(roads: NDArray[np.bool_]) -> bool:
    """Whether a breadth-first search from the first city reaches every other."""
    reached = frontier = np.arange(len(roads)) == 0
    while frontier.any():
        frontier = roads[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return bool(reached.all())

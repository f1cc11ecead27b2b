"""The entries of a distance matrix, of which there may be millions, as scaled integers."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ....reading.numbers import Exact
from ....reading.source import Source
from ....values.wording import counted
from ..instance import distance_limit

#: Numbers that need no closer look. One with three decimals does, for its point might group thousands.
_PLAIN = re.compile(r"(?:\d{1,15}(?:\.(?:\d{1,2}|\d{4,30}))?(?:e[-+]\d\d)?\0)*+", re.ASCII)
_MOST_DECIMALS = 12


def read_row(words: Sequence[str], parse: Callable[[int], Exact]) -> NDArray[np.float64]:
    """`parse` reads the word at a place with care. A float keeps all the digits that `distance_limit` allows."""
    if _PLAIN.fullmatch("\0".join(words) + "\0"):
        return np.array(words, np.float64)
    return np.array([parse(place) for place in range(len(words))], np.float64)


def whole_matrix(source: Source, distances: NDArray[np.float64]) -> tuple[NDArray[np.int64], int]:
    """The distances times the least power of ten that makes them whole, and that power."""
    longest, limit = Fraction(distances.max(initial=0)), distance_limit(len(distances))
    if longest > limit:
        raise source.error(None, f"the distance {float(longest):g} is too large to add up exactly; keep to {limit:,}")
    decimals = 0
    while not all((np.rint(row * 10**decimals) / 10**decimals == row).all() for row in distances):
        if longest * 10 ** (decimals + 1) > limit or decimals == _MOST_DECIMALS:
            rounded = f"distances are rounded to {counted(decimals, 'decimal')}, so that sums are exact"
            is_harmless = distances.min(initial=limit, where=distances > 0) * 10**decimals >= 10**6
            source.note(rounded) if is_harmless else source.warn(None, rounded)
            break
        decimals += 1
    distances *= 10**decimals
    return np.rint(distances, out=distances).astype(np.int64), 10**decimals

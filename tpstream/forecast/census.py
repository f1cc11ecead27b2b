"""The active set at one moment, in a few numbers."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

#: A cost this large counts as infinite, so that no sum overflows.
HUGE = 1e100
#: The ranks at which groups of nodes begin. The nodes of least bound matter most, and so stand alone.
_GROUP_STARTS = np.unique((1.3 ** np.arange(60)).astype(int)) - 1
#: The censuses that are kept lie this factor apart in time, and go back by that one.
_SPACING, _MEMORY = 1.1, 64


class Census(NamedTuple):
    """Bounds are costs. One that is made from a snapshot's history has only the first three fields."""

    #: The search's time so far, summed over its workers.
    seconds: float
    steps: int
    bound: float
    #: The search ends when its bound reaches this.
    goal: float = inf
    #: Of each group of nodes, the mean bound and the size.
    bounds: Sequence[float] = ()
    sizes: Sequence[float] = ()
    #: The part of the tree that is open, if siblings weigh alike.
    share: float = 0.0
    #: The *level* is the nodes of least bound: their part of the active set and of the tree, and the next bound.
    level_part: float = 0.0
    level_share: float = 0.0
    next_bound: float = inf

    @property
    def active(self) -> float:
        return sum(self.sizes)


def summarised(known: Census, sampled: Sequence[float], weights: Sequence[float], active: int) -> Census:
    """Complete a census from the bounds and shares of a sample of the active nodes."""
    bounds, shares = np.asarray(sampled, float), np.asarray(weights, float)
    scale, ordered = active / len(bounds), np.sort(bounds)
    starts = _GROUP_STARTS[: np.searchsorted(_GROUP_STARTS, len(bounds))]
    sizes, level = np.diff(starts, append=len(bounds)), bounds == ordered[0]
    level_size = int(level.sum())
    return known._replace(
        bound=max(known.bound, float(ordered[0])),
        bounds=(np.add.reduceat(ordered.clip(-HUGE, HUGE), starts) / sizes).tolist(),
        sizes=(scale * sizes).tolist(),
        share=scale * float(shares.sum()),
        level_part=level_size / len(bounds),
        level_share=scale * float(shares[level].sum()),
        next_bound=float(ordered[level_size]) if level_size < len(bounds) else inf,
    )


def thinned(censuses: list[Census]) -> list[Census]:
    """What to keep before one is added. The first stays for good, and the first whole one after a history is spared."""
    if len(censuses) < 3:
        return censuses
    first, *between, previous, last = censuses
    kept = [first, *(census for census in between if census.seconds * _MEMORY >= last.seconds), previous]
    return [*kept, last] if last.seconds >= _SPACING * previous.seconds or (last.sizes and not previous.sizes) else kept

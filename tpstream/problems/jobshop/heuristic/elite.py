"""A few good schedules, from whose blends the tabu search starts again and again: a form of path relinking."""

from random import Random
from typing import NamedTuple

import numpy as np

from ....kernels.random import generator
from ..instance import JobShop
from ..routes import HEAD, Array, margins
from . import tabu
from .pool import IDLE, MOST_DOUBLINGS, RESTARTS, VACANT, Pool
from .tabu import SPAN, STALE, UNKNOWN

SAVED = ("walk.order", "walk.best", "walk.marks", "starts", "spans", "progress")
_MEMBERS = 16
#: The pool is emptied after so many runs that do not beat its best.
_MOST_IDLE = 300
#: Schedules are alike if their start times differ on average by this share of the makespan. It shrinks from the
#: first to the second while the pool finds nothing, so that the members come together late.
_ALIKE_AT_FIRST = 0.025
_ALIKE_AT_LAST = 0.005
#: The effort that a restart costs: once, and for each operation.
_RESTART_EFFORT = 50_000
_RESTART_EFFORT_PER_OPERATION = 50


class Elite(NamedTuple):
    shop: JobShop
    walk: tabu.Tabu
    #: The pool: each member's start times and makespan, and its counters.
    starts: Array
    spans: Array
    progress: Array

    @property
    def pool(self) -> Pool:
        return Pool(self.starts, self.spans, self.progress)


def start(shop: JobShop, first: Array) -> Elite:
    """The pool is empty, and the first run begins from the start times `first`."""
    walk = tabu.start(shop)
    tabu.begin(walk, first)
    return Elite(
        shop=shop,
        walk=walk,
        starts=np.zeros((_MEMBERS, len(first)), np.int64),
        spans=np.full(_MEMBERS, VACANT),
        progress=np.zeros(IDLE + 1, np.int64),
    )


def is_sound(elite: Elite) -> bool:
    return tabu.is_sound(elite.walk) and 0 <= elite.progress[RESTARTS] <= MOST_DOUBLINGS


def work(elite: Elite, seed: int, effort: int) -> tuple[int, Array]:
    """Returns the best makespan that this portion saw, and its start times."""
    shop, walk = elite.shop, elite.walk
    random = generator(seed)
    rng = Random(seed)
    tenure = 3 + len(walk.lasts) // len(shop.machine_names)
    best_span = UNKNOWN
    best_starts = walk.best
    while effort > 0:
        patience = elite.pool.patience
        effort = tabu.search(walk, random, effort, patience, tenure)
        span = int(walk.marks[SPAN])
        if span < best_span:
            best_span = span
            best_starts = walk.best.copy()
        if walk.marks[STALE] >= patience:
            alike_share = np.interp(elite.progress[IDLE], (0, _MOST_IDLE), (_ALIKE_AT_FIRST, _ALIKE_AT_LAST))
            elite.pool.offer(span, walk.best, alike_share * span, _MOST_IDLE)
            tabu.begin(walk, _offspring(elite, rng))
            effort -= _RESTART_EFFORT + _RESTART_EFFORT_PER_OPERATION * len(shop.times)
    return best_span, best_starts


def _offspring(elite: Elite, rng: Random) -> Array:
    """Start times between those of two members, or those of jobs released at random while the pool has room."""
    shop = elite.shop
    if elite.pool.has_room:
        releases = _random_by_job(shop, rng, 0, elite.walk.marks[SPAN] / 2)
        heads: Array = margins(shop)[HEAD] + releases
        return heads
    one, other = elite.starts[rng.sample(range(_MEMBERS), 2)]
    crossing = rng.uniform(0.15, 0.85)  # as a share of the makespan
    if rng.random() < 0.5:
        # Each job is blended in its own proportion.
        shares = _random_by_job(shop, rng, 0.3, 0.7)
    else:
        # The beginning of one schedule fades into the end of the other, over a quarter of the makespan.
        positions = (one + other) / 2 / max(elite.spans.min(), 1)
        shares = np.clip(0.5 + 4 * (positions - crossing), 0, 1)
    blend: Array = one + (other - one) * shares
    return blend


def _random_by_job(shop: JobShop, rng: Random, low: float, high: float) -> Array:
    """By operation: a number that is drawn once for its job."""
    return np.repeat([low + (high - low) * rng.random() for _ in shop.lengths], shop.lengths)

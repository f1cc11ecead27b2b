"""A few good schedules, from whose blends the tabu search starts again and again."""

from random import Random
from typing import NamedTuple

import numpy as np

from ..chance import generator
from . import tabu
from .instance import JobShop
from .routes import Array, margins
from .tabu import SPAN, STALE, UNKNOWN

import os
K = [float(x) for x in os.environ.get("TK", "8,4000,4,0.02,0.2").split(",")]
_MEMBERS = int(K[0])


class Elite(NamedTuple):
    shop: JobShop
    walk: tabu.Tabu
    #: Each member's start times and makespan, which is UNKNOWN for a vacancy.
    starts: Array
    spans: Array


def start(shop: JobShop, first: Array) -> Elite:
    walk = tabu.start(shop)
    tabu.begin(walk, first)
    return Elite(shop, walk, np.zeros((_MEMBERS, len(first)), np.int64), np.full(_MEMBERS, UNKNOWN))


def work(elite: Elite, seed: int, effort: int) -> tuple[int, Array]:
    """Returns the best makespan that this portion saw, and its start times."""
    shop, walk, random, chance = elite.shop, elite.walk, generator(seed), Random(seed)
    lasts = (shop.firsts[1:][shop.lengths > 0] - 1).astype(np.uint32)
    patience, tenure = int(K[1] * len(shop.times) / 200), int(K[2]) + len(lasts) // len(shop.machine_names)
    best = UNKNOWN, walk.best
    while effort > 0:
        effort = tabu.search(walk, lasts, random, effort, patience, tenure)
        if walk.marks[SPAN] < best[0]:
            best = int(walk.marks[SPAN]), walk.best.copy()
        if walk.marks[STALE] >= patience:
            admit(elite, int(walk.marks[SPAN]), walk.best)
            tabu.begin(walk, _offspring(elite, chance))
            effort -= 50_000 + 50 * len(shop.times)
    return best


def admit(elite: Elite, span: int, starts: Array) -> None:
    """A schedule competes with a member that is much like it, or else with the worst."""
    distances = np.abs(elite.starts - starts).mean(axis=1)
    distances[elite.spans == UNKNOWN] = np.inf
    rival = distances.argmin() if distances.min() <= K[3] * span else elite.spans.argmax()
    if span <= elite.spans[rival]:
        elite.starts[rival], elite.spans[rival] = starts, span


def _offspring(elite: Elite, chance: Random) -> Array:
    shop = elite.shop
    def by_job(low, high):
        return np.repeat([low + (high - low) * chance.random() for _ in shop.lengths], shop.lengths)
    if (elite.spans == UNKNOWN).any():
        return (margins(shop)[0] + by_job(0, elite.spans.min() / 2)).astype(np.int64)
    one, other = elite.starts[chance.sample(range(_MEMBERS), 2)]
    share = by_job(0.5 - K[4], 0.5 + K[4])
    return (share * one + (1 - share) * other).astype(np.int64)

"""The heuristic: move short runs of customers while that pays, kick, and repeat.

Lateness is allowed at a price. It is measured as Vidal's time warp, so that a move is valued in constant time.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import bare, copy_into, inline
from ...kernels.random import Generator, randrange, uniform
from .instance import Deliveries
from .network import Array

#: Rows of `tours`. Each runs from the depot to the depot.
TRIAL, CURRENT, BEST = range(3)
#: `marks` holds the travel time of each tour, or for CURRENT its price, and then these.
FAILURES, PLACE = 3, 4
#: In place of the travel time of a tour that does not exist yet.
UNKNOWN = 2.0**90
#: A move swaps two adjacent segments: one of at most _LONGEST_RUN stops, and one of at most _REACH.
_LONGEST_RUN = 3
_REACH = 25
#: What a unit of lateness costs, in units of travel. Each descent takes one of these at random.
_LATENESS_PRICES = (1.0, 4.0, 100.0)

#: Consecutive stops as one: travel, duration, lateness, and the earliest and latest start without more of either.
Segment = tuple[float, float, float, float, float]
_SEGMENT_FIELDS = 5


class Relocation(NamedTuple):
    times: Array
    windows: Array
    tours: Array
    marks: Array
    #: Scratch, by place: the segment up to it, and from it.
    heads: Array
    tails: Array


def start(deliveries: Deliveries) -> Relocation:
    """The first tour visits the customers in order of the middles of their windows."""
    customers = 1 + np.argsort(deliveries.windows[1:].sum(axis=1), kind="stable")
    tour = [0, *customers, 0]
    heads, tails = np.zeros((2, len(tour), _SEGMENT_FIELDS))
    return Relocation(
        times=deliveries.times.astype(float),
        windows=deliveries.windows.astype(float),
        tours=np.tile(tour, (BEST + 1, 1)),
        marks=np.array([UNKNOWN, UNKNOWN, UNKNOWN, 0, 0]),
        heads=heads,
        tails=tails,
    )


def is_sound(state: Relocation) -> bool:
    nodes = len(state.times)
    are_permutations = (np.sort(state.tours[:, :-1]) == np.arange(nodes)).all()
    ends_are_the_depot = not state.tours[:, [0, -1]].any()
    return bool(are_permutations and ends_are_the_depot and 0 <= state.marks[PLACE] <= nodes)


@inline
def _stop(state: Relocation, node: int) -> Segment:
    return 0.0, 0.0, 0.0, state.windows[node, 0], state.windows[node, 1]


@inline
def _join(first: Segment, leg: float, second: Segment) -> Segment:
    travel, duration, late, earliest, latest = first
    more_travel, more_duration, more_late, next_earliest, next_latest = second
    lead = duration - late + leg
    wait, warp = max(next_earliest - lead - latest, 0.0), max(earliest + lead - next_latest, 0.0)
    return (
        travel + leg + more_travel,
        duration + leg + wait + more_duration,
        late + warp + more_late,
        max(next_earliest - lead, earliest) - wait,
        min(next_latest - lead, latest) + warp,
    )


@inline
def _stored(row: Array) -> Segment:
    return row[0], row[1], row[2], row[3], row[4]


@bare
def _measure(state: Relocation) -> None:
    tour, last = state.tours[TRIAL], len(state.heads) - 1
    head = tail = _stop(state, 0)
    for place in range(last + 1):
        if place:
            head = _join(head, state.times[tour[place - 1], tour[place]], _stop(state, tour[place]))
            tail = _join(
                _stop(state, tour[last - place]), state.times[tour[last - place], tour[last - place + 1]], tail
            )
        for field in range(len(head)):
            state.heads[place, field], state.tails[last - place, field] = head[field], tail[field]


@bare
def _rotate(tour: Array, first: int, middle: int, end: int) -> None:
    """Swap the stops from `first` with those from `middle` to `end`."""
    for _ in range(middle - first):
        moved = tour[first]
        copy_into(tour[first:], tour[first + 1 : end])
        tour[end - 1] = moved


@bare
def _move(state: Relocation, first: int, price: float) -> bool:
    """Swap a segment that starts at `first` with the next, one of them short, if that pays."""
    tour, times, last = state.tours[TRIAL], state.times, len(state.heads) - 1
    target = state.heads[last, 0] + price * state.heads[last, 2]
    head, early = _stored(state.heads[first - 1]), _stop(state, tour[first])
    for middle in range(first + 1, min(first + _REACH, last)):
        later = _stop(state, tour[middle])
        for end in range(
            middle + 1, min(middle + (_REACH if middle - first <= _LONGEST_RUN else _LONGEST_RUN), last) + 1
        ):
            whole = _join(head, times[tour[first - 1], tour[middle]], later)
            whole = _join(whole, times[tour[end - 1], tour[first]], early)
            if whole[2] * price >= target or whole[2] > state.heads[last, 2] + state.heads[last, 0] / last:
                break
            whole = _join(whole, times[tour[middle - 1], tour[end]], _stored(state.tails[end]))
            if whole[0] + price * whole[2] < target:
                _rotate(tour, first, middle, end)
                return True
            later = _join(later, times[tour[end - 1], tour[end]], _stop(state, tour[end]))
        early = _join(early, times[tour[middle - 1], tour[middle]], _stop(state, tour[middle]))
    return False


@bare
def work(state: Relocation, random: Generator, visits: int) -> None:
    tours, marks, trial, customers = state.tours, state.marks, state.tours[TRIAL], len(state.times) - 1
    price, whole = _LATENESS_PRICES[randrange(random, len(_LATENESS_PRICES))], state.heads[customers + 1]
    _measure(state)
    for _ in range(visits):
        if whole[2] == 0 and whole[0] < marks[BEST]:
            copy_into(tours[BEST], trial)
            marks[BEST] = whole[0]
        if marks[FAILURES] < customers:
            marks[FAILURES] += 1
            marks[PLACE] = marks[PLACE] % customers + 1
            if not _move(state, int(marks[PLACE]), price):
                continue
        else:
            cost = whole[0] + _LATENESS_PRICES[-1] * whole[2]
            if cost <= marks[CURRENT] + uniform(random) * whole[0] / customers:
                copy_into(tours[CURRENT], trial)
                marks[CURRENT] = cost
            copy_into(trial, tours[CURRENT])
            for _ in range(1 + randrange(random, 4) if customers > 1 else 0):
                first = 1 + randrange(random, customers - 1)
                end = first + 2 + randrange(random, min(customers - first, _REACH))
                _rotate(trial, first, first + 1 + randrange(random, end - first - 1), end)
            price = _LATENESS_PRICES[randrange(random, len(_LATENESS_PRICES))]
        marks[FAILURES] = 0
        _measure(state)

"""NEH, then iterated greedy (Ruiz and Stützle, 2007), written so that it can pause after any one insertion."""

from math import exp
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels import bare, copy_into, inline
from ...kernels.random import Generator, randrange, uniform

Array = NDArray[Any]
#: Rows of `orders`. TRIAL holds its placed jobs first, then those that wait to be inserted.
TRIAL, CURRENT, BEST = range(3)
#: `marks` holds the makespan of each order, then these.
PLACED, NEXT_JOB, FAILURES = range(3, 6)
#: The jobs that each iteration removes and inserts again.
_REMOVED = 4
#: The temperature at which a worse order is accepted, as a share of the mean time.
_TEMPERATURE = 0.04
#: In place of the makespan of an order that does not exist yet.
UNKNOWN = 2**62


class Greedy(NamedTuple):
    times: Array
    orders: Array
    marks: Array
    #: Scratch, by place and machine: when the jobs before the place end, and how long those after it take.
    heads: Array
    tails: Array


def start(times: Array) -> Greedy:
    """NEH inserts the jobs in order of falling total time, and none is placed yet."""
    jobs, machines = times.shape
    longest_first = np.argsort(-times.sum(axis=1), kind="stable")
    heads, tails = np.zeros((2, jobs + 1, machines), np.int64)
    return Greedy(
        times=np.ascontiguousarray(times),
        orders=np.tile(longest_first, (BEST + 1, 1)),
        marks=np.array([UNKNOWN, UNKNOWN, UNKNOWN, 0, 0, 0]),
        heads=heads,
        tails=tails,
    )


def is_sound(greedy: Greedy) -> bool:
    jobs = len(greedy.times)
    are_permutations = (np.sort(greedy.orders) == np.arange(jobs)).all()
    counters = greedy.marks[PLACED:]
    return bool(are_permutations and (counters >= 0).all() and (counters <= jobs).all())


@inline
def _insert(greedy: Greedy, placed: int) -> int:
    """Move the first waiting job to its best place, by Taillard's acceleration. Returns the makespan."""
    order, times, heads, tails = greedy.orders[TRIAL], greedy.times, greedy.heads, greedy.tails
    machines, job = np.uint64(times.shape[1]), order[placed]
    for place in range(placed):  # tails are counted from the end, and run over the machines backwards
        early, late, head, tail = times[order[place]], times[order[placed - 1 - place]], 0, 0
        before, after, head_row, tail_row = heads[place], tails[place], heads[place + 1], tails[place + 1]
        for machine in range(machines):
            mirror = machines - machine - np.uint64(1)
            head_row[machine] = head = max(head, before[machine]) + early[machine]
            tail_row[mirror] = tail = max(tail, after[mirror]) + late[mirror]
    best, best_place, own = UNKNOWN, 0, times[job]
    for place in range(placed + 1):
        end, span, before, after = 0, 0, heads[place], tails[placed - place]
        for machine in range(machines):
            end = max(end, before[machine]) + own[machine]
            span = max(span, end + after[machine])
        if span < best:
            best, best_place = span, place
    copy_into(order[best_place + 1 :], order[best_place:placed])
    order[best_place] = job
    return best


@inline
def _remove(order: Array, place: int, placed: int) -> None:
    job = order[place]
    copy_into(order[place:], order[place + 1 : placed])
    order[placed - 1] = job


@bare
def work(greedy: Greedy, random: Generator, effort: int, temperature: float) -> None:
    orders, marks, trial = greedy.orders, greedy.marks, greedy.orders[TRIAL]
    jobs, machines = greedy.times.shape
    while effort > 0:
        effort -= (marks[PLACED] + 4) * machines + 8
        if marks[PLACED] < jobs:
            marks[TRIAL] = _insert(greedy, marks[PLACED])
            marks[PLACED] += 1
        elif marks[FAILURES] < jobs:  # local search: each job in turn looks for a better place
            marks[NEXT_JOB] = (marks[NEXT_JOB] + 1) % jobs
            place = 0
            while trial[place] != marks[NEXT_JOB]:
                place += 1
            _remove(trial, place, jobs)
            span = _insert(greedy, jobs - 1)
            marks[TRIAL], marks[FAILURES] = span, 0 if span < marks[TRIAL] else marks[FAILURES] + 1
        else:
            if uniform(random) < exp(min(0, marks[CURRENT] - marks[TRIAL]) / (_TEMPERATURE * temperature)):
                copy_into(orders[CURRENT], trial)
                marks[CURRENT] = marks[TRIAL]
            copy_into(trial, orders[CURRENT])
            for _ in range(min(_REMOVED, jobs)):
                _remove(trial, randrange(random, marks[PLACED]), marks[PLACED])
                marks[PLACED] -= 1
            marks[NEXT_JOB], marks[FAILURES] = randrange(random, jobs), 0
        if marks[PLACED] == jobs and marks[TRIAL] < marks[BEST]:
            copy_into(orders[BEST], trial)
            marks[BEST] = marks[TRIAL]


def adopt(greedy: Greedy, order: list[int], span: int) -> None:
    """Go on from a better order that the tree found."""
    greedy.orders[[CURRENT, BEST]] = order
    greedy.marks[[CURRENT, BEST]] = span

"""What the searches derive from the jobs' routes alone."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .instance import JobShop

Array = NDArray[Any]
#: Most rules read the same with time reversed. A head is the time before an operation, and a tail the time after it.
HEAD, TAIL = range(2)
NONE = -1


def neighbours(shop: JobShop) -> Array:
    """By side, then operation: the one before it in its job, and the one after it."""
    numbers = np.arange(len(shop.times))
    firsts, ends = np.repeat(shop.firsts[:-1], shop.lengths), np.repeat(shop.firsts[1:], shop.lengths)
    return np.array([np.where(numbers > firsts, numbers - 1, NONE), np.where(numbers + 1 < ends, numbers + 1, NONE)])


def margins(shop: JobShop) -> Array:
    """By side, then operation: its job's work before it, and after it."""
    elapsed = np.concatenate([[0], shop.times.cumsum()])
    begins, ends = (np.repeat(elapsed[firsts], shop.lengths) for firsts in (shop.firsts[:-1], shop.firsts[1:]))
    return np.array([elapsed[:-1] - begins, ends - elapsed[1:]])


def simple_bound(shop: JobShop) -> int:
    """The longest job, or a machine's load between its least head and its least tail."""
    (heads, tails), spans = margins(shop), np.zeros((3, len(shop.machine_names)), np.int64)
    np.add.at(spans[0], shop.machines, shop.times)
    for least, margin in zip(spans[1:], (heads, tails), strict=True):
        least[shop.machines] = margin
        np.minimum.at(least, shop.machines, margin)
    return int(max(spans.sum(axis=0).max(initial=0), (shop.times + tails).max(initial=0)))


def dispatch(shop: JobShop) -> Array:
    """Start times by a simple rule: a free machine takes the waiting operation whose job has most work after it."""
    times, machines = shop.times.tolist(), shop.machines.tolist()
    tails, (before, after) = margins(shop)[TAIL].tolist(), neighbours(shop).tolist()
    queues: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
    free, starts = [0] * len(queues), [0] * len(times)
    arrives, looks = range(2)
    events = [(0, arrives, operation) for operation, previous in enumerate(before) if previous == NONE]
    while events:
        now, kind, subject = heappop(events)
        if kind == arrives:
            heappush(queues[machines[subject]], (-tails[subject], subject))
            if free[machines[subject]] <= now:  # a busy machine looks anyway when it is done
                heappush(events, (now, looks, machines[subject]))
        elif queues[subject] and free[subject] <= now:
            _, operation = heappop(queues[subject])
            starts[operation], free[subject] = now, now + times[operation]
            heappush(events, (free[subject], looks, subject))
            if after[operation] != NONE:
                heappush(events, (free[subject], arrives, after[operation]))
    return np.array(starts, np.int64)

"""Branching from either end of the schedule, with the one-machine bound of all children computed in vectors.

A state is the fields below, then three rows by machine, then all the jobs: those placed at the front, those still
free, and those placed at the back. The rows are when the front ends, how long the back takes, and the work left.
Hot loops index with unsigned numbers, which spares numba's test for a negative index.
"""

from math import floor, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels import bare, copy_into, inline
from ...kernels.vectors import BYTES, load, load_splat, maximum, splat, store

Array = NDArray[Any]
BOUND, FIRST_FREE, END_FREE, SIDE, AFTER, ROWS = range(6)
EITHER, FRONT, BACK = -1, 0, 1
#: Children past these wait behind one node that notes their SIDE and the job they come AFTER. Without that,
#: depth-first search on n jobs would hold n * n / 2 nodes.
MOST_CHILDREN = 32


class Data(NamedTuple):
    jobs: int
    machines: int
    #: Jobs and machines, rounded up to whole vectors.
    padded_jobs: int
    padded_machines: int
    by_machine: Array
    by_job: Array
    #: Scratch, by side then job: each child's bound. Then the free jobs' places, in order of bound.
    bounds: Array
    #: Scratch, by side, machine and job: each child's new front or back.
    ends: Array


@inline
def _bound_children(data: Data, state: Array) -> None:
    """Placed jobs are bounded too: skipping them would cost more than it saves."""
    machines, stride, times = data.machines, data.padded_jobs, data.by_machine
    front, back, left = ROWS, ROWS + data.padded_machines, ROWS + 2 * data.padded_machines
    for job in range(0, stride, BYTES // state.itemsize):
        front_end = back_end = front_bound = back_bound = splat(state, 0)
        for early in range(machines):
            late = machines - 1 - early
            start = maximum(front_end, load_splat(state, front + early))
            front_bound = maximum(
                front_bound, start + (load_splat(state, left + early) + load_splat(state, back + early))
            )
            front_end = start + load(times, early * stride + job)
            store(data.ends, early * stride + job, front_end)
            start = maximum(back_end, load_splat(state, back + late))
            back_bound = maximum(back_bound, start + (load_splat(state, left + late) + load_splat(state, front + late)))
            back_end = start + load(times, late * stride + job)
            store(data.ends, (machines + late) * stride + job, back_end)
        store(data.bounds, job, front_bound)
        store(data.bounds, stride + job, back_bound)


@inline
def _choose_side(data: Data, state: Array, order: Array, worst: int) -> int:
    """The side whose surviving children have less slack in all, which predicts the smaller subtrees."""
    slack = 0
    allowance = 1 + worst // 64
    for place in range(state[FIRST_FREE], state[END_FREE]):
        job = np.uint64(order[place])
        ahead, behind = worst - data.bounds[job], worst - data.bounds[np.uint64(data.padded_jobs) + job]
        slack += (ahead >= 0) * (ahead + allowance) - (behind >= 0) * (behind + allowance)
    return BACK if slack > 0 else FRONT


@inline
def _place(data: Data, state: Array, child: Array, side: int, place: int) -> None:
    width = data.padded_machines
    order = child[ROWS + 3 * width :]
    copy_into(child, state)
    job = order[place]
    target = state[FIRST_FREE] if side == FRONT else state[END_FREE] - 1
    order[place], order[target] = order[target], job
    child[FIRST_FREE] += side == FRONT
    child[END_FREE] -= side == BACK
    child[BOUND], child[SIDE] = data.bounds[side * data.padded_jobs + job], EITHER
    row, ends = child[ROWS + side * width :], data.ends[side * data.machines * data.padded_jobs + job :]
    for machine in range(data.machines):
        row[np.uint64(machine)] = ends[np.uint64(machine * data.padded_jobs)]
    for machine in range(0, width, BYTES // state.itemsize):
        left = ROWS + 2 * width + machine
        store(child, left, load(state, left) - load(data.by_job, job * width + machine))


@inline
def _sooner(bounds: Array, job: int, other: int) -> bool:
    return bool(bounds[job] < bounds[other] or (bounds[job] == bounds[other] and job < other))


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    order = state[ROWS + 3 * data.padded_machines :]
    _bound_children(data, state)
    worst = floor(min(cutoff, 2.0**53))
    side = state[SIDE]
    if side == EITHER:
        side = _choose_side(data, state, order, min(worst, 2 * state[BOUND]))
    bounds, ranked, count = data.bounds[side * data.padded_jobs :], data.bounds[2 * data.padded_jobs :], 0
    for place in range(state[FIRST_FREE], state[END_FREE]):
        ranked[np.uint64(count)] = place
        count += bounds[np.uint64(order[np.uint64(place)])] <= worst
    survivors, count = count, 0
    for survivor in range(survivors):  # an insertion sort that keeps only the best
        place = ranked[survivor]
        if state[SIDE] == EITHER or _sooner(bounds, state[AFTER], order[place]):
            slot = count
            while slot and _sooner(bounds, order[place], order[ranked[slot - 1]]):
                ranked[slot] = ranked[slot - 1]
                slot -= 1
            ranked[slot], count = place, min(count + 1, MOST_CHILDREN)
    for rank in range(count):
        _place(data, state, children[count - 1 - rank], side, ranked[rank])
    if count == MOST_CHILDREN:
        rest = children[0]
        copy_into(rest, state)
        rest[BOUND], rest[SIDE], rest[AFTER] = bounds[order[ranked[count - 1]]], side, order[ranked[count - 2]]
    return count


@bare
def value(data: Data, state: Array) -> float:
    """The bound of the last job's child is the makespan."""
    return float(state[BOUND]) if state[FIRST_FREE] == state[END_FREE] else nan


@bare
def valid(data: Data, state: Array) -> bool:
    order = state[ROWS + 3 * data.padded_machines :]
    lowest, highest = state[AFTER], state[AFTER]
    for place in range(data.jobs):
        lowest, highest = min(lowest, order[np.uint64(place)]), max(highest, order[np.uint64(place)])
    placed = 0 <= state[FIRST_FREE] <= state[END_FREE] <= data.jobs
    return bool(placed and lowest >= 0 and highest < max(data.jobs, 1) and EITHER <= state[SIDE] <= BACK)

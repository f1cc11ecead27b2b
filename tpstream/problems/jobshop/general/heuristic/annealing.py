"""Simulated annealing for any objective. Its moves are drawn from the critical paths of the jobs that cost most."""

from math import log

import numpy as np

from .....kernels import bare, inline
from .....kernels.random import Generator, randrange, uniform
from ...routes import HEAD, TAIL, Array
from ..model import MAXIMUM
from ..records import signed, unsigned
from .energy import energy_of
from .walk import CHOSEN, CYCLE, ORDER, Walk, keep_best, load, machine_node, move, times_of

#: A path serves for so many refused moves.
_TRIES = 6
#: The shares of the moves that take any operation, and that change the machine where there is a choice.
_ANYWHERE, _OTHER_MACHINE = 0.1, 0.35
#: The odds that an operation passes one more.
_FURTHER = 0.4


@inline
def _costly_job(walk: Walk, random: Generator) -> int:
    """One that is late, or for a maximum the latest of a few."""
    jobs, best, greatest = walk.model.jobs, 0, -np.inf
    for _ in range(len(jobs) if walk.model.kind == MAXIMUM else 12):
        number = randrange(random, len(jobs))
        job = jobs[number]
        end = walk.longest[HEAD, job.end - 1]
        if end > job.deadline or (end > job.due and walk.model.kind != MAXIMUM):
            return number
        if end - job.due > greatest:
            best, greatest = number, end - job.due
    return best


@inline
def _critical_path(walk: Walk, random: Generator) -> int:
    """List the operations on it that wait for their machine or could take another. Returns their number."""
    ends, length = walk.longest[HEAD], 0
    operation = unsigned(walk.model.jobs[_costly_job(walk, random)].end - 1)
    while operation < len(walk.path):
        in_job, on_machine, own = (
            walk.in_job[HEAD, operation],
            walk.on_machine[HEAD, operation],
            walk.model.operations[operation],
        )
        waits = ends[on_machine] + walk.nodes[operation].gap > ends[in_job]
        walk.path[length], operation = operation, on_machine if waits else in_job
        length += waits or own.end - own.first > 1
    return length


@inline
def _propose(walk: Walk, random: Generator, operation: int) -> tuple[int, int, int]:
    """An operation, its alternative and the node to put it after: itself for no move."""
    model, own, ends, count = walk.model, walk.model.operations[operation], walk.longest[HEAD], len(walk.path)
    alternative, others = signed(walk.current[CHOSEN, operation]), signed(own.end - own.first) - 1
    if others and uniform(random) < _OTHER_MACHINE:
        other = signed(own.first) + randrange(random, others)
        alternative, ready = other + (other >= alternative), ends[walk.in_job[HEAD, operation]]
        time, before = ready + uniform(random) * (ends[operation] - ready), machine_node(model, alternative)
        after = walk.on_machine[TAIL, before]
        while after < count and ends[after] - walk.nodes[after].time / 2 < time:
            before, after = after, walk.on_machine[TAIL, after]
        return signed(operation), alternative, signed(before)
    # It passes the one before it, and then either of them may go further.
    earlier, side = walk.on_machine[HEAD, operation], randrange(random, 2)
    if earlier >= count:
        return signed(operation), alternative, signed(operation)
    mover, passed = (operation, earlier) if side == HEAD else (earlier, operation)
    while walk.on_machine[side, passed] < count and uniform(random) < _FURTHER:
        passed = walk.on_machine[side, passed]
    before = walk.on_machine[HEAD, passed] if side == HEAD else passed
    return signed(mover), signed(walk.current[CHOSEN, mover]), signed(before)


@inline
def _mark(walk: Walk, operation: int) -> int:
    fresh = (operation < len(walk.path)) & (not walk.nodes[operation].marked)
    walk.nodes[operation].marked |= fresh
    return signed(fresh)


@inline
def _retime(walk: Walk, journal: Array, first: int, waiting: int) -> tuple[int, int]:
    """Time the marked operations and those that they move. Returns the entries in the journal, and the work."""
    ends, place, count, work = walk.longest[HEAD], first, 0, 0
    while waiting:
        operation, place = walk.current[ORDER, unsigned(place)], place + 1
        if walk.nodes[operation].marked:
            walk.nodes[operation].marked, waiting, work = False, waiting - 1, work + 4
            end = times_of(walk, operation)[1]
            if end != ends[operation]:
                journal[count, 0], journal[count, 1], ends[operation], count = (
                    operation,
                    ends[operation],
                    end,
                    count + 1,
                )
                waiting += _mark(walk, walk.in_job[TAIL, operation]) + _mark(walk, walk.on_machine[TAIL, operation])
    return count, work + (place - first) // 2


@bare
def anneal(
    walk: Walk, journal: Array, random: Generator, units: tuple[float, float], effort: int, hot: float, cold: float
) -> None:
    """The temperature falls evenly from `hot` to `cold` while the effort is spent."""
    load(walk, walk.longest[HEAD, :0])
    (energy, value), length, tries, spent = energy_of(walk, units), 0, 0, 0
    keep_best(walk, value)
    while spent < effort:
        if tries <= 0:
            length, tries = _critical_path(walk, random), _TRIES
        on_path = length > 0 and uniform(random) >= _ANYWHERE
        picked = walk.path[randrange(random, length)] if on_path else unsigned(randrange(random, len(walk.path)))
        operation, alternative, before = _propose(walk, random, picked)
        old_alternative, old_before = (
            signed(walk.current[CHOSEN, operation]),
            signed(walk.on_machine[HEAD, operation]),
        )
        old_after, tries, spent = (
            walk.on_machine[TAIL, operation],
            tries - 1,
            spent + 60 + length + len(walk.model.jobs),
        )
        first, last = (CYCLE, CYCLE) if before == operation else move(walk, operation, alternative, before)
        if first == CYCLE:
            continue
        waiting = _mark(walk, operation) + _mark(walk, old_after) + _mark(walk, walk.on_machine[TAIL, operation])
        changes, work = _retime(walk, journal, first, waiting)
        trial, value = energy_of(walk, units)
        spent += work + 2 * (last - first)
        keep_best(walk, value)
        if trial <= energy - (hot + (cold - hot) * min(spent / effort, 1.0)) * log(1 - uniform(random)):
            energy, tries = trial, 0 if changes else tries
        else:
            move(walk, operation, old_alternative, old_before)
            for entry in range(changes):
                walk.longest[HEAD, journal[entry, 0]] = journal[entry, 1]

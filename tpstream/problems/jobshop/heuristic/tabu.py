"""Tabu search that moves operations within the blocks of a critical path (the neighbourhood N7).

A schedule is a list of all operations that respects every job's route; each machine works in that order. Arrays by
operation have one more entry, of length 0, which stands in for a missing neighbour.
"""

from typing import NamedTuple

import numpy as np

from ....kernels import bare, inline
from ....kernels.random import Generator, randrange
from ..instance import JobShop
from ..routes import HEAD, NONE, TAIL, Array, in_order_of_start, neighbours

#: `marks`: the makespan of `best`, and the moves made since it was found.
SPAN, STALE = range(2)
UNKNOWN = 2**62
_TABU_SLOTS = 1 << 14
#: `choice`: the best move so far, as two places on the path; its estimate, how many share that; and the moves made.
_ORIGIN, _GOAL, _ESTIMATE, _TIES, _MOVES = range(5)


class Tabu(NamedTuple):
    times: Array
    machines: Array
    #: By side, then operation: its neighbour in its job.
    in_job: Array
    #: The last operation of each job that has any.
    lasts: Array
    #: The present schedule, and the start times of the best since `begin`.
    order: Array
    best: Array
    marks: Array
    #: The rest is scratch. By side, then operation: its neighbour on its machine, and its head or tail plus its time.
    on_machine: Array
    longest: Array
    #: By operation: its index in `order`, and whether a move carries it along.
    places: Array
    carried: Array
    #: Lists of operations.
    path: Array
    buffer: Array
    #: By hash of an ordered pair: the last move at which it may not come back.
    banned: Array
    choice: Array


def start(shop: JobShop) -> Tabu:
    count = len(shop.times)
    in_job = np.pad(neighbours(shop), ((0, 0), (0, 1)), constant_values=NONE)
    in_job[in_job == NONE] = count  # the entry that stands in for a missing neighbour
    return Tabu(
        times=np.append(shop.times, 0),
        machines=np.append(shop.machines, NONE),
        in_job=in_job.astype(np.uint32),
        lasts=(shop.firsts[1:][shop.lengths > 0] - 1).astype(np.uint32),
        order=np.arange(count, dtype=np.uint32),
        best=np.zeros(count, np.int64),
        marks=np.array([UNKNOWN, 0]),
        on_machine=np.zeros((2, count + 1), np.uint32),
        longest=np.zeros((2, count + 1), np.int64),
        places=np.zeros(count + 1, np.uint32),
        carried=np.zeros(count + 1, bool),
        path=np.zeros(count + 1, np.uint32),
        buffer=np.zeros(count + len(shop.machine_names), np.uint32),
        banned=np.zeros(_TABU_SLOTS, np.int32),
        choice=np.zeros(_MOVES + 1, np.int64),
    )


def begin(tabu: Tabu, starts: Array) -> None:
    """Go on from the order of these start times. They only say whose turn it is, so any numbers will do."""
    by_start = in_order_of_start(starts, tabu.times[:-1])
    job_by_turn = np.searchsorted(tabu.lasts, by_start)
    # Each job uses its turns for its operations in the order of its route.
    turn_by_operation = np.argsort(job_by_turn, kind="stable")
    tabu.order[turn_by_operation] = np.arange(len(by_start))
    tabu.marks[SPAN] = UNKNOWN
    tabu.marks[STALE] = 0


def is_sound(tabu: Tabu) -> bool:
    """Whether `order` lists every operation once, and before the next of its job."""
    count = len(tabu.order)
    if not (np.sort(tabu.order) == np.arange(count)).all():
        return False
    places = np.append(np.argsort(tabu.order), count)
    successors = tabu.in_job[TAIL, :-1]
    return bool((places[:-1] < places[successors]).all())


@inline
def _link(tabu: Tabu) -> None:
    sentinel, latest = len(tabu.order), tabu.buffer
    latest[:] = sentinel
    for place, operation in enumerate(tabu.order):
        previous = latest[tabu.machines[operation]]
        tabu.on_machine[HEAD, operation], tabu.on_machine[TAIL, operation] = previous, sentinel
        tabu.on_machine[TAIL, previous] = latest[tabu.machines[operation]] = operation
        tabu.places[operation] = place


@bare
def _update_paths(tabu: Tabu, first: np.int64, last: np.int64) -> None:
    """Bring up to date the heads from `first` in the order, and the tails up to `last`."""
    for side, begin, end, step in (HEAD, first, len(tabu.order), 1), (TAIL, last, -1, -1):
        longest, in_job, on_machine = tabu.longest[side], tabu.in_job[side], tabu.on_machine[side]
        for place in range(begin, end, step):
            operation = tabu.order[np.uint64(place)]
            longest[operation] = max(longest[in_job[operation]], longest[on_machine[operation]]) + tabu.times[operation]


@inline
def _critical_path(tabu: Tabu, random: Generator) -> tuple[int, int]:
    """Write a random one into `path`, from its end to its beginning. Returns the makespan and the path's length."""
    longest, operation, span, ties = tabu.longest[HEAD], tabu.lasts[0], 0, 0
    for last in tabu.lasts:
        if longest[last] >= span:
            ties, span = ties + 1 if longest[last] == span else 1, longest[last]
            if ties == 1 or not randrange(random, ties):
                operation = last
    length = 0
    while operation != len(tabu.order):
        tabu.path[length], length = operation, length + 1
        in_job, on_machine = tabu.in_job[HEAD, operation], tabu.on_machine[HEAD, operation]
        lead = longest[in_job] - longest[on_machine]
        operation = in_job if lead > 0 or (lead == 0 and randrange(random, 2)) else on_machine
    return span, length


@inline
def _pair(earlier: int, later: int) -> np.uint64:
    return np.uint64((earlier * 181 + later) & (_TABU_SLOTS - 1))


@inline
def _is_safe(tabu: Tabu, side: int, mover: int, target: int) -> bool:
    """Whether no path leads from the mover's job to the target, so that passing it makes no cycle."""
    blocker, ahead, behind = tabu.in_job[side, mover], tabu.longest[side], tabu.longest[1 - side]
    times = tabu.times
    apart = ahead[blocker] - times[blocker] < ahead[target] or behind[target] - times[target] < behind[blocker]
    return bool(blocker != target and (apart or blocker == len(tabu.order)))


@inline
def _weigh(tabu: Tabu, random: Generator, side: int, origin: int, goal: int, span: int) -> None:
    """Offer the move of path[origin] towards `side`, until it has passed path[goal]. A banned one is a last resort."""
    path, choice = tabu.path, tabu.choice
    if span > choice[_ESTIMATE] or not _is_safe(tabu, side, path[np.uint64(origin)], path[np.uint64(goal)]):
        return
    mover, ban = path[np.uint64(origin)], 0
    for place in range(min(origin + 1, goal), max(origin, goal + 1)):
        passed = path[np.uint64(place)]
        ban = max(ban, tabu.banned[_pair(mover, passed) if side == HEAD else _pair(passed, mover)])
    span = UNKNOWN if ban >= choice[_MOVES] and span >= tabu.marks[SPAN] else span
    if span <= choice[_ESTIMATE]:
        choice[_TIES], choice[_ESTIMATE] = choice[_TIES] + 1 if span == choice[_ESTIMATE] else 1, span
        if choice[_TIES] == 1 or not randrange(random, choice[_TIES]):
            choice[_ORIGIN], choice[_GOAL] = origin, goal


@inline
def _weigh_moves_inwards(tabu: Tabu, random: Generator, side: int, near: int, far: int, only_through: bool) -> None:
    """Those of a block's near end. The estimate is Balas and Vazacopoulos's longest path through what a move shifts."""
    path, times, ahead, behind = tabu.path, tabu.times, tabu.longest[side], tabu.longest[1 - side]
    job_ahead, job_behind, step = tabu.in_job[side], tabu.in_job[1 - side], 1 if side == HEAD else -1
    mover, span = path[np.uint64(near)], 0
    ready, own_ready, own_rest = (
        behind[tabu.on_machine[1 - side, mover]],
        behind[job_behind[mover]],
        ahead[job_ahead[mover]],
    )
    for goal in range(near + step, far + step, step):
        passed = path[np.uint64(goal)]
        ready = max(ready, behind[job_behind[passed]]) + times[passed]
        span = max(span, ready + ahead[job_ahead[passed]])
        if goal == far or not only_through:
            own = max(ready, own_ready) + times[mover] + max(own_rest, ahead[tabu.on_machine[side, passed]])
            _weigh(tabu, random, side, near, goal, max(span, own))


@inline
def _weigh_moves_outwards(tabu: Tabu, random: Generator, side: int, near: int, far: int) -> None:
    """Those from inside a block to its far end, but for the swap, which is also a move inwards.

    The operations passed, if they may begin at t, end at max(t + load, end), and the longest path through them is
    max(t + rest, span). Each move passes one more than the last.
    """
    path, times, ahead, behind = tabu.path, tabu.times, tabu.longest[side], tabu.longest[1 - side]
    job_ahead, job_behind, step = tabu.in_job[side], tabu.in_job[1 - side], 1 if side == HEAD else -1
    beyond, load, end, rest, span = ahead[tabu.on_machine[side, path[np.uint64(far)]]], 0, 0, 0, 0
    for origin in range(far, near, -step):
        mover = path[np.uint64(origin)]
        own_ready, own_rest = behind[job_behind[mover]], ahead[job_ahead[mover]]
        if (far - origin) * step > 1:
            ready = behind[path[np.uint64(origin - step)]]
            own = max(ready + load, end, own_ready) + times[mover] + max(own_rest, beyond)
            _weigh(tabu, random, side, origin, far, max(ready + rest, span, own))
        load, rest = load + times[mover], max(rest, own_rest) + times[mover]
        end, span = max(end, own_ready + load), max(span, own_ready + rest)


@inline
def _choose(tabu: Tabu, random: Generator, length: int) -> None:
    """Each move has one end of a block. The path's own ends gain nothing from a change."""
    path, first = tabu.path, 0
    tabu.choice[:_MOVES] = 0
    tabu.choice[_ESTIMATE] = UNKNOWN
    while first < length:
        last, machine = first, tabu.machines[path[np.uint64(first)]]
        while last + 1 < length and tabu.machines[path[np.uint64(last + 1)]] == machine:
            last += 1
        opens, closes = first > 0, last < length - 1
        if last > first and (opens or closes):
            _weigh_moves_inwards(tabu, random, HEAD, first, last, not opens)
        if last > first + 1 and (opens or closes):
            _weigh_moves_inwards(tabu, random, TAIL, last, first, not closes)
        if last > first + 2 and closes:
            _weigh_moves_outwards(tabu, random, HEAD, first, last)
        if last > first + 2 and opens:
            _weigh_moves_outwards(tabu, random, TAIL, last, first)
        first = last + 1


@inline
def _move(tabu: Tabu, side: int, mover: int, target: int) -> tuple[np.int64, np.int64]:
    """Put the mover on that side of the target. Returns the stretch of `order` that changed."""
    ahead, behind, order, carried = tabu.on_machine[side], tabu.on_machine[1 - side], tabu.order, tabu.carried
    behind[ahead[mover]], ahead[behind[mover]] = behind[mover], ahead[mover]
    ahead[mover], behind[mover] = ahead[target], target
    behind[ahead[target]] = mover
    ahead[target] = mover
    # Whatever depends on the mover is carried past the target with it.
    origin, goal, step = np.int64(tabu.places[mover]), np.int64(tabu.places[target]), -1 if side == HEAD else 1
    free, count = origin, 0
    for place in range(origin, goal + step, step):
        operation = order[np.uint64(place)]
        if operation == mover or carried[tabu.in_job[1 - side, operation]] or carried[behind[operation]]:
            carried[operation], tabu.buffer[count], count = True, operation, count + 1
        else:
            order[np.uint64(free)], tabu.places[operation], free = operation, free, free + step
    for operation in tabu.buffer[:count]:
        order[free], tabu.places[operation], carried[operation], free = operation, free, False, free + step
    return min(origin, goal), max(origin, goal)


@bare
def search(tabu: Tabu, random: Generator, effort: int, patience: int, tenure: int) -> int:
    """Move until the effort is spent, or `patience` moves have found nothing. Returns the effort that is left."""
    marks, path, count = tabu.marks, tabu.path, len(tabu.order)
    _link(tabu)
    tabu.banned[:] = 0
    first, last, move = np.int64(0), np.int64(count - 1), 0
    while effort > 0 and marks[STALE] < patience:
        _update_paths(tabu, first, last)
        span, length = _critical_path(tabu, random)
        marks[STALE], move = marks[STALE] + 1, move + 1
        if span < marks[SPAN]:
            marks[SPAN], marks[STALE] = span, 0
            for operation in range(count):
                tabu.best[operation] = tabu.longest[HEAD, operation] - tabu.times[operation]
        tabu.choice[_MOVES] = move
        _choose(tabu, random, length)
        origin, goal = tabu.choice[_ORIGIN], tabu.choice[_GOAL]
        effort -= count + 4 * length + 50
        if origin == goal:
            marks[STALE] = patience
            break
        side, until = HEAD if origin < goal else TAIL, move + tenure + randrange(random, tenure)
        for operation in path[min(origin + 1, goal) : max(origin, goal + 1)]:
            tabu.banned[_pair(operation, path[origin]) if side == HEAD else _pair(path[origin], operation)] = until
        first, last = _move(tabu, side, path[origin], path[goal])
    return effort

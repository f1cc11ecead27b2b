"""Tabu search for the makespan or the greatest lateness, in a shop without deadlines or downtime.

An operation of a critical path moves within its block (the neighbourhood N7), or to another machine (Mastrolilli and
Gambardella, 2000). A move is valued by the longest paths through the operations that it shifts.
"""

from typing import Any

import numpy as np

from .....kernels import bare, inline
from .....kernels.random import Generator, randrange
from ...routes import HEAD, TAIL, Array
from ..model import setup_between
from ..records import record, signed, unsigned
from .walk import CHOSEN, CYCLE, ORDER, STALE, UNKNOWN, VALUE, Walk, gap_between, keep_best, load, machine_node, move

_SLOTS = 1 << 14
#: An operation passes no more than so many in its block.
_FARTHEST = 40
#: The best move so far, how many tie with it, and the count of moves made. `passed` is 0 for a change of machine,
#: whose value rises by `thrift` times the work that it adds.
_PICK = record(
    **dict.fromkeys(("value", "ties", "operation", "alternative", "before", "side", "passed", "now"), "i8"), thrift="f8"
)


def new_memory() -> tuple[Array, Array]:
    """By hash of an ordered pair or an alternative, the last move at which it may not come back; and the pick."""
    return np.zeros(_SLOTS, np.int32), np.zeros(1, _PICK)


@inline
def _slot(earlier: int, later: int) -> int:
    return unsigned((signed(earlier) * 181 + later) & (_SLOTS - 1))


@inline
def _update_paths(walk: Walk, first: int, last: int) -> None:
    """Bring up to date the ends from `first` in the order, and the tails up to `last`."""
    order, nodes, ends, tails = walk.current[ORDER], walk.nodes, walk.longest[HEAD], walk.longest[TAIL]
    for own in order[first:]:
        ends[own] = (
            max(ends[walk.in_job[HEAD, own]], ends[walk.on_machine[HEAD, own]] + nodes[own].gap) + nodes[own].time
        )
    for place in range(last, -1, -1):
        own = order[unsigned(place)]
        after = walk.on_machine[TAIL, own]
        tails[own] = max(tails[walk.in_job[TAIL, own]], tails[after] + nodes[after].gap) + nodes[own].time


@inline
def _critical_path(walk: Walk, random: Generator) -> tuple[int, int]:
    """Write a random one into `path`, from its end to its beginning. Returns the value and the path's length."""
    ends, operation, value, ties, length = walk.longest[HEAD], unsigned(0), -UNKNOWN, 0, 0
    for job in walk.model.jobs:
        lateness = ends[job.end - 1] - job.due
        if lateness >= value:
            ties, value = ties + 1 if lateness == value else 1, lateness
            if ties == 1 or not randrange(random, ties):
                operation = unsigned(job.end - 1)
    while operation < len(walk.path):
        walk.path[length], length = operation, length + 1
        in_job, on_machine = walk.in_job[HEAD, operation], walk.on_machine[HEAD, operation]
        lead = ends[in_job] - ends[on_machine] - walk.nodes[operation].gap
        operation = in_job if lead > 0 or (lead == 0 and randrange(random, 2)) else on_machine
    return value, length


@inline
def _wins(walk: Walk, pick: Any, random: Generator, value: int, ban: int) -> bool:
    """A banned move counts only if it promises a new best, or if there is no other."""
    if ban >= pick.now and value >= walk.marks[VALUE]:
        value = UNKNOWN
    if value > pick.value:
        return False
    pick.ties, pick.value = pick.ties + 1 if value == pick.value else 1, value
    return bool(pick.ties == 1 or not randrange(random, pick.ties))


@inline
def _gap(walk: Walk, side: int, behind: int, ahead: int) -> int:
    return gap_between(walk, behind, ahead) if side == TAIL else gap_between(walk, ahead, behind)


@inline
def _try_shifts(
    walk: Walk, banned: Array, pick: Any, random: Generator, side: int, mover: int, nearest: int, farthest: int
) -> None:
    """Let the mover pass from `nearest` to `farthest` operations on one side (Balas and Vazacopoulos's estimate)."""
    nodes, ahead, behind, onward = walk.nodes, walk.longest[side], walk.longest[1 - side], walk.on_machine[side]
    blocker, previous, own = walk.in_job[side, mover], walk.on_machine[1 - side, mover], onward[mover]
    ready, longest, ban = behind[previous], -UNKNOWN, 0
    for passed in range(1, farthest + 1):
        apart = ahead[blocker] - nodes[blocker].time < ahead[own] or behind[own] - nodes[own].time < behind[blocker]
        if own == blocker or not (apart or blocker >= len(walk.path)):
            return  # a path might lead from the mover's job to this one
        ready = max(ready + _gap(walk, side, previous, own), behind[walk.in_job[1 - side, own]]) + nodes[own].time
        longest = max(longest, ready + ahead[walk.in_job[side, own]])
        ban = max(ban, banned[_slot(mover, own) if side == HEAD else _slot(own, mover)])
        previous, own = own, onward[own]
        if passed >= nearest:
            end = (
                max(ready + _gap(walk, side, previous, mover), behind[walk.in_job[1 - side, mover]]) + nodes[mover].time
            )
            rest = max(ahead[blocker], _gap(walk, side, mover, own) + ahead[own])
            if _wins(walk, pick, random, max(longest, end + rest), ban):
                pick.operation, pick.alternative, pick.side, pick.passed = (
                    mover,
                    walk.current[CHOSEN, mover],
                    side,
                    passed,
                )
                pick.before = own if side == HEAD else previous


@inline
def _try_machines(walk: Walk, banned: Array, pick: Any, random: Generator, mover: int) -> int:
    """Try the places on its other machines that can make no cycle. Returns the work."""
    model, nodes, ends, tails, work = walk.model, walk.nodes, walk.longest[HEAD], walk.longest[TAIL], 0
    ready, rest, operation = ends[walk.in_job[HEAD, mover]], tails[walk.in_job[TAIL, mover]], model.operations[mover]
    before, after = walk.on_machine[HEAD, mover], walk.on_machine[TAIL, mover]
    left_behind = ends[before] + gap_between(walk, before, after) + tails[after]
    for alternative in range(operation.first, operation.end):
        own, ring = model.alternatives[alternative], machine_node(model, alternative)
        extra = signed(pick.thrift * (own.time - nodes[mover].time))
        if alternative == walk.current[CHOSEN, mover] or max(ready + own.time + rest, left_behind) + extra > pick.value:
            continue
        before, after, ban = ring, walk.on_machine[TAIL, ring], banned[_slot(len(nodes), alternative)]
        while after != ring and ends[after] <= ready:
            before, after, work = after, walk.on_machine[TAIL, after], work + 1
        while True:
            start = max(ready, ends[before] + setup_between(model.changeovers, nodes[before].row, own))
            tail = max(rest, setup_between(model.changeovers, own.row, nodes[after]) + tails[after])
            if _wins(walk, pick, random, max(start + own.time + tail, left_behind) + extra, ban):
                pick.operation, pick.alternative, pick.before, pick.passed = mover, alternative, before, 0
            if after == ring or tails[after] <= rest:
                break
            before, after, work = after, walk.on_machine[TAIL, after], work + 2
    return work


@inline
def _choose(walk: Walk, banned: Array, pick: Any, random: Generator, length: int, any_place: bool) -> int:
    """Without setups, only a change at an end of a block can pay, and none at the path's own ends. Returns the work."""
    path, first, work = walk.path, 0, 0
    pick.value, pick.ties = UNKNOWN, 0
    while first < length:
        last = first
        while last + 1 < length and walk.on_machine[HEAD, path[last]] == path[last + 1]:
            last += 1
        opens = last + 1 < length or walk.longest[HEAD, walk.in_job[HEAD, path[last]]] > 0
        closes = first > 0 or walk.longest[TAIL, walk.in_job[TAIL, path[first]]] < 0
        for place in range(first, last + 1):
            for side in range(2):
                reach, at_end = (last - place, place == first) if side == HEAD else (place - first, place == last)
                leaves, arrives = (closes, opens) if side == HEAD else (opens, closes)
                nearest = 1 if any_place or (at_end and leaves) else reach if arrives else reach + 1
                nearest, farthest = max(nearest, 1 + side), min(reach, _FARTHEST)  # a swap is tried from one side
                if nearest <= farthest:
                    _try_shifts(walk, banned, pick, random, side, path[place], nearest, farthest)
                    work += 2 * farthest + 4
            work += _try_machines(walk, banned, pick, random, path[place])
        first = last + 1
    return work


@inline
def _ban_return(walk: Walk, banned: Array, pick: Any, until: int) -> None:
    mover = own = unsigned(pick.operation)
    if not pick.passed:
        banned[_slot(len(walk.nodes), walk.current[CHOSEN, mover])] = until
    for _ in range(pick.passed):
        own = walk.on_machine[pick.side, own]
        banned[_slot(own, mover) if pick.side == HEAD else _slot(mover, own)] = until


@bare
def search(
    walk: Walk,
    banned: Array,
    picks: Array,
    random: Generator,
    effort: int,
    patience: int,
    tenure: int,
    thrift: float,
    any_place: bool,
) -> int:
    """Move until the effort is spent, or `patience` moves have found nothing. Returns the effort that is left."""
    pick, first, last = picks[0], signed(0), len(walk.path) - 1
    load(walk, walk.longest[HEAD, :0])
    banned[:], pick.now, pick.thrift = 0, 0, thrift
    while effort > 0 and walk.marks[STALE] < patience:
        _update_paths(walk, first, last)
        value, length = _critical_path(walk, random)
        keep_best(walk, value)
        pick.now += 1
        effort -= len(walk.path) + 100 + _choose(walk, banned, pick, random, length, any_place)
        if not pick.ties:
            walk.marks[STALE] = patience
            break
        _ban_return(walk, banned, pick, pick.now + tenure + randrange(random, tenure))
        first, last = move(walk, pick.operation, pick.alternative, pick.before)
        if first == CYCLE:
            first = signed(len(walk.path))
    return effort

"""Iterated Lin-Kernighan search: chains of 3-opt moves, with a double bridge whenever no chain gains.

It never drops a forced edge, so in an asymmetric instance only the moves that reverse nothing remain.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ....kernels import bare, copy_into, inline
from ....kernels.random import Generator, randrange, uniform
from ..costs import NEIGHBOURS, NONE, Array, Costs, cost, is_forced, signed

#: Rows of `tours`: the one being changed, the one that the last kick started from, and the shortest.
TRIAL, CURRENT, BEST = range(3)
#: `marks` holds the length of each tour, then the size of the queue and the kicks since the last gain.
QUEUED, IDLE = 3, 4
UNKNOWN = 2**62
#: The fields of a `Search` that belong in a snapshot.
SAVED = ("tours", "marks", "queue")
_DEPTH, _WALK, _SLIDE = 8, 6, 100
#: The temperature, as a share of a tour's mean leg.
_HEAT = 0.1


class Search(NamedTuple):
    tours: Array
    marks: Array
    #: A stack of the nodes that chains have yet to start from.
    queue: Array
    #: Scratch: each node's place in the trial, whether it is queued, and the nodes of the chain's moves.
    places: Array
    queued: Array
    moves: Array
    #: Scratch: the place and length of each reversal that the chain has made.
    journal: Array


def new_search(nodes: int) -> Search:
    order = np.arange(nodes, dtype=np.int32)
    return Search(
        tours=np.tile(order, (3, 1)),
        marks=np.array([UNKNOWN, UNKNOWN, UNKNOWN, 0, 0]),
        queue=order.copy(),
        places=order.copy(),
        queued=np.zeros(nodes, bool),
        moves=np.zeros((_DEPTH, 6), np.int64),
        journal=np.zeros((3 * _DEPTH, 2), np.int64),
    )


def is_sound(search: Search) -> bool:
    """Whether a search from a snapshot holds permutations as tours, and distinct nodes in its queue."""
    nodes = len(search.queue)
    queue = search.queue[: search.marks[QUEUED]]
    queue_fits = search.marks[QUEUED] == len(set(queue.tolist()) & set(range(nodes)))
    return bool(queue_fits and (np.sort(search.tours) == np.arange(nodes)).all())


def adopt(search: Search, order: list[int], length: int) -> None:
    """Go on from this tour, with all its nodes queued."""
    search.tours[:] = order
    search.queue[:] = order
    search.marks[:QUEUED] = length
    search.marks[QUEUED] = len(order)
    search.marks[IDLE] = 0


@inline
def _adjacent(tour: Array, places: Array, node: int, way: int) -> int:
    place = places[np.uint64(node)] + way
    return signed(tour[np.uint64(0 if place == len(tour) else len(tour) - 1 if place < 0 else place)])


@inline
def _between(places: Array, first: int, node: int, last: int, way: int) -> bool:
    start, middle, end = way * places[first], way * places[node], way * places[last]
    return bool((start <= middle) + (middle <= end) + (end < start) == 2)


@bare
def _reverse(tour: Array, places: Array, low: int, count: int) -> int:
    """Reverse so many nodes from a place on, round the end if need be. Returns the effort."""
    high = (low + count - 1) % len(tour)
    for _ in range(count // 2):
        one, other = tour[np.uint64(low)], tour[np.uint64(high)]
        tour[np.uint64(low)], tour[np.uint64(high)] = other, one
        places[np.uint32(other)], places[np.uint32(one)] = low, high
        low, high = low + 1 if low + 1 < len(tour) else 0, high - 1 if high else len(tour) - 1
    return 2 + count // 16


@bare
def _flip(tour: Array, places: Array, outside: int, first: int, last: int, entry: Array) -> int:
    """Reverse the path from `first`, which is next to `outside`, to `last`; or the rest of the tour, if shorter."""
    if _adjacent(tour, places, outside, 1) != first:
        first, last = last, first
    low, count = signed(places[first]), (places[last] - places[first]) % len(tour) + 1
    if 2 * count > len(tour):
        low, count = (low + count) % len(tour), len(tour) - count
    entry[0], entry[1] = low, count
    return _reverse(tour, places, low, count)


@bare
def _apply(tour: Array, places: Array, move: Array, journal: Array) -> int:
    """Replace t1-t2, t3-t4 and t5-t6 by t2-t3, t4-t5 and t6-t1. In a 2-opt move, t5 is t1 and t6 is t4."""
    t1, t2, t3, t4, t5, t6 = move[0], move[1], move[2], move[3], move[4], move[5]
    way = 1 if _adjacent(tour, places, t1, 1) == t2 else -1
    if _adjacent(tour, places, t3, way) != t4:
        flips = (t1, t2, t4), (t1, t4, t6), (t1, t6, t6)
    elif _adjacent(tour, places, t5, way) != t6:
        flips = (t1, t2, t6), (t2, t5, t3), (t1, t6, t6)
    else:
        flips = (t1, t2, t3), (t1, t3, t6), (t3, t5, t2)
    effort = 0
    for place, (outside, first, last) in enumerate(flips):
        effort += _flip(tour, places, outside, first, last, journal[place])
    return effort


@inline
def _slides(search: Search) -> bool:
    """Now and then an address is split instead, since a second visit may be a shortcut."""
    return bool(search.marks[IDLE] % 4 < 3)


@inline
def _was_added(moves: Array, one: int, other: int) -> bool:
    for move in moves:
        for place in 1, 3:
            if min(move[place], move[place + 1]) == min(one, other) and move[place] + move[place + 1] == one + other:
                return True
    return False


@bare
def _slide(costs: Costs, search: Search, origin: int, node: int, way: int, t1: int) -> int:
    """A candidate stands for its whole address. Go along edges of no length, while `origin` gets no further away."""
    tour, places, reach = search.tours[TRIAL], search.places, cost(costs, origin, node)
    ahead = node
    for _ in range(_SLIDE if _slides(search) else 0):
        behind, ahead = ahead, _adjacent(tour, places, ahead, way)
        if ahead == origin or ahead == t1 or cost(costs, behind, ahead):  # noqa: SIM109
            break
        if cost(costs, origin, ahead) == reach:
            node = ahead
    return node


@inline
def _edge_at(costs: Costs, search: Search, origin: int, node: int, way: int, t1: int) -> tuple[int, int, int]:
    """The edge to drop once `origin` is joined to a node, and its length. Its far end is NONE if it is forced."""
    tour, places = search.tours[TRIAL], search.places
    ahead = _adjacent(tour, places, node, way)
    if is_forced(costs, node, ahead):
        return node, NONE, 0
    length = cost(costs, node, ahead)
    if not length:
        node = _slide(costs, search, origin, node, way, t1)
        ahead = _adjacent(tour, places, node, way)
        length, ahead = cost(costs, node, ahead), NONE if is_forced(costs, node, ahead) else ahead
    return node, ahead, length


@bare
def _choose(costs: Costs, candidates: Array, search: Search, depth: int, gain: int) -> tuple[int, int]:
    """Complete the move at this depth, whose t1-t2 is open with `gain` so far.

    Takes the first move that closes to a shorter tour, or else the one that leaves the greatest gain. Returns what it
    leaves with t6-t1 open, which is 0 if there is no move, and the effort.
    """
    tour, places, move = search.tours[TRIAL], search.places, search.moves[depth]
    t1, t2, best, effort = move[0], move[1], 0, 4
    way = 1 if _adjacent(tour, places, t1, 1) == t2 else -1
    for near in candidates[t2]:
        joined = 0 if near == NONE or near == t1 else gain - cost(costs, t2, near)  # noqa: SIM109
        for side in range(-1, 2 if joined > 0 else -1, 2):
            t3, t4, length = _edge_at(costs, search, t2, near, side * way, t1)
            if t4 == NONE or t3 == _adjacent(tour, places, t2, way):
                continue
            opened, effort = joined + length, effort + NEIGHBOURS
            if side < 0 and opened > cost(costs, t4, t1):
                move[2], move[3], move[4], move[5] = t3, t4, t1, t4
                return opened, effort
            beyond = _adjacent(tour, places, t4, side * way)
            for far in candidates[t4]:
                if far == NONE or far == t1 or far == t3 or far == beyond:  # noqa: SIM109
                    continue
                rejoined = opened - cost(costs, t4, far)
                if rejoined <= 0:
                    continue
                inside = _between(places, t2, far, t3, way)
                for turn in -1, 1:
                    if not (inside == (turn > 0) if side < 0 else inside):
                        continue
                    t5, t6, length = _edge_at(costs, search, t4, far, turn * way, t1)
                    if t5 != far and (t5 == t3 or t5 == beyond or inside != _between(places, t2, t5, t3, way)):  # noqa: SIM109
                        continue
                    if t6 != NONE and (side < 0 or t6 != t1):
                        left, effort = rejoined + length, effort + 2
                        gains = left > cost(costs, t6, t1)
                        if gains or (left > best and not _was_added(search.moves[:depth], t5, t6)):
                            best, move[2], move[3], move[4], move[5] = left, t3, t4, t5, t6
                        if gains:
                            return best, effort
    return best, effort


@inline
def _enqueue(search: Search, node: int) -> None:
    if not search.queued[node]:
        search.queued[node], search.queue[search.marks[QUEUED]] = True, node
        search.marks[QUEUED] += 1


@bare
def _chain(costs: Costs, candidates: Array, search: Search, t1: int, t2: int) -> int:
    """Make moves from the edge t1-t2 until the tour is shorter, or else take them back. Returns the effort."""
    tour, places, moves = search.tours[TRIAL], search.places, search.moves
    gain, effort, made = cost(costs, t1, t2), 0, 0
    for depth in range(_DEPTH):
        moves[depth, 0], moves[depth, 1] = t1, t2
        gain, spent = _choose(costs, candidates, search, depth, gain)
        effort += spent
        if not gain:
            break
        effort += _apply(tour, places, moves[depth], search.journal[3 * depth :])
        t2, made = moves[depth, 5], depth + 1
        if gain > cost(costs, t2, t1):
            search.marks[TRIAL] -= gain - cost(costs, t2, t1)
            for move in moves[:made]:
                for node in move:
                    _enqueue(search, node)
            return effort
    for entry in range(3 * made - 1, -1, -1):
        effort += _reverse(tour, places, search.journal[entry, 0], search.journal[entry, 1])
    return effort


@bare
def _kick(costs: Costs, candidates: Array, search: Search, random: Generator) -> None:
    """Cut four edges that a random walk meets, and put the three paths between them in the opposite order."""
    tour, places, cuts = search.tours[TRIAL], search.places, search.moves[0][:4]
    node, count, slide = randrange(random, len(tour)), 0, _SLIDE if _slides(search) else 0
    while count < 4:
        for _ in range(_WALK):
            partner = candidates[node, randrange(random, NEIGHBOURS)]
            node = _adjacent(tour, places, randrange(random, len(tour)) if partner == NONE else partner, 1)
        for _ in range(slide):
            if cost(costs, node, _adjacent(tour, places, node, 1)):
                break
            node = _adjacent(tour, places, node, 1)
        while is_forced(costs, node, _adjacent(tour, places, node, 1)):
            node = _adjacent(tour, places, node, 1)
        cuts[count] = places[node]
        fresh = True
        for place in range(count):
            fresh &= cuts[place] != cuts[count]
        if not fresh:
            node, slide = randrange(random, len(tour)), slide // 2
        count += fresh
    for one, other in (0, 1), (2, 3), (0, 2), (1, 3), (1, 2):
        cuts[one], cuts[other] = min(cuts[one], cuts[other]), max(cuts[one], cuts[other])
    for place in range(4):
        tail, head = signed(tour[cuts[place]]), signed(tour[(cuts[place] + 1) % len(tour)])
        search.marks[TRIAL] += cost(costs, signed(tour[cuts[place ^ 2]]), head) - cost(costs, tail, head)
        _enqueue(search, tail)
        _enqueue(search, head)
    for first, last in (0, 1), (1, 2), (2, 3), (0, 3):
        _reverse(tour, places, cuts[first] + 1, cuts[last] - cuts[first])


@inline
def _accept(search: Search, random: Generator, cities: int) -> None:
    """Go on from the trial unless it is longer. After many kicks in vain, as in annealing, also if only a little."""
    tours, marks = search.tours, search.marks
    marks[IDLE] += 1
    heat = _HEAT * marks[BEST] / cities if 2 * marks[IDLE] > len(search.queue) else 0.0
    slack = -heat * log(1.0 - uniform(random))
    source, target = (TRIAL, CURRENT) if marks[TRIAL] - marks[CURRENT] <= slack else (CURRENT, TRIAL)
    copy_into(tours[target], tours[source])
    marks[target] = marks[source]


@inline
def _locate(tour: Array, places: Array) -> None:
    for place in range(len(tour)):
        places[np.uint32(tour[place])] = place


@inline
def _keep_best(search: Search) -> None:
    if search.marks[TRIAL] < search.marks[BEST]:
        copy_into(search.tours[BEST], search.tours[TRIAL])
        search.marks[BEST], search.marks[IDLE] = search.marks[TRIAL], 0


@bare
def work(costs: Costs, candidates: Array, search: Search, random: Generator, effort: int) -> None:
    """Needs at least four edges in a tour that are not forced."""
    tour, places, marks = search.tours[TRIAL], search.places, search.marks
    _locate(tour, places)
    search.queued[:] = False
    for place in range(marks[QUEUED]):
        search.queued[search.queue[place]] = True
    while effort > 0:
        if not marks[QUEUED]:
            _keep_best(search)
            _accept(search, random, costs.cities)
            _locate(tour, places)
            _kick(costs, candidates, search, random)
            effort -= 50 + len(tour) // 6
        marks[QUEUED] -= 1
        t1 = signed(search.queue[marks[QUEUED]])
        search.queued[t1] = False
        for way in 1, -1:
            t2 = _adjacent(tour, places, t1, way)
            if not is_forced(costs, t1, t2):
                effort -= _chain(costs, candidates, search, t1, t2)
    _keep_best(search)

"""Extending a path by one node.

A state is the fields below, a bit for each customer still to visit, and the path so far packed into words. BOUND is
the network's bound plus the path's reduced cost, so among paths over the same nodes it differs as their cost does.
"""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from ...kernels import bare, copy_into, inline
from .network import NEVER, Array

BOUND, CLOCK, LENGTH, HERE, OPEN = range(5)
WORD, NODE_BITS, NODES_PER_WORD = 64, 10, 6
_LOOKAHEAD = 16


class Data(NamedTuple):
    times: Array
    shortest: Array
    earliest: Array
    latest: Array
    reduced: Array
    #: By node: the quickest arc into it.
    quickest: Array
    #: The words of a set of nodes.
    words: int
    #: Scratch: the open customers in order of deadline.
    waiting: Array


@inline
def _list_open(data: Data, state: Array) -> int:
    count = 0
    for node in range(1, len(data.times) - 1):
        data.waiting[np.uint64(count)] = node
        count += state[np.uint64(OPEN + node // WORD)] >> node % WORD & 1
    return count


@inline
def _others_reachable(data: Data, count: int, node: int, clock: int) -> bool:
    """Whether the customers due next could still be reached in time, each by itself and all in a row."""
    queue, due, shortest = clock, 0, data.shortest[node]
    for place in range(min(count, _LOOKAHEAD)):
        other = np.uint64(data.waiting[place])
        if other != np.uint64(node):
            queue, due = queue + data.quickest[other], max(due, data.latest[other])
            if clock + shortest[other] > data.latest[other] or queue > due:
                return False
    return bool(clock + shortest[-1] <= data.latest[-1])


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    here, depot, count, made = state[HERE], len(data.times) - 1, _list_open(data, state), 0
    for place in range(count - 1, -1, -1):
        node = data.waiting[place]
        clock = max(state[CLOCK] + data.times[here, node], data.earliest[node])
        total = state[BOUND] + data.reduced[here, node] + (data.reduced[node, depot] if count == 1 else 0)
        if clock > data.latest[node] or total > min(cutoff, NEVER // 2):
            continue
        if not (
            _others_reachable(data, count, node, clock)
            if count > 1
            else clock + data.times[node, depot] <= data.latest[depot]
        ):
            continue
        child, made = children[made], made + 1
        copy_into(child, state)
        child[BOUND], child[CLOCK], child[LENGTH], child[HERE] = total, clock, state[LENGTH] + 1, node
        child[OPEN + node // WORD] ^= 1 << node % WORD
        word, offset = divmod(state[LENGTH], NODES_PER_WORD)
        child[OPEN + data.words + word] |= node << NODE_BITS * offset
    return made


@bare
def bound(data: Data, state: Array) -> float:
    return float(state[BOUND]) if state[BOUND] < NEVER else inf


@bare
def value(data: Data, state: Array) -> float:
    return float(state[BOUND]) if state[LENGTH] == len(data.times) - 2 else nan


@bare
def dominance(data: Data, state: Array, key: Array, resources: Array) -> bool:
    copy_into(key, state[HERE : OPEN + data.words])
    resources[0], resources[1] = state[BOUND], state[CLOCK]
    return True


@bare
def valid(data: Data, state: Array) -> bool:
    customers = len(data.times) - 2
    return bool(0 <= state[HERE] <= customers and state[LENGTH] == customers - _list_open(data, state))

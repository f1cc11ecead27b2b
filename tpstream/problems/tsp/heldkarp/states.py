"""A subproblem as a row of 64-bit integers: the fields below, a penalty for each node, its links, then the edges.

A node's links are three numbers of 16 bits, each a node plus 1 or else 0: its two forced neighbours, and the
end of its last excluded edge. Edges neither forced nor excluded are *free*. Up to MOST_BITS edges, each has a bit that
says so. Past that a state has no bits, and excludes a node's edges from the cheapest up to the last excluded.
"""

from math import inf, nan
from typing import Any

import numpy as np

from ....kernels import bare, inline
from ..costs import NO_EDGE, NONE, Array, Costs, are_twins, cost

#: BOUND is in the fine units of penalties. STEP_SIZE is the ascent's, times STEP_UNIT. The ascent
#: goes on until PATIENCE steps have gained little.
BOUND, STAGE, STEP_SIZE, PATIENCE, PENALTIES = range(5)
ROOT, INNER, TOUR = range(3)
STEP_UNIT = 1 << 30
MOST_BITS = 1 << 18
MOST_PENALTY = 1 << 41
#: The bound of a graph that has no 1-tree.
NO_TREE = 1 << 62
LAST_EXCLUDED = 2
_LINK_BITS = 16


def unconstrained(costs: Costs, forced_edges: Array) -> Array:
    """The state with no edges settled but those that every tour holds, and the missing ones."""
    links = np.zeros(costs.nodes, np.int64)
    for node, partner in np.vstack([forced_edges, forced_edges[:, ::-1]]).tolist():
        shift = _LINK_BITS if links[node] else 0
        links[node] += (partner + 1) << shift
    free = _free_edges(costs, forced_edges)
    bits = np.packbits(np.pad(free, (0, -len(free) % 64)), bitorder="little").view("<i8")
    return np.concatenate([np.zeros(PENALTIES + costs.nodes, np.int64), links, bits])


def _free_edges(costs: Costs, forced_edges: Array) -> Array:
    """Whether each edge is free at the root, in the order of a state's bits. Empty if there are too many for bits."""
    cities = costs.cities
    has_twins = costs.nodes > cities
    edges = cities * cities if has_twins else cities * (cities - 1) // 2
    if edges > MOST_BITS:
        return np.zeros(0, bool)
    free = costs.matrix.reshape(cities, cities) != NO_EDGE if len(costs.matrix) else np.ones((cities, cities), bool)
    free[forced_edges[:, 1] % cities, forced_edges[:, 0]] = False
    return np.asarray(free.T.ravel() if has_twins else free[np.tril_indices(cities, -1)])


def cycle(state: Array, nodes: int) -> list[int]:
    """The nodes of a TOUR in order, from node 0 and away from its twin."""
    links = state[PENALTIES + nodes :][:nodes]
    first = ((links & 0xFFFF) - 1).tolist()
    second = ((links >> _LINK_BITS & 0xFFFF) - 1).tolist()
    previous, node = first[0], 0
    order = [node]
    for _ in range(nodes - 1):
        previous, node = node, first[node] + second[node] - previous
        order.append(node)
    return order


@inline
def link(costs: Costs, state: Array, node: int, which: int) -> int:
    return int((state[PENALTIES + costs.nodes + node] >> _LINK_BITS * which) & 0xFFFF) - 1


@inline
def set_link(costs: Costs, state: Array, node: int, which: int, target: int) -> None:
    state[PENALTIES + costs.nodes + node] += (target - link(costs, state, node, which)) << _LINK_BITS * which


@inline
def first_word(costs: Costs) -> int:
    return PENALTIES + 2 * costs.nodes


@inline
def has_bits(costs: Costs, state: Array) -> bool:
    return len(state) > first_word(costs)


@inline
def first_bit(costs: Costs, node: int) -> int:
    """Where the bits of the edges from this node to lower ones begin."""
    return max(node - costs.cities, 0) * costs.cities if costs.nodes > costs.cities else node * (node - 1) // 2


@inline
def exclude(costs: Costs, state: Array, one: int, other: int) -> None:
    """In a state without bits, this does nothing."""
    bits, bit = state[first_word(costs) :], first_bit(costs, max(one, other)) + min(one, other)
    if len(bits):
        bits[bit >> 6] &= ~(1 << (bit & 63))


@bare
def force(costs: Costs, state: Array, one: int, other: int) -> bool:
    """False if one of the nodes has two forced neighbours already."""
    if link(costs, state, one, 1) != NONE or link(costs, state, other, 1) != NONE:
        return False
    for node, partner in (one, other), (other, one):
        set_link(costs, state, node, int(link(costs, state, node, 0) != NONE), partner)
    exclude(costs, state, one, other)
    return True


@bare
def is_free(costs: Costs, state: Array, one: int, other: int, length: int) -> bool:
    """For two nodes that lack a forced neighbour and are not each other's, and the `length` between them."""
    bits, bit = state[first_word(costs) :], first_bit(costs, max(one, other)) + min(one, other)
    if length == NO_EDGE:
        return False
    if len(bits):
        return bool(bits[bit >> 6] >> (bit & 63) & 1)
    for node, partner in (one, other), (other, one):
        last = link(costs, state, node, LAST_EXCLUDED)
        if last != NONE and (length, partner) <= (cost(costs, node, last), last):
            return False
    return True


@bare
def bound(data: Any, state: Array) -> float:
    """Lengths are whole, so the bound rounds up."""
    return inf if state[BOUND] >= NO_TREE else float(-(-state[BOUND] // data.graph.unit))


@bare
def value(data: Any, state: Array) -> float:
    return float(state[BOUND] // data.graph.unit) if state[STAGE] == TOUR else nan


@bare
def valid(data: Any, state: Array) -> bool:
    costs = data.costs
    for node in range(costs.nodes):
        first, second = link(costs, state, node, 0), link(costs, state, node, 1)
        if max(first, second, link(costs, state, node, LAST_EXCLUDED)) >= costs.nodes:
            return False
        if second != NONE and first in (NONE, second):
            return False
        if not -MOST_PENALTY <= state[PENALTIES + node] <= MOST_PENALTY:
            return False
        if costs.nodes > costs.cities and (first == NONE or not are_twins(costs, node, first)):
            return False
        for partner in first, second:
            if partner != NONE and (partner == node or cost(costs, node, partner) == NO_EDGE):
                return False
            if partner != NONE and link(costs, state, partner, 0) != node and link(costs, state, partner, 1) != node:
                return False
    bits, spare = state[first_word(costs) :], first_bit(costs, costs.nodes) & 63
    if len(bits) and spare and bits[-1] >> spare:
        return False
    fits = ROOT <= state[STAGE] <= TOUR and 0 <= state[STEP_SIZE] <= 4 * STEP_UNIT and 0 <= state[PATIENCE] < 100
    return bool(fits and (costs.cities > 2 or state[BOUND] == NO_TREE))  # with fewer, a root with a tour is not stored

"""Contracting the support of an LP's point. It yields sets that are joined weakly to the rest, and dominoes.

A cluster is a set of nodes, and goes by one of them, its leader. Its boundary is the sum of x over the edges that
leave it. Below 2, its subtour constraint is violated. Any two neighbouring clusters make a domino, whose slack is by
how much the edges between its three sets exceed 3.
"""

from typing import NamedTuple

import numpy as np

from .....kernels import bare, copy_into, inline
from .....kernels.random import Generator, randrange, uniform
from ...costs import NONE, Array, signed
from ..graph import Graph

#: x is held in whole multiples of 1 / ONE. Differences below TINY are the LP's noise.
ONE, TINY = 1 << 24, 1 << 10
#: Rows of `Clusters.state`. A cluster's entries in the graph are a linked list, from HEAD through `links`.
_LEADER, _BOUNDARY, _SET, _HEAD, _ALIVE = range(5)
#: Columns of `Clusters.sets`.
LEFT, RIGHT, SIZE, BOUNDARY, DIGEST = range(5)
#: Columns of `Clusters.dominoes`, a hash table. ONE_SET and OTHER_SET are rows of `sets`.
SIGNATURE, SLACK, NODES, ONE_SET, OTHER_SET = range(5)
#: Places in `Clusters.counts`.
SETS, _DOMINOES, _CLUSTERS = range(3)
_MOST_SLACK = ONE * 3 // 4
#: By how much a random contraction may misjudge a boundary.
_MOST_NOISE = 0.8


class Clusters(NamedTuple):
    graph: Graph
    #: For each edge: x, and a digest of the cycles that hold it. The digests of a cut's edges cancel out.
    x: Array
    signatures: Array
    #: `state` and `links` are views of `memory`.
    memory: Array
    state: Array
    links: Array
    #: The single nodes, and then every cluster ever made, with the two that it was made of.
    sets: Array
    dominoes: Array
    counts: Array
    #: Scratch: the neighbours of one cluster, and by leader the x and the signature of its edges to each.
    near: Array
    attached: Array
    between: Array


def single_nodes(graph: Graph, x: Array, signatures: Array, digests: Array, runs: int) -> Clusters:
    """Clusters of one node each, with room for so many runs of contraction."""
    nodes = len(graph.starts) - 1
    starts = graph.starts.astype(np.int64)
    memory = np.zeros(5 * nodes + len(graph.edges), np.int64)

    state = memory[: 5 * nodes].reshape(5, nodes)
    state[[_LEADER, _SET, _ALIVE]] = np.arange(nodes)
    state[_BOUNDARY] = np.add.reduceat(x[graph.edges], starts[:-1])
    state[_HEAD] = starts[:-1]

    links = memory[5 * nodes :]
    links[:] = np.arange(1, len(links) + 1)
    links[starts[1:] - 1] = NONE

    sets = np.empty(((runs + 2) * nodes, 5), np.int64)
    sets[:nodes, [LEFT, RIGHT]] = NONE
    sets[:nodes, SIZE] = 1
    sets[:nodes, BOUNDARY] = 2 * ONE
    sets[:nodes, DIGEST] = digests

    dominoes = np.zeros((1 << (24 * nodes).bit_length(), 5), np.int64)
    counts = np.array([nodes, 0, nodes])
    near, attached, between = np.zeros((3, nodes), np.int64)
    return Clusters(graph, x, signatures, memory, state, links, sets, dominoes, counts, near, attached, between)


@inline
def _leader(leaders: Array, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@bare
def _attach(clusters: Clusters, leader: int, count: int) -> int:
    """Add a cluster's edges to the scratch space, and unlink those within it. Returns the number of neighbours."""
    graph, links, leaders = clusters.graph, clusters.links, clusters.state[_LEADER]
    before, entry = NONE, clusters.state[_HEAD, leader]
    while entry != NONE:
        other, edge = _leader(leaders, signed(graph.neighbours[entry])), graph.edges[entry]
        if other != leader:
            if not clusters.attached[other]:
                clusters.near[count], clusters.between[other] = other, 0
                count += 1
            clusters.attached[other] += clusters.x[edge]
            clusters.between[other] ^= clusters.signatures[edge]
            before = entry
        elif before == NONE:
            clusters.state[_HEAD, leader] = links[entry]
        else:
            links[before] = links[entry]
        entry = links[entry]
    return count


@bare
def _merge(clusters: Clusters, one: int, other: int, boundary: int) -> None:
    state, sets, made = clusters.state, clusters.sets, clusters.counts[SETS]
    left, right = state[_SET, one], state[_SET, other]
    sets[made, LEFT], sets[made, RIGHT], sets[made, BOUNDARY] = left, right, boundary
    sets[made, SIZE], sets[made, DIGEST] = (
        sets[left, SIZE] + sets[right, SIZE],
        sets[left, DIGEST] ^ sets[right, DIGEST],
    )
    last = state[_HEAD, other]
    while clusters.links[last] != NONE:
        last = clusters.links[last]
    clusters.links[last], state[_HEAD, one] = state[_HEAD, one], state[_HEAD, other]
    state[_LEADER, other], state[_SET, one], state[_BOUNDARY, one] = one, made, boundary
    clusters.counts[SETS] += 1


@inline
def _note_domino(clusters: Clusters, one: int, other: int, signature: int, slack: int) -> None:
    """Dominoes of one signature do the same for a cut's parity. Keep the tightest, and of those the smallest."""
    table, sets, everything = clusters.dominoes, clusters.sets, len(clusters.near)
    rest = everything - sets[one, SIZE] - sets[other, SIZE]
    if slack > _MOST_SLACK or not rest or not signature:
        return
    nodes, slot = everything - max(sets[one, SIZE], sets[other, SIZE], rest), signature & (len(table) - 1)
    while table[slot, SIGNATURE] and table[slot, SIGNATURE] != signature:
        slot = (slot + 1) & (len(table) - 1)
    entry = table[slot]
    if not entry[SIGNATURE]:
        if 2 * clusters.counts[_DOMINOES] > len(table):
            return
        clusters.counts[_DOMINOES] += 1
    elif slack + TINY * (nodes >= entry[NODES]) * 2 > entry[SLACK] + TINY:
        return
    entry[SIGNATURE], entry[SLACK], entry[NODES], entry[ONE_SET], entry[OTHER_SET] = signature, slack, nodes, one, other


@bare
def _merge_with_best(clusters: Clusters, leader: int, most: int, noise: int, random: Generator) -> int:
    """Note a cluster's dominoes, and merge it with the neighbour that gives the least boundary, if that is `most` or
    less. Returns that boundary, or NONE if there is no neighbour."""
    state, best, least, boundary = clusters.state, NONE, 0.0, NONE
    for other in clusters.near[: _attach(clusters, leader, signed(0))]:
        attached, clusters.attached[other] = clusters.attached[other], 0
        united = state[_BOUNDARY, leader] + state[_BOUNDARY, other] - 2 * attached
        slack = united + attached - 3 * ONE
        _note_domino(clusters, state[_SET, leader], state[_SET, other], clusters.between[other], slack)
        score = united + noise * uniform(random)
        if best == NONE or score < least:
            best, least, boundary = other, score, max(united, 0)
    if best != NONE and boundary <= most:
        _merge(clusters, leader, best, boundary)
    return boundary


@bare
def _shuffled_leaders(clusters: Clusters, random: Generator) -> int:
    """Bring `_ALIVE` up to date. Returns how many clusters there are."""
    alive, count = clusters.state[_ALIVE], 0
    for node in alive[: clusters.counts[_CLUSTERS]]:
        if clusters.state[_LEADER, node] == node:
            place = randrange(random, count + 1)
            alive[count], alive[place] = alive[place], node
            count += 1
    clusters.counts[_CLUSTERS] = count
    return count


@bare
def _sweep(clusters: Clusters, most: int, noise: int, random: Generator) -> int:
    """Give each cluster a turn. Returns the least boundary on offer, or NONE."""
    least = NONE
    for leader in clusters.state[_ALIVE, : _shuffled_leaders(clusters, random)]:
        if clusters.state[_LEADER, leader] == leader:
            allowed = most if most else clusters.state[_BOUNDARY, leader] + TINY
            boundary = _merge_with_best(clusters, leader, allowed, noise, random)
            least = boundary if least == NONE or NONE != boundary < least else least
    return least


@bare
def _shrink_safely(clusters: Clusters, random: Generator) -> None:
    """Padberg and Rinaldi's (1990) rule: a merge that raises no boundary hides no violated subtour constraint."""
    sets = NONE
    while sets != clusters.counts[SETS]:
        sets = clusters.counts[SETS]
        _sweep(clusters, signed(0), signed(0), random)


@bare
def explore(clusters: Clusters, saved: Array, runs: int, random: Generator) -> None:
    """Contract the graph so many times, greedily but at random. It is left safely shrunk."""
    _sweep(clusters, signed(NONE), signed(0), random)  # merges nothing: single edges are the teeth of blossoms
    _shrink_safely(clusters, random)
    shrunk = _shuffled_leaders(clusters, random)
    copy_into(saved, clusters.memory)
    for _ in range(runs):
        least, noise = 2 * ONE, int(ONE * uniform(random) * _MOST_NOISE)
        while least != NONE:
            least = _sweep(clusters, max(least, 2 * ONE) + int(ONE * uniform(random)), noise, random)
        copy_into(clusters.memory, saved)
        clusters.counts[_CLUSTERS] = shrunk


@bare
def find_minimum_cut(clusters: Clusters, placed: Array, random: Generator) -> None:
    """Stoer and Wagner's (1997) algorithm, on a connected graph. One of the sets that it makes is a minimum cut."""
    state, attached = clusters.state, clusters.attached
    while _shuffled_leaders(clusters, random) > 2:
        before = last = state[_ALIVE, 0]
        placed[:], seen = False, signed(0)
        for _ in range(clusters.counts[_CLUSTERS] - 1):
            placed[last] = True
            seen = _attach(clusters, last, seen)
            before, most = last, 0
            for other in clusters.near[:seen]:
                if attached[other] > most and not placed[other]:
                    last, most = other, attached[other]
        attached[:] = 0
        _attach(clusters, last, signed(0))
        boundary = state[_BOUNDARY, last] + state[_BOUNDARY, before] - 2 * attached[before]
        attached[:] = 0
        _merge(clusters, before, last, boundary)
        _shrink_safely(clusters, random)


@bare
def mark(sets: Array, chosen: int, sides: Array, side: int, stack: Array) -> int:
    """Give the members of a set this side, and list them from the end of `stack`. Returns how many there are."""
    stack[0], height, count = chosen, 1, 0
    while height:
        top = stack[height - 1]
        if sets[top, LEFT] == NONE:
            height, count = height - 1, count + 1
            sides[top], stack[len(stack) - count] = side, top
        else:
            stack[height - 1], stack[height] = sets[top, LEFT], sets[top, RIGHT]
            height += 1
    return count

"""A subproblem as a graph, in which each path of forced edges has shrunk to a *group* with one or two *ends*."""

from typing import NamedTuple

import numpy as np

from ....kernels import bare, inline, trailing_zeros
from ..costs import NEIGHBOURS, NONE, Array, Costs, cost, signed
from .states import exclude, first_bit, first_word, force, is_free, link

#: What `load` makes of a subproblem: no tour, just one, all free edges listed, or too many to list.
EMPTY, CLOSED, LISTED, DENSE = range(4)
#: How many of a node's earlier edges pricing recalls.
RECALLED = 4
_FEWEST_EDGES = 6000


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


_NODE = _record(penalty="i8", direction="f8", group="i8", other_end="i8", need="i4", degree="i4")
_EDGE = _record(one="u4", other="u4", cost="i8", usage="f8")
_BRIDGE = _record(one="u2", other="u2", edge="u4", weight="i8")
_GROUP = _record(cheapest="i8", parent="u4", label="u4", edge="u4", degree="u4", weight="i8")
#: The first `special` edges touch the special group, which holds node 0 and has the highest number.
_SIZES = _record(ends="i8", groups="i8", edges="i8", special="i8", forced_cost="i8", bound="i8")


class Graph(NamedTuple):
    """All scratch, but for the `unit`: costs are multiplied by it, so that penalties can be fine and yet whole."""

    unit: int
    sizes: Array
    nodes: Array
    ends: Array
    edges: Array
    #: The edges of the last 1-tree, the two special ones first.
    tree: Array
    groups: Array
    #: The edges that still join different groups while a tree grows.
    bridges: Array


def empty_graph(nodes: int, unit: int) -> Graph:
    edges = max((NEIGHBOURS + 1 + RECALLED) * nodes, _FEWEST_EDGES)
    return Graph(
        unit=unit,
        sizes=np.zeros(1, _SIZES),
        nodes=np.zeros(nodes, _NODE),
        ends=np.zeros(nodes, np.uint32),
        edges=np.zeros(edges, _EDGE),
        tree=np.zeros(nodes + 2, np.uint32),
        groups=np.zeros(nodes, _GROUP),
        bridges=np.zeros(edges, _BRIDGE),
    )


@bare
def _trace(costs: Costs, graph: Graph, state: Array) -> bool:
    """Find the groups. False if forced edges close a cycle that is not a tour."""
    nodes, sizes = graph.nodes, graph.sizes[0]
    ends = groups = forced_cost = seen = 0
    for node in range(costs.nodes):
        nodes[node].need = (link(costs, state, node, 0) == NONE) + (link(costs, state, node, 1) == NONE)
        nodes[node].group, nodes[node].degree = NONE, 0
        graph.ends[ends] = node
        ends += nodes[node].need > 0
    for place in range(max(ends, 1)):
        start = signed(graph.ends[place]) if ends else 0
        if nodes[start].group == NONE:
            node, ahead = start, link(costs, state, start, 0)
            nodes[start].group = groups
            seen += 1
            while ahead != NONE:
                forced_cost += cost(costs, node, ahead)
                if ahead == start:
                    break
                node, ahead = ahead, link(costs, state, ahead, 0) + link(costs, state, ahead, 1) - node
                nodes[node].group = groups
                seen += 1
            nodes[start].other_end, nodes[node].other_end = node, start
            groups += 1
    special = nodes[0].group
    for place in range(ends):
        end = nodes[graph.ends[place]]
        end.group = groups - 1 if end.group == special else end.group - (end.group > special)
    sizes.ends, sizes.groups, sizes.forced_cost = ends, groups, forced_cost * graph.unit
    sizes.edges = sizes.special = 0
    return seen == costs.nodes


@inline
def add_edge(graph: Graph, one: int, other: int, length: int) -> None:
    sizes, edges, special = graph.sizes[0], graph.edges, graph.sizes[0].groups - 1
    place = sizes.edges
    if graph.nodes[other].group == special:
        one, other = other, one
    if graph.nodes[one].group == special:
        edges[place] = edges[sizes.special]
        place = sizes.special
        sizes.special += 1
    edges[place].one, edges[place].other, edges[place].cost = one, other, length * graph.unit
    sizes.edges += 1


@bare
def _list_edges(costs: Costs, graph: Graph, state: Array) -> bool:
    """False if there are too many. It excludes edges within a group, or at a node with two forced edges."""
    bits, nodes = state[first_word(costs) :], graph.nodes
    high = row = next_row = 0
    for word in range(len(bits)):
        left = bits[word]
        while left:
            bit = 64 * word + trailing_zeros(left)
            left &= left - 1
            while bit >= next_row:
                high, row, next_row = high + 1, first_bit(costs, high + 1), first_bit(costs, high + 2)
            low = bit - row
            if not nodes[low].need or not nodes[high].need or nodes[low].group == nodes[high].group:
                exclude(costs, state, low, high)
            elif graph.sizes[0].edges == len(graph.edges):
                return False
            else:
                add_edge(graph, low, high, cost(costs, low, high))
                nodes[low].degree += 1
                nodes[high].degree += 1
    return len(bits) > 0


@bare
def load(costs: Costs, graph: Graph, state: Array) -> int:
    """Build the graph of a state, and force in it the edges of every node that has no more than it needs."""
    sizes, nodes = graph.sizes[0], graph.nodes
    while _trace(costs, graph, state):
        if not sizes.ends:
            return CLOSED
        if sizes.groups == 1:
            one, other = signed(graph.ends[0]), signed(graph.ends[1])
            if not is_free(costs, state, one, other, cost(costs, one, other)):
                break
            force(costs, state, one, other)
            continue
        if not _list_edges(costs, graph, state):
            return DENSE
        for end in graph.ends[: sizes.ends]:
            if nodes[end].degree < nodes[end].need:
                return EMPTY
        settled = True
        for edge in graph.edges[: sizes.edges]:
            if nodes[edge.one].degree == nodes[edge.one].need or nodes[edge.other].degree == nodes[edge.other].need:
                if not force(costs, state, signed(edge.one), signed(edge.other)):
                    return EMPTY
                settled = False
        if settled:
            return LISTED
    return EMPTY

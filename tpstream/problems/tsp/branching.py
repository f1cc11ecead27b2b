"""One step of the search: raise a subproblem's bound, fix edges, and either go on with it or split it on an edge."""

from math import floor
from typing import NamedTuple

import numpy as np

from ...jit import bare, copy_into, inline
from .ascent import ascend, headroom, is_tour
from .costs import NO_EDGE, Array, Costs, cost
from .graph import CLOSED, CROWDED, EMPTY, LISTED, NEAR, Graph, load
from .onetree import NO_TREE, fix_edges
from .pricing import Pricing, price
from .states import (
    FLOOR,
    INNER,
    LEVEL,
    NONE,
    PACE,
    PACE_UNIT,
    PATIENCE,
    ROOT,
    STAGE,
    TOUR,
    has_bits,
    exclude,
    force,
    is_free,
    set_link,
)

#: Rows of `drafts`: the subproblem, the shortest tour met, and the two halves of a split on trial.
NODE, LEAF, WITHOUT, WITH = range(4)
MOST_CHILDREN = 3
#: Edges looked at in one ascent: about 15 ms.
_EFFORT = 2_000_000
_CANDIDATES = 32


class Data(NamedTuple):
    costs: Costs
    graph: Graph
    pricing: Pricing
    #: The edges last picked at the root. The tree only writes them, for the heuristic.
    hints: Array
    #: Scratch.
    drafts: Array
    candidates: Array
    tune: Array


def drafts_for(root: Array) -> tuple[Array, Array]:
    return np.zeros((WITH + 1, len(root)), np.int64), np.zeros((_CANDIDATES, 2), np.int64)


@bare
def _note_tour(costs: Costs, graph: Graph, state: Array, leaf: Array, level: int) -> None:
    """Keep the tour that the forced edges and the last 1-tree make, if it is the shortest so far."""
    if level < leaf[LEVEL]:
        copy_into(leaf, state)
        leaf[LEVEL], leaf[STAGE] = level, TOUR
        for place in graph.tree[: graph.sizes[0].groups]:
            force(costs, leaf, np.int64(graph.edges[place].one), np.int64(graph.edges[place].other))


@bare
def _tighten(costs: Costs, graph: Graph, state: Array, leaf: Array, limit: int, trials: int, tune: Array) -> int:
    """Load a state and, if its edges can be listed, raise its level. One without a tour gets NO_TREE."""
    kind = load(costs, graph, state)
    if kind == CLOSED:
        state[LEVEL], state[STAGE] = graph.sizes[0].forced_cost, TOUR
    elif kind == EMPTY:
        state[LEVEL] = NO_TREE
    elif kind == LISTED and trials:
        level = ascend(graph, state, limit, min(trials, _EFFORT // graph.sizes[0].edges), tune)
        state[LEVEL] = max(state[LEVEL], level)
        if level <= limit and is_tour(graph):
            _note_tour(costs, graph, state, leaf, level)
        graph.sizes[0].level = level
    return kind


@bare
def reprice(costs: Costs, graph: Graph, pricing: Pricing, hints: Array, state: Array, limit: int) -> int:
    level = price(costs, graph, pricing, state, limit)
    for node in range(costs.nodes if state[STAGE] == ROOT and level <= limit else 0):
        for place in range(NEAR):
            hints[node, place] = pricing.picks[node, place]
    return level


@inline
def _shortlist(graph: Graph, candidates: Array, most: int, tune: Array) -> int:
    """The edges on which the ascent's trees disagreed most. There is at least one."""
    edges = graph.edges[: graph.sizes[0].edges]
    for edge in edges:
        edge.usage = edge.usage * (1 - edge.usage) * (edge.cost + 1.0) ** tune[13]
    for count in range(most):
        best = edges[0]
        for edge in edges:
            if edge.usage > best.usage:
                best = edge
        if count and best.usage <= 0:
            return count
        candidates[count, 0], candidates[count, 1], best.usage = best.one, best.other, -1.0
    return most


@bare
def _cheapest_partner(costs: Costs, graph: Graph, state: Array, node: int) -> int:
    """A state without bits can exclude only a node's cheapest free edge."""
    best, shortest = NONE, NO_EDGE
    for end in graph.ends[: graph.sizes[0].ends]:
        partner = np.int64(end)
        length = cost(costs, node, partner)
        apart = graph.nodes[partner].group != graph.nodes[node].group
        if length < shortest and apart and is_free(costs, state, node, partner, length):
            best, shortest = partner, length
    return best


@bare
def _halve(costs: Costs, state: Array, one: int, other: int, halves: Array, pace: float) -> None:
    for half in halves[0], halves[1]:
        copy_into(half, state)
        half[STAGE], half[PACE], half[PATIENCE] = INNER, pace * PACE_UNIT, 0
    exclude(costs, halves[0], one, other)
    set_link(costs, halves[0], one, FLOOR, other)
    force(costs, halves[1], one, other)


@bare
def _split(data: Data, listed: bool, limit: int, children: Array) -> None:
    """Strong branching: try a short ascent on both halves of each candidate, and take the pair that gains most."""
    costs, graph, drafts, node, tune = data.costs, data.graph, data.drafts, data.drafts[NODE], data.tune
    most = max(min(int(tune[5]), int(_EFFORT // (tune[6] * graph.sizes[0].edges))), 1) if listed else 1
    room, best = headroom(graph, node[LEVEL], limit), -1.0
    for candidate in data.candidates[: _shortlist(graph, data.candidates, most, tune)]:
        one, other, score = candidate[0], candidate[1], 1.0
        if not has_bits(costs, node):
            other = _cheapest_partner(costs, graph, node, one)
        _halve(costs, node, one, other, drafts[WITHOUT:], tune[7])
        for half in drafts[WITHOUT], drafts[WITH]:
            if listed:
                _tighten(costs, graph, half, drafts[LEAF], limit, int(tune[6]), tune)
            score *= min(half[LEVEL] - node[LEVEL], room) + room * tune[12]
        decided = max(drafts[WITHOUT, LEVEL], drafts[WITH, LEVEL]) > limit
        if score > best or decided:
            best, lower = score, int(drafts[WITH, LEVEL] <= drafts[WITHOUT, LEVEL])
            copy_into(children[0], drafts[WITH - lower])
            copy_into(children[1], drafts[WITHOUT + lower])
        if decided:
            break


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    """A tour that is met becomes a child too. It stays in its subproblem, which may hold others as short."""
    costs, graph, node, leaf, tune = data.costs, data.graph, data.drafts[NODE], data.drafts[LEAF], data.tune
    limit = floor(max(min(cutoff, 2.0**60 / graph.unit), -1.0)) * graph.unit
    copy_into(node, state)
    leaf[LEVEL] = NO_TREE
    node[PACE] = max(node[PACE], tune[14] * PACE_UNIT)
    trials = int(tune[8] if state[STAGE] == ROOT else tune[9])
    kind = _tighten(costs, graph, node, leaf, limit, trials, tune)
    if kind == CROWDED:
        level = reprice(costs, graph, data.pricing, data.hints, node, limit)
        node[LEVEL] = max(node[LEVEL], level)
        if level <= limit:
            level = ascend(graph, node, limit, max(min(trials, _EFFORT // graph.sizes[0].edges), 100), tune)
            if is_tour(graph):
                _note_tour(costs, graph, node, leaf, level)
    count = 0
    if node[LEVEL] <= limit:
        gained = node[LEVEL] - state[LEVEL] > headroom(graph, node[LEVEL], limit) * tune[10 if state[STAGE] == ROOT else 11]
        if kind == CLOSED:
            count = 1
            copy_into(children[0], node)
        elif gained or node[PATIENCE]:
            node[PATIENCE] -= not gained
            count = int(kind == CROWDED or fix_edges(costs, graph, node, limit - graph.sizes[0].level))
            copy_into(children[0], node)
        elif kind == CROWDED or fix_edges(costs, graph, node, limit - graph.sizes[0].level):
            if kind == LISTED:
                kind = _tighten(costs, graph, node, leaf, limit, int(tune[15]), tune)
            if kind == CLOSED:
                count = 1
                copy_into(children[0], node)
            elif node[LEVEL] <= limit:
                _split(data, kind == LISTED, limit, children)
                count = 2
    if leaf[LEVEL] <= limit:
        copy_into(children[count], leaf)
        count += 1
    return count

"""The cutting planes: subtour constraints, and Letchford's (2000) domino-parity inequalities.

A domino is two disjoint sets of nodes, which leave out a third. A tour has at least three edges between the three.
Take an odd number t of dominoes, and any set as the handle. An edge's coefficient is the number of dominoes whose sets
it joins or leaves, plus 1 if an odd number of these hold: it leaves the handle; it joins the sets of a domino. A tour's
sum is then even and at least 3t, so at least 3t + 1. Blossoms and combs are of this kind. With no domino, the cut is
the handle's subtour constraint, with a sum of at least 2.

A cut is bytes of little-endian 16-bit words: t, then the size and members of each domino's sets and of the handle.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....kernels import bare, inline
from ..costs import Array, signed
from .graph import Graph

WORD = np.dtype("<u2")
OUTSIDE, FIRST, SECOND = range(3)


class Cuts(NamedTuple):
    words: Array
    #: Where each cut starts, and the last one ends.
    starts: Array


class Scratch(NamedTuple):
    #: For each node: OUTSIDE, except while a set is marked.
    sides: Array
    #: For each edge. Both are 0 between cuts.
    coefficients: Array
    is_listed: Array
    #: The edges whose coefficients may not be 0.
    listed: Array


class Rows(NamedTuple):
    """Cuts on a graph's edges, each with some degree equations subtracted, to leave fewer coefficients."""

    starts: Array
    edges: Array
    coefficients: Array
    lower: Array
    #: Pairs of a row and a node whose equation it lacks.
    subtracted: Array


def joined(cuts: Sequence[bytes]) -> Cuts:
    starts = np.fromiter([0, *map(len, cuts)], np.int64).cumsum() // WORD.itemsize
    return Cuts(np.frombuffer(b"".join(cuts), WORD).astype(np.uint16), starts)


def parted(cuts: Cuts) -> list[bytes]:
    """The inverse of `joined`."""
    content = cuts.words[: cuts.starts[-1]].astype(WORD).tobytes()
    starts = (cuts.starts * WORD.itemsize).tolist()
    return [content[start:end] for start, end in pairwise(starts)]


def right_sides(cuts: Cuts) -> Array:
    dominoes = cuts.words[cuts.starts[:-1]].astype(np.int64)
    return np.maximum(3 * dominoes + 1, 2)


def scratch_for(graph: Graph) -> Scratch:
    edges = len(graph.edges) // 2
    return Scratch(
        sides=np.zeros(len(graph.starts) - 1, np.uint8),
        coefficients=np.zeros(edges, np.int32),
        is_listed=np.zeros(edges, bool),
        listed=np.empty(edges + 1, np.uint32),
    )


@inline
def _mark(sides: Array, members: Array, side: int) -> None:
    for node in members:
        sides[node] = side


@inline
def _list(scratch: Scratch, edge: int, count: int) -> int:
    scratch.listed[count] = edge
    count += not scratch.is_listed[edge]
    scratch.is_listed[edge] = True
    return count


@bare
def _cross(graph: Graph, scratch: Scratch, members: Array, side: int, step: int, count: int) -> int:
    """Tally the edges that leave a marked set. The lowest bit of a tally is the parity, and the rest is the count."""
    for node in members:
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other = scratch.sides[graph.neighbours[entry]]
            if other == OUTSIDE or other > side:
                edge = graph.edges[entry]
                count = _list(scratch, edge, count)
                scratch.coefficients[edge] = (scratch.coefficients[edge] + step) ^ (other > side or not step)
    return count


@bare
def _spread(cut: Array, graph: Graph, scratch: Scratch) -> int:
    """Put a cut's coefficients in the scratch space. Returns how many edges are listed."""
    sides, count, at = scratch.sides, 0, 1
    for _ in range(cut[0]):
        first = cut[at + 1 : at + 1 + cut[at]]
        at += 1 + len(first)
        second = cut[at + 1 : at + 1 + cut[at]]
        at += 1 + len(second)
        _mark(sides, first, FIRST)
        _mark(sides, second, SECOND)
        count = _cross(graph, scratch, first, signed(FIRST), signed(2), count)
        count = _cross(graph, scratch, second, signed(SECOND), signed(2), count)
        _mark(sides, first, OUTSIDE)
        _mark(sides, second, OUTSIDE)
    _mark(sides, cut[at + 1 :], FIRST)
    count = _cross(graph, scratch, cut[at + 1 :], signed(FIRST), signed(0), count)
    _mark(sides, cut[at + 1 :], OUTSIDE)
    for edge in scratch.listed[:count]:
        scratch.coefficients[edge] = (scratch.coefficients[edge] + 1) >> 1
    return count


@inline
def _take(scratch: Scratch, edge: int) -> int:
    coefficient = scratch.coefficients[edge]
    scratch.coefficients[edge], scratch.is_listed[edge] = 0, False
    return signed(coefficient)


@bare
def add_activities(cuts: Cuts, graph: Graph, scratch: Scratch, x: Array, activities: Array) -> None:
    for row in range(len(activities)):
        for edge in scratch.listed[: _spread(cuts.words[cuts.starts[row] : cuts.starts[row + 1]], graph, scratch)]:
            activities[row] += _take(scratch, edge) * x[edge]


@bare
def subtract_duals(cuts: Cuts, graph: Graph, scratch: Scratch, duals: Array, reduced_costs: Array) -> None:
    for row in range(len(duals)):
        for edge in scratch.listed[: _spread(cuts.words[cuts.starts[row] : cuts.starts[row + 1]], graph, scratch)]:
            reduced_costs[edge] -= _take(scratch, edge) * duals[row]


@inline
def _pays_to_subtract(graph: Graph, scratch: Scratch, node: int) -> bool:
    saved = 0
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        coefficient = scratch.coefficients[graph.edges[entry]]
        saved += (coefficient == 1) - (coefficient == 0)
    return saved > 0


@bare
def fill_rows(cuts: Cuts, graph: Graph, scratch: Scratch, ends: Array, rows: Rows) -> int:
    """Returns the number of equations subtracted."""
    filled = subtracted = 0
    for row in range(len(rows.lower)):
        count = _spread(cuts.words[cuts.starts[row] : cuts.starts[row + 1]], graph, scratch)
        for edge in scratch.listed[:count]:
            for node in ends[edge]:
                if scratch.coefficients[edge] == 1 and _pays_to_subtract(graph, scratch, node):
                    for entry in range(graph.starts[node], graph.starts[node + 1]):
                        count = _list(scratch, graph.edges[entry], count)
                        scratch.coefficients[graph.edges[entry]] -= 1
                    rows.subtracted[subtracted, 0], rows.subtracted[subtracted, 1] = row, node
                    rows.lower[row] -= 2
                    subtracted += 1
        for edge in scratch.listed[:count]:
            rows.edges[filled], rows.coefficients[filled] = edge, _take(scratch, edge)
            filled += rows.coefficients[filled] != 0
        rows.starts[row + 1] = filled
    return subtracted


def room_for_rows(cuts: Cuts, edges: int) -> Rows:
    most = (len(cuts.starts) - 1) * edges + 1  # only what is written takes memory
    return Rows(
        starts=np.zeros(len(cuts.starts), np.int32),
        edges=np.empty(most, np.int32),
        coefficients=np.empty(most, np.int32),
        lower=right_sides(cuts),
        subtracted=np.empty((most, 2), np.uint16),
    )


def rows_of(cuts: Cuts, graph: Graph, ends: Array) -> Rows:
    rows = room_for_rows(cuts, len(ends))
    subtracted = fill_rows(cuts, graph, scratch_for(graph), ends, rows)
    filled = rows.starts[-1]
    return Rows(rows.starts, rows.edges[:filled], rows.coefficients[:filled], rows.lower, rows.subtracted[:subtracted])


@bare
def _is_valid(cut: Array, sides: Array) -> bool:
    if not len(cut) or (cut[0] and not cut[0] & 1):
        return False
    at = 1
    for number in range(2 * cut[0] + 1):
        if not number & 1:
            sides[:], marked = OUTSIDE, 0
        if at >= len(cut) or at + 1 + cut[at] > len(cut) or (not cut[at] and (number < 2 * cut[0] or not cut[0])):
            return False
        for node in cut[at + 1 : at + 1 + cut[at]]:
            if node >= len(sides) or sides[node]:
                return False
            sides[node], marked = FIRST, marked + 1
        if marked == len(sides):
            return False
        at += 1 + signed(cut[at])
    return at == len(cut)


@bare
def all_valid(cuts: Cuts, sides: Array) -> bool:
    """Whether each has the form that every tour satisfies. So no proof rests on the code that finds cuts."""
    for row in range(len(cuts.starts) - 1):
        if not _is_valid(cuts.words[cuts.starts[row] : cuts.starts[row + 1]], sides):
            return False
    return True


def are_valid(cuts: list[bytes], nodes: int) -> bool:
    are_words = all(type(cut) is bytes and len(cut) % WORD.itemsize == 0 for cut in cuts)
    return are_words and all_valid(joined(cuts), np.zeros(nodes, np.uint8))


def require_valid(cuts: list[bytes], nodes: int) -> None:
    if not are_valid(cuts, nodes):
        raise ValueError("a cutting plane is malformed")

"""The states of branch-and-cut. Each holds its edges, cuts and basis, so any worker can take it up."""

import zlib
from dataclasses import dataclass, replace
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np

from ....values.codec import stored_as
from ..costs import Array
from .cuts import WORD, Cuts, parted, require_valid

#: An edge's place in the LP.
ABSENT, AT_LOWER, BASIC, AT_UPPER = range(4)
#: An edge's mark holds its place in the two lowest bits, and then its bounds.
_PLACE_MASK = 3
_LOWER_BIT, _UPPER_BIT = 2, 3
#: A row's byte holds whether it is basic in the lowest bit, and then its demand.
_BASIC_MASK, _DEMAND_MASK = 1, 6
#: A tour leaves a set by exactly two edges, or by four or more.
EXACTLY_TWO, AT_LEAST_FOUR = 2, 4


@stored_as("tpstream.problems.tsp.branchcut.Node", "bound edges marks cuts rows level idle branchings")
class Node(NamedTuple):
    """The bytes are little-endian, and compressed with zlib. At the root they are empty."""

    bound: int = 0
    #: The steps from each of `one * nodes + other` to the next, in 32 bits.
    edges: bytes = b""
    #: For each edge, its place in the LP and its two bounds.
    marks: bytes = b""
    #: The number of cuts and the length of each, in 32 bits, and then the cuts.
    cuts: bytes = b""
    #: For each row, its demand plus 1 if it is basic.
    rows: bytes = b""
    #: The best bound before rounding, and the steps since it last rose well.
    level: float = -inf
    idle: int = 0
    branchings: int = 0


@dataclass(frozen=True)
class Subproblem:
    """The tours on these edges. No other edge is in a wanted tour of the node."""

    nodes: int
    ends: Array
    lower: Array
    upper: Array
    places: Array
    cuts: list[bytes]
    #: For each cut: 0, or what a branching asks of the set of this subtour constraint.
    demands: Array
    #: For the degree equations, then for the cuts.
    basic_rows: Array

    def on(self, kept: Array) -> "Subproblem":
        """With only these edges."""
        return replace(
            self, ends=self.ends[kept], lower=self.lower[kept], upper=self.upper[kept], places=self.places[kept]
        )

    def with_columns_for(self, tour: list[int]) -> "Subproblem":
        """With the tour's edges in the LP, as far as the subproblem has them."""
        keys = keys_of(self.nodes, self.ends)
        wanted = keys_of(self.nodes, np.column_stack([tour, np.roll(tour, 1)]))
        edges = np.searchsorted(keys[:-1], wanted)
        edges = edges[keys[edges] == wanted]
        places = self.places.copy()
        places[edges[places[edges] == ABSENT]] = AT_LOWER
        return replace(self, places=places)

    def without_slack_cuts(self) -> "Subproblem":
        kept = ~self.basic_rows[self.nodes :] | (self.demands > 0)
        rows = self.basic_rows[np.pad(kept, (self.nodes, 0), constant_values=True)]
        return replace(self, cuts=list(compress(self.cuts, kept)), demands=self.demands[kept], basic_rows=rows)

    def fixing(self, edges: int | list[int], value: int = 0) -> "Subproblem | None":
        """With these edges fixed, and all that follows from two edges at each node. None if no tour is left."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[edges] = upper[edges] = value
        while True:
            least, most = self._degrees(lower), self._degrees(upper)
            if least.max() > 2 or most.min() < 2:
                return None
            free = lower < upper
            needed = free & (most == 2)[self.ends].any(axis=1)
            spare = free & (least == 2)[self.ends].any(axis=1)
            if not (needed | spare).any():
                return replace(self, lower=lower, upper=upper)
            lower[needed] = 1
            upper[spare & ~needed] = 0

    def _degrees(self, values: Array) -> Array:
        """For each node, the number of its edges whose value is above 0."""
        return np.bincount(self.ends[values > 0].ravel(), minlength=self.nodes)


def keys_of(nodes: int, ends: Array) -> Array:
    """A number for each edge. A subproblem's edges are sorted by it."""
    one, other = ends.astype(np.int64).T
    return np.asarray(np.minimum(one, other) * nodes + np.maximum(one, other))


def packed(problem: Subproblem, node: Node) -> Node:
    steps = np.diff(keys_of(problem.nodes, problem.ends), prepend=0).astype("<u4")
    marks = problem.places | problem.lower << _LOWER_BIT | problem.upper << _UPPER_BIT
    lengths = np.array([len(problem.cuts), *map(len, problem.cuts)], "<u4")
    rows = np.pad(problem.demands, (problem.nodes, 0)) | problem.basic_rows
    return node._replace(
        edges=zlib.compress(steps.tobytes(), 1),
        marks=zlib.compress(marks.tobytes(), 1),
        cuts=zlib.compress(b"".join([lengths.tobytes(), *problem.cuts]), 1),
        rows=zlib.compress(rows.tobytes(), 1),
    )


def unpacked(node: Node, nodes: int) -> Subproblem:
    """Kernels check no index, so this raises ValueError for what would lead them astray."""
    keys = np.frombuffer(zlib.decompress(node.edges), "<u4").cumsum(dtype=np.int64)
    marks = np.frombuffer(zlib.decompress(node.marks), np.uint8)
    rows = np.frombuffer(zlib.decompress(node.rows), np.uint8)
    ends = np.column_stack(np.divmod(keys, nodes))
    cuts = _cuts_in(zlib.decompress(node.cuts))
    if (ends[:, 0] >= ends[:, 1]).any() or len(marks) != len(keys) or len(rows) != nodes + len(cuts):
        raise ValueError("a node's edges do not fit the instance")
    require_valid(cuts, nodes)
    return Subproblem(
        nodes=nodes,
        ends=ends,
        lower=marks >> _LOWER_BIT & 1,
        upper=marks >> _UPPER_BIT & 1,
        places=marks & _PLACE_MASK,
        cuts=cuts,
        demands=rows[nodes:] & _DEMAND_MASK,
        basic_rows=(rows & _BASIC_MASK).astype(bool),
    )


def _cuts_in(content: bytes) -> list[bytes]:
    count = int.from_bytes(content[:4], "little")
    lengths = np.frombuffer(content, "<u4", count, offset=4)
    starts = np.concatenate([[0], lengths.cumsum(dtype=np.int64)]) // WORD.itemsize
    return parted(Cuts(np.frombuffer(content, WORD, offset=4 + 4 * count), starts))

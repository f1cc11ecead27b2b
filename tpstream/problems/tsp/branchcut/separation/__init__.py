"""Finding cuts that an LP's point violates."""

import numpy as np

from .....kernels.random import generator
from ...costs import NONE, Array
from ..cuts import Cuts, add_activities, parted, right_sides, scratch_for
from ..graph import graph_of
from . import clusters, parity
from .clusters import BOUNDARY, DIGEST, NODES, ONE, ONE_SET, OTHER_SET, SIGNATURE, SIZE, SLACK, TINY

_CONTRACTIONS = 30
_DECODINGS = 20
_MOST_CUTS = 400
_DOMINOES_PER_NODE = 4
#: While a set's boundary is below this, subtour constraints alone are looked for.
_FAR_TOO_WEAK = 1.7 * ONE
#: How far a decoding's random order may put a large domino back.
_JITTER = 0.075


class Support:
    """The edges that a point uses. The point must satisfy the degree equations."""

    def __init__(self, nodes: int, ends: Array, x: Array) -> None:
        used = x > 1e-6
        self.nodes = nodes
        self._x = x[used]
        self._graph = graph_of(nodes, ends[used])
        #: Scratch for the kernels.
        self._sides = np.zeros(nodes, np.uint8)
        self._stack = np.zeros(2 * nodes, np.int64)

    def slacks(self, cuts: Cuts) -> Array:
        slacks = -right_sides(cuts).astype(float)
        add_activities(cuts, self._graph, scratch_for(self._graph), self._x, slacks)
        return slacks

    def violated(self, cuts: Cuts) -> list[int]:
        """The places of the most violated of these."""
        slacks = self.slacks(cuts)
        places = np.flatnonzero(slacks < -parity.LEAST_VIOLATION / ONE)
        return list(places[np.argsort(slacks[places], kind="stable")[:_MOST_CUTS]].tolist())

    def separate(self, seed: int) -> list[bytes]:
        """Violated cuts. If any subtour constraint is violated, they include one."""
        nodes = self.nodes
        random = generator(seed)
        stream = np.random.PCG64(seed)
        tree = parity.Tree(*np.zeros((3, nodes), np.int64))
        if parity.span(self._graph, tree) == nodes:
            cycles = self._cycles(tree, stream)
            runs = _CONTRACTIONS
        else:  # the support is not connected, so violated subtour constraints are easy to find
            cycles = np.zeros((len(self._x), 1), np.int64)
            runs = 2
        x = np.rint(self._x * ONE).astype(np.int64)
        found = clusters.single_nodes(self._graph, x, cycles[:, -1].copy(), _random_words(stream, nodes), runs)
        clusters.explore(found, found.memory.copy(), runs, random)
        weak = self._weak_sets(found)
        if not len(weak):
            clusters.find_minimum_cut(found, np.zeros(nodes, bool), random)
            weak = self._weak_sets(found)
        subtours = _room_for(len(weak), len(weak) * nodes)
        parity.write_subtours(found.sets, weak, subtours, self._sides, self._stack)
        if len(weak) and found.sets[weak[0], BOUNDARY] < _FAR_TOO_WEAK:
            return parted(subtours)
        return parted(subtours) + parted(self._parity_cuts(found, tree, cycles, stream))

    def _cycles(self, tree: parity.Tree, stream: np.random.PCG64) -> Array:
        """For each edge, a bit for each of the tree's fundamental cycles that holds it; then its signature."""
        outside = np.delete(np.arange(len(self._x)), tree.edges[1:])
        bits = np.arange(len(outside))
        words = (len(outside) + 63) // 64
        cycles = np.zeros((len(self._x), words + 1), np.int64)
        cycles[outside, bits >> 6] = 1 << (bits & 63)
        cycles[outside, -1] = _random_words(stream, len(outside))
        parity.close_cycles(self._graph, tree, cycles)
        return cycles

    def _weak_sets(self, found: clusters.Clusters) -> Array:
        """The distinct sets whose boundary is below 2, the weakest first."""
        sets = found.sets[: found.counts[clusters.SETS]]
        weak = np.flatnonzero((sets[:, BOUNDARY] < 2 * ONE - 8 * TINY) & (sets[:, SIZE] < self.nodes))
        _, distinct = np.unique(sets[weak, DIGEST], return_index=True)
        weak = weak[distinct]
        return weak[np.lexsort((sets[weak, SIZE], sets[weak, BOUNDARY]))[:_MOST_CUTS]]

    def _parity_cuts(self, found: clusters.Clusters, tree: parity.Tree, cycles: Array, stream: np.random.PCG64) -> Cuts:
        columns = self._columns(found, cycles)
        parts = _best_distinct(_decoded(columns, stream), stream)
        cuts = _room_for(len(parts), parts.size * self.nodes)
        odd = np.zeros(len(self._x), bool)
        parity.write_cuts(tree, found.sets, columns, parts, cuts, self._sides, self._stack, odd)
        return cuts

    def _columns(self, found: clusters.Clusters, cycles: Array) -> parity.Columns:
        dominoes = found.dominoes[found.dominoes[:, SIGNATURE] != 0]
        dominoes = dominoes[np.argsort(dominoes[:, SLACK], kind="stable")[: _DOMINOES_PER_NODE * self.nodes]]
        pairs = dominoes[:, [ONE_SET, OTHER_SET]]
        pairs = np.take_along_axis(pairs, np.argsort(found.sets[pairs, SIZE], kind="stable"), 1)
        loose = np.flatnonzero(found.x < ONE - parity.LEAST_VIOLATION)
        bits = np.zeros((cycles.shape[1] - 1, len(pairs) + len(loose)), np.int64)
        bits[:, len(pairs) :] = cycles[loose, :-1].T
        weights = np.concatenate([dominoes[:, SLACK].clip(0), found.x[loose]])
        burdens = np.concatenate([np.sqrt(dominoes[:, NODES]), np.ones(len(loose))])
        columns = parity.Columns(bits, weights, burdens, np.ascontiguousarray(pairs), loose)
        parity.fill_dominoes(self._graph, cycles, found.sets, columns, self._sides, self._stack)
        return columns


def _decoded(columns: parity.Columns, stream: np.random.PCG64) -> parity.Circuits:
    """The best circuits from several decodings, each with the columns in a noisy order of weight."""
    count, words = len(columns.weights), len(columns.bits)
    noise = _random_words(stream, _DECODINGS * count).view(np.uint32).reshape(2, _DECODINGS, count) / 2.0**32
    keys = columns.weights / ONE * (0.5 + noise[0]) + _JITTER * noise[1] * np.sqrt(columns.burdens)
    orders = np.argsort((keys * 4000).astype(np.uint16), kind="stable")
    circuits = parity.no_circuits(count)
    taken = np.zeros(words, np.int64)
    basis = np.zeros(64 * words, np.int32)
    parts = np.zeros(circuits.parts.shape[1], np.int32)
    parity.decode(columns, orders, circuits, taken, basis, parts)
    return circuits


def _best_distinct(circuits: parity.Circuits, stream: np.random.PCG64) -> Array:
    """The parts of the best circuits. A sum of random words, one for each column, tells which are the same."""
    best = np.argsort(-circuits.scores, kind="stable")[: np.count_nonzero(circuits.scores)]
    parts = circuits.parts[best]
    used = np.logical_and.accumulate(parts != NONE, axis=1)
    words = _random_words(stream, len(circuits.scores))
    digests = np.where(used, words[np.where(used, parts, 0)], 0).sum(axis=1)
    _, distinct = np.unique(digests, return_index=True)
    return np.asarray(parts[np.sort(distinct)[:_MOST_CUTS]])


def _random_words(stream: np.random.PCG64, count: int) -> Array:
    """Random 64-bit words. numpy keeps a bit generator's raw stream the same in all its versions."""
    return stream.random_raw(count).view(np.int64)


def _room_for(cuts: int, members: int) -> Cuts:
    """Empty cuts with room for so many members in all. Only what is written takes memory."""
    return Cuts(np.empty(2 * members + 4 * cuts + 1, np.uint16), np.zeros(cuts + 1, np.int64))

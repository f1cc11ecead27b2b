"""The set to branch on. A tour leaves it by two edges, or by four or more; for two nodes, that settles their edge."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..costs import Array
from .cuts import WORD, joined
from .nodes import AT_LEAST_FOUR, EXACTLY_TWO
from .relaxation import Outcome, Relaxation
from .separation import Support

#: The most candidates of each kind for strong branching.
_EDGES = 4
_SETS = 8
_TRIAL_ITERATIONS = 50


def _subtour(members: bytes) -> bytes:
    """The cut with no domino and these members as its handle."""
    size = len(members) // WORD.itemsize
    return bytes(WORD.itemsize) + size.to_bytes(WORD.itemsize, "little") + members


def _sets_of(cut: bytes) -> list[bytes]:
    """The members of each set in a cut, and then of each whole domino."""
    sets = []
    at = WORD.itemsize
    while at < len(cut):
        first = at + WORD.itemsize
        size = int.from_bytes(cut[at:first], "little")
        at = first + size * WORD.itemsize
        sets.append(cut[first:at])
    return sets + [one + other for one, other in zip(sets[::2], sets[1::2], strict=False)]


def candidates(lp: Relaxation, outcome: Outcome, costs: Array) -> list[bytes]:
    """The sets to try in strong branching, as subtour constraints."""
    return _edge_candidates(lp, outcome, costs) + _set_candidates(lp, outcome)


def _edge_candidates(lp: Relaxation, outcome: Outcome, costs: Array) -> list[bytes]:
    """The ends of long edges whose x is near a half."""
    fractionality = np.minimum(outcome.x, 1 - outcome.x)
    edges = np.argsort(-fractionality * np.sqrt(1 + costs), kind="stable")[:_EDGES]
    edges = edges[fractionality[edges] > 0]
    return [_subtour(ends.astype(WORD).tobytes()) for ends in lp.ends[edges]]


def _set_candidates(lp: Relaxation, outcome: Outcome) -> list[bytes]:
    """Sets of over two nodes that occur in cuts with large duals, and whose boundary is near 3."""
    weights: dict[bytes, float] = defaultdict(float)
    for cut, dual in zip(lp.cuts, outcome.multipliers[lp.nodes :].tolist(), strict=True):
        if dual <= 0:
            continue
        for members in _sets_of(cut):
            if len(members) > 2 * WORD.itemsize:
                weights[members] += dual
    subtours = list(map(_subtour, weights))
    slacks = Support(lp.nodes, lp.ends, outcome.x).slacks(joined(subtours))
    fractionality = 1 - abs(slacks - 1)
    scores = fractionality.clip(0) ** 2 * list(weights.values())
    best = np.argsort(-scores, kind="stable")[:_SETS]
    return [subtours[index] for index in best if fractionality[index] > 0.1]


def strongest(
    lp: Relaxation, subtours: list[bytes], level: float, limit: float, poll: Callable[[], None]
) -> list[Outcome]:
    """Strong branching: the two sides, after a few iterations each, whose gains have the greatest product."""
    first = len(lp.cuts)
    lp.add_cuts(subtours)
    basis = lp.basis()

    def sides_of(cut: int) -> list[Outcome]:
        poll()
        return [lp.try_demand(cut, demand, basis, limit, _TRIAL_ITERATIONS) for demand in (EXACTLY_TWO, AT_LEAST_FOUR)]

    def gain(side: Outcome) -> float:
        return max(min(side.objective, limit + 1, 1e30) - level, 0) + 1e-3

    return max(map(sides_of, range(first, len(lp.cuts))), key=lambda sides: gain(sides[0]) * gain(sides[1]))

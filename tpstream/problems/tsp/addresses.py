"""Stops at one address, and how many separate visits to it a shortest tour can need.

A second visit pays only where the address is a *shortcut*: nearer to two others, taken together, than they are to each
other. Rounding makes a few of those, and a user's matrix may have many. Every argument below is about one tour: among
the shortest, one with the fewest visits. So the counts hold all at once.
"""

from hashlib import sha256

import numpy as np
from numpy.typing import NDArray

from .instance import Tsp

Matrix = NDArray[np.int64]
#: Entries of matrices looked at: about half a second. Addresses that it does not reach keep all their stops.
_EFFORT = 300_000_000
MOST_ADDRESSES = 2000
_WITNESSES = 6


def first_at_address(tsp: Tsp) -> NDArray[np.int64]:
    """For each stop, the first one that no distance tells from it. The fixed ends of a path stand alone."""
    firsts = np.arange(len(tsp.numbers))
    if tsp.metric == "GEO":  # it puts 1 km between a place and itself
        return firsts
    explicit = tsp.metric == "EXPLICIT"
    stops = np.flatnonzero((tsp.matrix == 0).sum(axis=1) > 1) if explicit else firsts
    seen: dict[bytes, int] = {}
    for stop in stops.tolist():
        if tsp.open and stop in (tsp.start, tsp.end):
            continue
        # Adding 0 turns -0.0 into 0.0.
        key = np.append(tsp.matrix[stop], tsp.matrix[:, stop]) if explicit else tsp.points[stop] + 0.0
        firsts[stop] = seen.setdefault(sha256(key.tobytes()).digest(), stop)  # a row and column are large
    return firsts


def visits_needed(distances: Matrix, stops: NDArray[np.int64]) -> NDArray[np.int64]:
    """The most visits that each address can need, given the distances between them and the number of stops at each."""
    visits = stops.copy()
    effort = _EFFORT
    symmetric = (distances == distances.T).all()
    #: By address, in an asymmetric instance: the origins and the destinations for which it is a shortcut.
    sides = {}
    shared_addresses = np.argsort(-stops, kind="stable")[: (stops > 1).sum()]
    for address in shared_addresses.tolist():
        if effort < 0:
            break
        shortcuts = distances[:, address, None] + distances[address] < distances
        origins = np.flatnonzero(shortcuts.any(axis=1))
        effort -= distances.size
        if symmetric:
            most = _reversible_visits(distances, address, origins, shortcuts[np.ix_(origins, origins)])
            visits[address] = min(visits[address], most)
            effort -= len(origins) ** 3 // 32
        else:
            sides[address] = origins, np.flatnonzero(shortcuts.any(axis=0))
    # Each of several visits is a shortcut, with a visit of its own before it and another after it.
    for _ in range(len(sides)):
        before = visits.sum()
        for address, (origins, destinations) in sides.items():
            visits[address] = max(min(visits[address], visits[origins].sum(), visits[destinations].sum()), 1)
        if visits.sum() == before:
            break
    return visits


def _reversible_visits(distances: Matrix, address: int, ends: NDArray[np.int64], shortcuts: NDArray[np.bool_]) -> int:
    """The most visits under symmetric distances. `shortcuts` tells between which `ends` the address is a shortcut.

    Several visits cut a tour into loops, which can be taken in any order and direction. So the address is a shortcut
    from either end of any loop to either end of any other: k loops need a clique of k, and two need a cycle of four.
    """
    pairs = shortcuts.astype(np.float32)
    common = pairs @ pairs
    triangles = int(common.max(initial=0, where=shortcuts))
    if triangles:
        return 2 + triangles
    if (np.triu(common, 1) > 1).any():
        return 2
    # That cycle is shorter if a loop has both its ends at one address.
    doubled = np.array([_may_go_and_return(distances, address, end) for end in ends.tolist()], bool)
    return 2 if (pairs[doubled] @ (1 + doubled) > 1).any() else 1


def _may_go_and_return(distances: Matrix, one: int, other: int) -> bool:
    """Whether a shortest tour may take this leg both ways. Then both 2-opt moves with any other leg are open to it.

    It cannot if some third address has no leg that stands up to both. Those near the way are the likeliest.
    """
    from_one, from_other = distances[one], distances[other]
    for third in np.argsort(from_one + from_other, kind="stable")[: _WITNESSES + 2].tolist():
        exchanged = np.minimum(from_one[third] + from_other, from_other[third] + from_one)
        stands = exchanged >= from_one[other] + distances[third]
        stands[third] = False
        if third not in (one, other) and not stands.any():
            return False
    return True

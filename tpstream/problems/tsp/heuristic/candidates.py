"""The few edges at each node that the heuristic may add to a tour.

Edges within an address would crowd out all others. So a node names each address once, by any of its cities.
"""

import numpy as np

from ....kernels import bare
from ..costs import NEIGHBOURS, NO_EDGE, NONE, Array, Costs, cost
from ..network import Network


def nearest(network: Network) -> Array:
    """The next city at a node's own address, if any, and then the nearest other addresses. The dummy is not named."""
    costs, addresses = network.costs, network.addresses
    firsts = np.setdiff1d(addresses, [costs.dummy])
    if len(network.space):
        widest_axis = np.ptp(network.space, axis=0).argmax()
        along = network.space[firsts, widest_axis]
    else:
        along = np.zeros(len(firsts))
    by_place = np.argsort(along, kind="stable")
    found = np.full((costs.nodes, NEIGHBOURS), NONE)
    # In an asymmetric instance, leaving nodes look among arriving ones, and the other way round.
    twins = costs.nodes - costs.cities
    offsets = [(0, twins), (twins, 0)] if twins else [(0, 0)]
    for own, other in offsets:
        sweep(costs, firsts[by_place] + own, other - own, along[by_place], found, np.zeros(NEIGHBOURS, np.int64))
    return _spread(costs, addresses, found)


def _spread(costs: Costs, addresses: Array, found: Array) -> Array:
    """Candidates for all cities, from those of the first at each address.

    The k-th city at an address names the k-th at each other address, counting round, and the next at its own.
    """
    members = np.argsort(addresses, kind="stable")
    # By city: where its address starts in `members`, and how many cities that has.
    starts: Array = np.searchsorted(addresses[members], addresses)
    sizes = np.bincount(addresses)[addresses]
    nodes = np.arange(costs.nodes)
    cities = nodes % costs.cities
    found = found[addresses[cities] + nodes - cities]
    partners: Array = np.where(found == NONE, NONE, found % costs.cities)
    shares_address = sizes[cities] > 1
    partners[shares_address] = np.column_stack([cities, partners[:, :-1]])[shares_address]

    own_ranks = (np.argsort(members) - starts)[cities, None]
    ranks = np.where(partners == cities[:, None], own_ranks + 1, own_ranks)
    named = members[starts[partners] + ranks % sizes[partners]]
    return np.where(partners == NONE, NONE, named + _partner_offsets(costs)[:, None])


def _partner_offsets(costs: Costs) -> Array:
    """By node: what turns a city into its node that this one can be joined to. It is not 0 for leaving twins."""
    return np.where(np.arange(costs.nodes) < costs.nodes - costs.cities, costs.cities, 0)


@bare
def sweep(costs: Costs, nodes: Array, offset: int, along: Array, found: Array, lengths: Array) -> None:
    """Fill in the nearest of `nodes + offset`. They are sorted `along` an axis, which tells how far to look."""
    for place, node in enumerate(nodes):
        picks, lengths[:] = found[node], NO_EDGE
        for way in 1, -1:
            other = place + way
            while 0 <= other < len(nodes) and abs(along[other] - along[place]) - 1 < lengths[-1]:
                length, rank = cost(costs, node, nodes[other] + offset), NEIGHBOURS - 1
                if length < lengths[rank]:
                    while rank and length < lengths[rank - 1]:
                        picks[rank], lengths[rank], rank = picks[rank - 1], lengths[rank - 1], rank - 1
                    picks[rank], lengths[rank] = nodes[other] + offset, length
                other += way


def blended(network: Network, given: Array, near: Array) -> Array:
    """One list from two: the dummy, where a path may end, and then each in turn, naming no address twice."""
    costs = network.costs
    has_free_end = costs.dummy != NONE and NONE in (costs.first, costs.last)
    is_stop = np.arange(costs.nodes) % costs.cities > 0
    dummy = np.where(has_free_end & is_stop, _partner_offsets(costs), NONE)
    in_turn = np.stack([near, given], axis=2).reshape(costs.nodes, -1)
    both = np.column_stack([dummy, in_turn])
    addresses = network.addresses[both % costs.cities]
    addresses[both == NONE] = NONE
    for place in range(1, both.shape[1]):
        is_repeat = (addresses[:, :place] == addresses[:, place, None]).any(axis=1)
        both[is_repeat, place] = NONE
    kept = np.argsort(both == NONE, axis=1, kind="stable")[:, :NEIGHBOURS]
    return np.take_along_axis(both, kept, axis=1)


def are_sound(candidates: Array) -> bool:
    """Whether each candidate from a snapshot is NONE or another node."""
    nodes = np.arange(len(candidates))[:, None]
    return bool(((candidates >= NONE) & (candidates < len(candidates)) & (candidates != nodes)).all())

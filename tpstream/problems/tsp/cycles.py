"""Walking round a cycle that is given as each node's two neighbours."""

from .costs import Array


def cycle_through_zero(links: Array) -> list[int]:
    """The nodes of the cycle through node 0 in order, starting towards its first neighbour."""
    # The next node is the sum of the two neighbours, less the one that the walk came from.
    sums = links.sum(axis=1).tolist()
    order = [0]
    node = int(links[0, 0])
    while node != 0:
        order.append(node)
        node = sums[node] - order[-2]
    return order

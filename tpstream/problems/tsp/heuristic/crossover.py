"""The best parts of two tours, by partition crossover (Whitley, Hains and Howe, 2009)."""

from collections.abc import Callable, Iterator

import numpy as np

from ..costs import Array
from ..cycles import cycle_through_zero


def crossed(tour: Array, donor: Array, measure: Callable[[Array, Array], Array]) -> list[int] | None:
    """`tour` with the donor's edges wherever those are shorter and leave one cycle. None if they are nowhere.

    The edges that only one tour has fall into connected parts, and exchanging a whole part keeps each node's degree.
    """
    links, theirs = _links(tour), _links(donor)
    order = None
    nodes = np.arange(len(tour)).repeat(2)
    gains = (measure(nodes, links.ravel()) - measure(nodes, theirs.ravel())).reshape(-1, 2).sum(axis=1)
    for part in _parts(links, theirs):
        if sum(gains[part].tolist()) > 0:
            trial = links.copy()
            trial[part] = theirs[part]
            cycle = cycle_through_zero(trial)
            if len(cycle) == len(tour):
                links, order = trial, cycle
    return order


def _links(tour: Array) -> Array:
    """By node: its two neighbours, the lower first."""
    links = np.zeros((len(tour), 2), np.int64)
    links[tour] = np.column_stack([np.roll(tour, 1), np.roll(tour, -1)])
    return np.sort(links)


def _parts(links: Array, theirs: Array) -> Iterator[list[int]]:
    """The nodes of each connected part of the edges that only one of the tours has."""
    differing = np.flatnonzero((links != theirs).any(axis=1))
    pairs = zip(differing.tolist(), links[differing].tolist(), theirs[differing].tolist(), strict=True)
    unshared = {node: sorted(set(own) ^ set(other)) for node, own, other in pairs}
    while unshared:
        node, pending = unshared.popitem()
        part = [node]
        while pending:
            node = pending.pop()
            if node in unshared:
                part.append(node)
                pending += unshared.pop(node)
        yield part

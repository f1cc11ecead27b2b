"""A set of edges as adjacency lists."""

from typing import NamedTuple

import numpy as np

from ..costs import Array
from ..cycles import cycle_through_zero


class Graph(NamedTuple):
    #: A node's entries in the next two arrays run from its start to the next node's.
    starts: Array
    neighbours: Array
    edges: Array


def graph_of(nodes: int, ends: Array) -> Graph:
    """`ends` has a row of two nodes for each edge."""
    flat = ends.ravel().astype(np.uint16)
    order = np.argsort(flat, kind="stable").astype(np.uint32)
    starts = np.concatenate([[0], np.bincount(flat, minlength=nodes).cumsum()])
    # Edge e has the places 2e and 2e + 1 in `flat`, so flipping the last bit gives its other end.
    return Graph(starts.astype(np.uint32), neighbours=flat[order ^ 1], edges=order >> 1)


def cycle_of(nodes: int, ends: Array) -> list[int] | None:
    """The nodes in order, if these edges are a tour."""
    graph = graph_of(nodes, ends)
    if (np.diff(graph.starts) != 2).any():
        return None
    order = cycle_through_zero(graph.neighbours.reshape(nodes, 2))
    return order if len(order) == nodes else None

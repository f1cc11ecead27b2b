"""The kernels that Python calls, with arguments of the right types, so that all can be compiled ahead."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....kernels.random import generator
from . import cuts, pricing, selection
from .graph import graph_of
from .separation import clusters, parity


def kernel_calls() -> Iterator[tuple[Any, ...]]:
    whole = np.zeros(2, np.int64)
    short = np.zeros(1, np.int32)
    real = np.zeros(1)
    flags = np.zeros(1, bool)
    sides = np.zeros(1, np.uint8)
    table = np.zeros((1, 1), np.int64)
    ends = np.array([[0, 1]])
    graph = graph_of(2, ends)
    scratch = cuts.scratch_for(graph)
    no_cuts = cuts.joined([])
    rows = cuts.room_for_rows(no_cuts, 1)
    random = generator(0)

    yield cuts.add_activities, no_cuts, graph, scratch, real, real
    yield cuts.subtract_duals, no_cuts, graph, scratch, whole, whole
    yield cuts.fill_rows, no_cuts, graph, scratch, ends, rows
    yield cuts.all_valid, no_cuts, sides
    yield selection.measure, rows, real, real, real
    yield selection.thin_out, rows, whole, real, np.zeros((1, 1), np.int8), short
    yield pricing.fill_cheapest, graph, whole, flags, table
    found = clusters.single_nodes(graph, whole, whole, whole, 0)
    yield clusters.explore, found, whole, 0, random
    yield clusters.find_minimum_cut, found, flags, random
    tree = parity.Tree(whole, whole, whole)
    columns = parity.Columns(table, whole, real, table, whole)
    circuits = parity.no_circuits(1)
    yield parity.span, graph, tree
    yield parity.close_cycles, graph, tree, table
    yield parity.fill_dominoes, graph, table, table, columns, sides, whole
    yield parity.decode, columns, table, circuits, whole, short, short
    yield parity.write_subtours, table, whole, no_cuts, sides, whole
    yield parity.write_cuts, tree, table, columns, circuits.parts, no_cuts, sides, whole, flags

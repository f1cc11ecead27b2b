"""A matrix of travel times with a window for each node, as López-Ibáñez and Blum lay it out; or places."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...family import FIRST_ROWS, Outline, Sheet, label
from ...reading.headers import find_header, table_layout
from ...reading.headings import Part
from ...reading.layouts import Evidence, Layout, choose
from ...reading.numbers import count, is_numeric, row, scaled, unscaled
from ...reading.objects import as_text
from ...reading.source import Source
from ...values.wording import counted
from ..places import GLOBE, NAME, PLANE, WINDOW
from .instance import MOST_NODES, Deliveries
from .places import read_places, read_solomon, solomon_header

_ARRAYS = (
    Part("times", "times time matrix traveltime distance distancematrix timematrix"),
    Part("windows", "window timewindow"),
)


def read(source: Source) -> Deliveries:
    source.choose([("", source)])  # a file holds one instance, so this refuses any other --instance
    if arrays := _as_arrays(source.data):
        times, windows = arrays
        source = replace(source, text=as_text([[len(times)], *times, *windows]), headed=True, fault="")
    plane, globe = (
        table_layout(source, name, "a table of places", (NAME, *axes, *WINDOW), partial(read_places, axes))
        for name, axes in (("points", PLANE), ("lat-lon", GLOBE))
    )
    first_numbers = next(filter(is_numeric, source.lines), None)
    matrix_evidence = Evidence.STRONG if first_numbers and len(first_numbers.words) == 1 else Evidence.NONE
    is_solomon = solomon_header(source) is not None
    solomon_evidence = Evidence.CERTAIN if is_solomon else Evidence.NONE
    layouts = [
        Layout("matrix", "a matrix and windows", matrix_evidence, partial(_from_matrix, source)),
        Layout("solomon", "Solomon's layout", solomon_evidence, partial(read_solomon, source)),
    ]
    if is_solomon or globe.evidence == Evidence.CERTAIN:
        plane = plane._replace(evidence=min(plane.evidence, Evidence.FAIR))
    # Of equally likely layouts, the first gives the error.
    globe_header = find_header(source, GLOBE)
    layouts += [globe, plane] if globe_header and not globe_header.lacking else [plane, globe]
    expected = "the number of nodes alone on a line, or a header such as name,x,y,earliest,latest,service"
    return choose(source, layouts, expected)


def _as_arrays(data: Any) -> list[Any] | None:
    """Return the matrix and the windows, if the data in memory are a pair or a dict of those."""
    if isinstance(data, Mapping) and len(data) == 2:
        data = [part.value_in(data) for part in _ARRAYS]
    if not isinstance(data, list | tuple) or len(data) != 2:
        return None
    arrays = [np.asarray(part, object) if np.iterable(part) else np.zeros(0) for part in data]
    return arrays if all(array.ndim == 2 for array in arrays) else None


def _from_matrix(source: Source) -> Deliveries:
    start = next((place for place, line in enumerate(source.lines) if is_numeric(line)), None)
    if "speed" in source.options:
        raise source.error(None, "it has travel times, so --speed has no use")
    if start is None or len(source.lines[start].words) != 1:
        found = None if start is None else source.lines[start]
        raise source.error(found, "expected the number of nodes alone on a line")
    head, *lines = source.lines[start:]
    nodes = count(source, head, head.words[0], "the number of nodes", MOST_NODES)
    if not nodes:
        raise source.error(head, "expected at least one node, the depot")
    times = []
    for origin, line in enumerate(lines[:nodes]):
        times += row(source, line, nodes, "the travel time to each node")
        times[origin * nodes + origin] = 0
    windows = [row(source, line, 2, "the earliest and the latest time") for line in lines[nodes : 2 * nodes]]
    promise = f"{counted(nodes, 'row')} of travel times and as many windows"
    source.require_lines(head, lines, 2 * nodes, promise, " in all")
    for line, (earliest, latest) in zip(lines[nodes:], windows, strict=True):
        if earliest > latest:
            raise source.error(line, "expected the earliest time and then the latest, but the first is later")
    numbers, scale = scaled(source, [*times, *(time for window in windows for time in window)], "times", terms=nodes)
    matrix, limits = np.split(numbers, [nodes * nodes])
    return Deliveries(matrix.reshape(nodes, nodes), limits.reshape(nodes, 2), scale)


def outline(deliveries: Deliveries) -> Outline:
    nodes = len(deliveries.times)
    scale = deliveries.scale
    service = deliveries.service or (0,) * nodes
    rows = []
    for node in range(min(nodes, FIRST_ROWS)):
        earliest, latest = map(deliveries.shown, deliveries.windows[node].tolist())
        # A time in the matrix includes the service at its origin.
        travel = int(deliveries.times[0, node]) - (service[0] if node else 0)
        name = label(deliveries.names, node)
        rows.append((name, earliest, latest, unscaled(service[node], scale), unscaled(travel, scale)))
    header = ("node", "earliest", "latest", "service", "from the depot")
    return Outline(f"a depot and {counted(nodes - 1, 'stop')}", {"nodes": nodes}, Sheet(header, rows))

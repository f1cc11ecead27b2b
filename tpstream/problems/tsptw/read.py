"""A matrix of travel times with a window for each node, as López-Ibáñez and Blum lay it out; or places."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...reading.headers import find_header, table_layout
from ...reading.headings import Part
from ...reading.layouts import Evidence, Layout, choose
from ...reading.numbers import count, is_numeric, row, scaled, unscaled
from ...reading.objects import as_text
from ...reading.source import Source
from ...values.wording import counted
from ..family import FIRST_ROWS, Outline, Sheet, label
from ..places import GLOBE, NAME, PLANE, WINDOW
from .instance import MOST_NODES, Deliveries
from .places import read_places, read_solomon, solomon_header

_ARRAYS = (
    Part("times", "times time matrix traveltime distance distancematrix timematrix"),
    Part("windows", "window timewindow"),
)


def read(source: Source) -> Deliveries:
    source.choose([("", source)])
    if arrays := _as_arrays(source.data):
        text = as_text([[len(arrays[0])], *arrays[0], *arrays[1]])
        source = replace(source, text=text, headed=True, fault="")
    plane, globe = (
        table_layout(source, name, "a table of places", (NAME, *axes, *WINDOW), partial(read_places, axes))
        for name, axes in (("points", PLANE), ("lat-lon", GLOBE))
    )
    first = next(filter(is_numeric, source.lines), None)
    has_count = Evidence.STRONG if first and len(first.words) == 1 else Evidence.NONE
    is_solomon = solomon_header(source) is not None
    has_header = Evidence.CERTAIN if is_solomon else Evidence.NONE
    layouts = [
        Layout("matrix", "a matrix and windows", has_count, partial(_from_matrix, source)),
        Layout("solomon", "Solomon's layout", has_header, partial(read_solomon, source)),
    ]
    if is_solomon or globe.evidence == Evidence.CERTAIN:
        plane = plane._replace(evidence=min(plane.evidence, Evidence.FAIR))
    is_on_globe = (header := find_header(source, GLOBE)) and not header.lacking  # whose error is the likelier
    expected = "the number of nodes alone on a line, or a header such as name,x,y,earliest,latest,service"
    return choose(source, [*layouts, *([globe, plane] if is_on_globe else [plane, globe])], expected)


def _as_arrays(data: Any) -> list[Any] | None:
    """The matrix and the windows, if the data in memory are a pair or a dict of those."""
    if isinstance(data, Mapping) and len(data) == 2:
        data = [next((data[key] for key in data if part.rank(str(key))), None) for part in _ARRAYS]
    if not isinstance(data, list | tuple) or len(data) != 2:
        return None
    arrays = [np.asarray(part, object) if np.iterable(part) else np.zeros(0) for part in data]
    return arrays if all(array.ndim == 2 for array in arrays) else None


def _from_matrix(source: Source) -> Deliveries:
    start = next((place for place, line in enumerate(source.lines) if is_numeric(line)), None)
    if "speed" in source.options:
        raise source.error(None, "it has travel times, so --speed has no use")
    if start is None or len(source.lines[start].words) != 1:
        place = None if start is None else source.lines[start]
        raise source.error(place, "expected the number of nodes alone on a line")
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
    return Deliveries(numbers[: nodes**2].reshape(nodes, nodes), numbers[nodes**2 :].reshape(nodes, 2), scale)


def outline(deliveries: Deliveries) -> Outline:
    nodes, service, scale = len(deliveries.times), deliveries.service, deliveries.scale
    rows = [
        (
            label(deliveries.names, node),
            *map(deliveries.shown, deliveries.windows[node].tolist()),
            unscaled(service[node] if service else 0, scale),
            unscaled(int(deliveries.times[0, node]) - (service[0] if service and node else 0), scale),
        )
        for node in range(min(nodes, FIRST_ROWS))
    ]
    header = ("node", "earliest", "latest", "service", "from the depot")
    return Outline(f"a depot and {counted(nodes - 1, 'stop')}", {"nodes": nodes}, Sheet(header, rows))

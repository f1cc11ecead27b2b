"""The layout of López-Ibáñez and Blum: the number of nodes, a matrix of travel times, and a window for each node."""

from ...reading.numbers import count, is_numeric, row, scaled
from ...reading.source import Source
from .instance import MOST_NODES, Deliveries


def read(source: Source) -> Deliveries:
    start = next((place for place, line in enumerate(source.lines) if is_numeric(line)), None)
    if start is None or len(source.lines[start].words) != 1:
        raise source.error(
            None if start is None else source.lines[start], "expected the number of nodes alone on a line"
        )
    head, *lines = source.choose([("", source.lines[start:])])
    nodes = count(source, head, head.words[0], "the number of nodes", MOST_NODES)
    if not nodes:
        raise source.error(head, "expected at least one node, the depot")
    times = []
    for origin, line in enumerate(lines[:nodes]):
        times += row(source, line, nodes, "the travel time to each node")
        times[origin * nodes + origin] = 0
    windows = [row(source, line, 2, "the earliest and the latest time") for line in lines[nodes : 2 * nodes]]
    if len(lines) != 2 * nodes:
        place = lines[2 * nodes] if len(lines) > 2 * nodes else (lines or [head])[-1]
        promise = f"{nodes} rows of travel times and {nodes} windows"
        raise source.error(place, f"line {head.number} promises {promise}, but there are {len(lines)} rows in all")
    for line, (earliest, latest) in zip(lines[nodes:], windows, strict=True):
        if earliest > latest:
            raise source.error(line, "expected the earliest time and then the latest, but the first is later")
    numbers, scale = scaled(source, [*times, *(time for window in windows for time in window)], "times", terms=nodes)
    return Deliveries(numbers[: nodes**2].reshape(nodes, nodes), numbers[nodes**2 :].reshape(nodes, 2), scale)

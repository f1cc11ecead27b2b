"""Jobs in memory as lists of (machine, time) pairs, written out as the file that would hold them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...reading.headers import read_table
from ...reading.objects import as_text, as_word
from ...reading.source import Source
from .layouts import read_shop
from .tables import DURATION, MACHINE, OPERATIONS, NamedShop, read_operations


def as_pairs(data: Any) -> dict[Any, Any] | None:
    """By job. `data` may be a list or a dict of routes, or a dict of two matrices: the machines and the times."""
    if isinstance(data, Mapping) and len(data) == 2:
        machines, times = (
            next((data[key] for key in data if part.rank(str(key))), None) for part in (MACHINE, DURATION)
        )
        if (shape := _lengths(machines)) and shape == _lengths(times):
            return {job: list(zip(*rows, strict=True)) for job, rows in enumerate(zip(machines, times, strict=True))}  # type: ignore[arg-type]
    routes = dict(data) if isinstance(data, Mapping) else dict(enumerate(data)) if _lengths(data) else {}
    return routes if routes and all(set(_lengths(route)) == {2} for route in routes.values()) else None


def _lengths(rows: Any) -> list[int]:
    """Empty unless this is a list of lists."""
    return [len(row) for row in rows] if _is_list(rows) and all(map(_is_list, rows)) else []


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def read_pairs(source: Source, routes: dict[Any, Any]) -> NamedShop:
    machines = {as_word(machine) for route in routes.values() for machine, _ in route}
    if list(routes) == list(range(len(routes))) and all(word.isdecimal() and len(word) < 16 for word in machines):
        sizes = len(routes), max(map(int, machines)) + ("0" in machines)
        text = as_text([sizes, *([cell for pair in route for cell in pair] for route in routes.values())])
        written = replace(source, text=text, headed=True, fault="", layout="pairs")
        return NamedShop(read_shop(written, bare_times=False))
    rows = [("job", "machine", "duration"), *((job, *pair) for job, route in routes.items() for pair in route)]
    return read_operations(read_table(replace(source, text=as_text(rows), headed=True, fault=""), OPERATIONS))

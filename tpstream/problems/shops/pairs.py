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
    """Return each job's list of (machine, time), or None if the data has another shape.

    `data` may be a list or a dict of routes, or a dict of two matrices: the machines and the times.
    """
    if isinstance(data, Mapping) and len(data) == 2:
        machines = MACHINE.value_in(data)
        times = DURATION.value_in(data)
        shape = _row_lengths(machines)
        if shape and shape == _row_lengths(times):
            return {job: list(zip(machines[job], times[job], strict=True)) for job in range(len(shape))}
    if isinstance(data, Mapping):
        routes = dict(data)
    elif _row_lengths(data):
        routes = dict(enumerate(data))
    else:
        return None
    holds_only_pairs = all(set(_row_lengths(route)) == {2} for route in routes.values())
    return routes if routes and holds_only_pairs else None


def _row_lengths(rows: Any) -> list[int]:
    """Return the length of each row of a list of lists, or an empty list for anything else."""
    return [len(row) for row in rows] if _is_list(rows) and all(map(_is_list, rows)) else []


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def read_pairs(source: Source, routes: dict[Any, Any]) -> NamedShop:
    """Read the routes as a benchmark file if jobs and machines are numbered, or else as a table of operations."""
    machines = {as_word(machine) for route in routes.values() for machine, _ in route}
    has_numbered_jobs = list(routes) == list(range(len(routes)))
    if has_numbered_jobs and all(word.isdecimal() and len(word) < 16 for word in machines):
        highest = max(map(int, machines))
        sizes = len(routes), highest + 1 if "0" in machines else highest
        job_rows = ([cell for pair in route for cell in pair] for route in routes.values())
        benchmark = replace(source, text=as_text([sizes, *job_rows]), headed=True, fault="", layout="pairs")
        return NamedShop(read_shop(benchmark, bare_times=False))
    operations = ((job, *pair) for job, route in routes.items() for pair in route)
    text = as_text([("job", "machine", "duration"), *operations])
    return read_operations(read_table(replace(source, text=text, headed=True, fault=""), OPERATIONS))

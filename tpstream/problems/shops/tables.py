"""A shop as a spreadsheet of operations: `job, machine, duration`, in each job's order."""

from typing import NamedTuple
from unicodedata import normalize

from ...reading.source import Source
from ...reading.table import Table, find_table
from .layouts import MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS, Route, Shop

JOB = ("job", "jobname", "jobid", "jobno", "jobnumber", "workorder", "order", "orderid", "product", "part", "name")
_COLUMNS = {
    "job": JOB,
    "machine": (
        "machine",
        "machinename",
        "machineid",
        "resource",
        "workcenter",
        "workcentre",
        "workstation",
        "station",
    ),
    "duration": ("duration", "processingtime", "proctime", "time", "runtime", "length", "minutes", "hours", "seconds"),
}
_POSITION = ("step", "sequence", "seq", "operation", "op", "operationno", "position")


class NamedShop(NamedTuple):
    shop: Shop
    jobs: tuple[str, ...]
    machines: tuple[str, ...]


def read_operations(source: Source) -> NamedShop | None:
    """None if the file has no such header. A numeric step column, if there is one, orders each job's rows."""
    if (table := find_table(source, _COLUMNS)) is None:
        return None
    source.choose([("", table)])
    job_column, machine_column, time_column = (table.column(names) or 0 for names in _COLUMNS.values())
    job_names, machine_names = (
        table.names(job_column, "job", unique=False),
        table.names(machine_column, "machine", unique=False),
    )
    machines = {name: number for number, name in enumerate(dict.fromkeys(machine_names))}
    routes = {name: Route(row.line, [], []) for name, row in zip(job_names, table.rows, strict=True)}
    if len(routes) > MOST_JOBS or len(machines) > MOST_MACHINES or len(table.rows) > MOST_OPERATIONS:
        raise source.error(
            None, f"it is past the limits of {MOST_JOBS} jobs, {MOST_MACHINES} machines and {MOST_OPERATIONS} rows"
        )
    if not routes:
        raise source.error(table.header.line, "expected rows of operations under the header, found none")
    _require_one_spelling(table, job_names)
    _require_one_spelling(table, machine_names)
    rows, position = table.rows, table.column(_POSITION)
    if position is not None and all(row.cell(position).isdecimal() for row in rows):
        rows = sorted(rows, key=lambda row: table.number(row, position, "a step"))
    for row in rows:
        route = routes[row.cell(job_column)]
        route.machines.append(machines[row.cell(machine_column)])
        route.times.append(table.number(row, time_column, "a duration"))
    return NamedShop(Shop(len(machines), list(routes.values())), tuple(routes), tuple(machines))


def _require_one_spelling(table: Table, names: tuple[str, ...]) -> None:
    spellings: dict[str, str] = {}
    for name, row in zip(names, table.rows, strict=True):
        plain = " ".join(normalize("NFKC", name).lower().rstrip(".").split())
        if (other := spellings.setdefault(plain, name)) != name:
            cause = f"{other!r} and {name!r} differ only in case or spacing, or by a full stop"
            raise table.source.error(row.line, f"{cause}; spell them alike, or further apart")

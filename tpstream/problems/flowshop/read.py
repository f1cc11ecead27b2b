"""Taillard's, OR-Library's and Vallada's layouts, and spreadsheets."""

from ...reading.numbers import Exact, is_number, is_numeric, scaled
from ...reading.source import Source
from ...reading.table import Table, find_grid, heading
from ...system.log import logger
from ..shops.layouts import MOST_JOBS, MOST_MACHINES, Shop, read_shop
from ..shops.tables import JOB, read_operations
from .instance import FlowShop

_MACHINE_ROWS = ("machine", "machines", "station", "stage", "machinejob")
_NOT_MACHINES = {"id", "no", "nr", "index", "total", "sum", "due", "duedate", "deadline", "priority", "note", "notes"}
_NOT_MACHINES |= {"comment", "comments", "customer", "quantity", "qty", "release", "weight", "", *JOB}


def read(source: Source) -> FlowShop:
    if operations := read_operations(source):
        return _from_routes(source, *operations)
    has_sizes = any(is_numeric(line) and len(line.words) in (2, 5) for line in source.lines[:200])
    first_is_sizes = has_sizes and not any(heading(word) in JOB for word in source.lines[0].words[:1])
    if not first_is_sizes and (table := find_grid(source)) and not all(map(is_number, table.header.cells)):
        return _from_table(source.choose([("", table)]))
    return _from_routes(source, read_shop(source, bare_times=True))


def _from_routes(source: Source, shop: Shop, jobs: tuple[str, ...] = (), machines: tuple[str, ...] = ()) -> FlowShop:
    order = shop.routes[0].machines if shop.routes else []
    for route in shop.routes:
        if route.machines != order or len(set(order)) != shop.machines or len(order) != shop.machines:
            raise source.error(route.line, "in a flow shop every job visits every machine once, in the same order; "
                               "this one does not, so solve the file as jobshop")  # fmt: skip
    names = tuple(machines[machine] for machine in order) if machines else ()
    return _instance(source, [route.times for route in shop.routes], shop.machines, jobs, names)


def _from_table(table: Table) -> FlowShop:
    source, header = table.source, table.header
    by_machine = heading(header.cells[0]) in _MACHINE_ROWS
    label = 0 if by_machine else table.column(JOB)
    numeric = [column for column in range(len(header.cells)) if any(is_number(row.cell(column)) for row in table.rows)]
    if label is None and (0 not in numeric or heading(header.cells[0]) in _NOT_MACHINES):
        label = 0
    columns = [column for column in numeric if column != label and heading(header.cell(column)) not in _NOT_MACHINES]
    if not columns:
        raise source.error(header.line, "expected a row for each job, with its name and a time under each machine")
    for column, name in enumerate(header.cells):
        if column != label and column not in columns and name:
            logger().warning(f"{source.name}: the column {name!r} is not taken for a machine")
    times = [[table.number(row, column, "a time") for column in columns] for row in table.rows]
    down = () if label is None else table.names(label, "machine" if by_machine else "job")
    across = tuple(header.cells[column] for column in columns)
    if by_machine:
        return _instance(source, list(map(list, zip(*times, strict=True))), len(down), across, down)
    return _instance(source, times, len(across), down, across)


def _instance(
    source: Source, rows: list[list[Exact]], width: int, jobs: tuple[str, ...], machines: tuple[str, ...]
) -> FlowShop:
    if len(rows) > MOST_JOBS or width > MOST_MACHINES:
        raise source.error(None, f"it is past the limits of {MOST_JOBS} jobs and {MOST_MACHINES} machines")
    times, scale = scaled(source, [time for row in rows for time in row], "times")
    return FlowShop(times.reshape(len(rows), width), scale, jobs, machines)

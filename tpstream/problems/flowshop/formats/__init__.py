"""Taillard's, OR-Library's and Vallada's layouts, and spreadsheets."""

from functools import partial

from ....family import FIRST_ROWS, Outline, Sheet, label
from ....reading.layouts import Evidence, Layout, choose
from ....reading.numbers import Exact, scaled, unscaled
from ....reading.rows import Grid, find_grid
from ....reading.source import Source
from ....values.wording import counted
from ...shops.formats import shop_layouts
from ...shops.layouts import MOST_JOBS, MOST_MACHINES, ROW_LAYOUTS, SIZES
from ...shops.tables import NamedShop
from ..instance import FlowShop
from .labels import row_evidence
from .matrix import parts_for, read_matrix


def read(source: Source) -> FlowShop:
    grid = find_grid(source)
    layouts = shop_layouts(source, grid, partial(_from_routes, source), bare_times=True)
    if source.layout in ROW_LAYOUTS:
        # --layout also says which way a square matrix runs under its line of sizes.
        layouts += [layout._replace(name=source.layout) for layout in layouts if layout.name == "benchmark"]
    evidences = row_evidence(grid) if grid else (Evidence.NONE, Evidence.NONE)
    for (name, meaning), evidence in zip(ROW_LAYOUTS.items(), evidences, strict=True):
        by_machine = name == "machine-rows"
        read_grid = partial(_from_grid, source, grid, by_machine)
        layouts.append(Layout(name, meaning, evidence, read_grid, parts_for(by_machine)))
    return choose(source, layouts, f"{SIZES}, or a table with a row for each job and a column for each machine")


def _from_routes(source: Source, named: NamedShop) -> FlowShop:
    shop, job_names, machine_names = named
    order = shop.routes[0].machines if shop.routes else []
    visits_each_once = len(order) == len(set(order)) == shop.machines
    for route in shop.routes:
        if route.machines != order or not visits_each_once:
            rule = "in a flow shop every job visits every machine once, in the same order"
            raise source.error(route.line, f"{rule}; this one does not, so solve the file as jobshop")
    names_in_order = tuple(machine_names[machine] for machine in order) if machine_names else ()
    return _instance(source, [route.times for route in shop.routes], shop.machines, job_names, names_in_order)


def _from_grid(source: Source, grid: Grid | None, by_machine: bool) -> FlowShop:
    if grid is None:
        raise source.error(None, "expected a table of times")
    columns, row_names, column_names = read_matrix(grid, by_machine)
    if by_machine:
        return _instance(source, columns, len(columns[0]), jobs=column_names, machines=row_names)
    rows = list(map(list, zip(*columns, strict=True)))
    return _instance(source, rows, len(columns), jobs=row_names, machines=column_names)


def _instance(
    source: Source, rows: list[list[Exact]], width: int, jobs: tuple[str, ...], machines: tuple[str, ...]
) -> FlowShop:
    if len(rows) > MOST_JOBS or width > MOST_MACHINES:
        raise source.error(None, f"it is past the limits of {MOST_JOBS} jobs and {MOST_MACHINES} machines")
    times, scale = scaled(source, [time for row in rows for time in row], "times")
    return FlowShop(times.reshape(len(rows), width), scale, jobs, machines)


def outline(shop: FlowShop) -> Outline:
    jobs, machines = shop.times.shape
    machine_names = shop.machine_names or [f"machine {number}" for number in range(machines)]
    header = ("job", *machine_names[:FIRST_ROWS])
    rows = [
        (label(shop.job_names, job), *(unscaled(time, shop.scale) for time in times))
        for job, times in enumerate(shop.times[:FIRST_ROWS, :FIRST_ROWS].tolist())
    ]
    size = f"{counted(jobs, 'job')} on {counted(machines, 'machine')}"
    return Outline(size, {"jobs": jobs, "machines": machines}, Sheet(header, rows))

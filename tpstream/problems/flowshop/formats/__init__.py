"""Taillard's, OR-Library's and Vallada's layouts, and spreadsheets."""

from functools import partial

from ....reading.layouts import Evidence, Layout, choose
from ....reading.numbers import Exact, scaled, unscaled
from ....reading.rows import Grid, find_grid
from ....reading.source import Source
from ....values.wording import counted
from ...family import FIRST_ROWS, Outline, Sheet, label
from ...shops.formats import shop_layouts
from ...shops.layouts import MOST_JOBS, MOST_MACHINES, ROWS, SIZES
from ...shops.tables import NamedShop
from ..instance import FlowShop
from .labels import row_evidence
from .matrix import PARTS, read_matrix


def read(source: Source) -> FlowShop:
    grid = find_grid(source)
    layouts = shop_layouts(source, grid, partial(_from_routes, source), bare_times=True)
    # --layout also says which way a square matrix runs under its line of sizes.
    for sized in [layout for layout in layouts if layout.name == "benchmark" and source.layout in ROWS]:
        layouts.append(sized._replace(name=str(source.layout)))
    evidences = row_evidence(grid) if grid else [Evidence.NONE] * 2
    for (name, meaning), evidence in zip(ROWS.items(), evidences, strict=True):
        by_machine = name == "machine-rows"
        read_grid = partial(_from_grid, source, grid, by_machine)
        layouts.append(Layout(name, meaning, evidence, read_grid, PARTS[by_machine]))
    return choose(source, layouts, f"{SIZES}, or a table with a row for each job and a column for each machine")


def _from_routes(source: Source, named: NamedShop) -> FlowShop:
    shop, jobs, machines = named
    order = shop.routes[0].machines if shop.routes else []
    for route in shop.routes:
        if route.machines != order or len(set(order)) != shop.machines or len(order) != shop.machines:
            raise source.error(route.line, "in a flow shop every job visits every machine once, in the same order; "
                               "this one does not, so solve the file as jobshop")  # fmt: skip
    names = tuple(machines[machine] for machine in order) if machines else ()
    return _instance(source, [route.times for route in shop.routes], shop.machines, jobs, names)


def _from_grid(source: Source, grid: Grid | None, by_machine: bool) -> FlowShop:
    if grid is None:
        raise source.error(None, "expected a table of times")
    columns, down, across = read_matrix(grid, by_machine)
    if by_machine:
        return _instance(source, columns, len(columns[0]), across, down)
    return _instance(source, list(map(list, zip(*columns, strict=True))), len(columns), down, across)


def _instance(
    source: Source, rows: list[list[Exact]], width: int, jobs: tuple[str, ...], machines: tuple[str, ...]
) -> FlowShop:
    if len(rows) > MOST_JOBS or width > MOST_MACHINES:
        raise source.error(None, f"it is past the limits of {MOST_JOBS} jobs and {MOST_MACHINES} machines")
    times, scale = scaled(source, [time for row in rows for time in row], "times")
    return FlowShop(times.reshape(len(rows), width), scale, jobs, machines)


def outline(shop: FlowShop) -> Outline:
    jobs, machines = shop.times.shape
    header = ("job", *(shop.machine_names or [f"machine {number}" for number in range(machines)])[:FIRST_ROWS])
    rows = [
        (label(shop.job_names, job), *(unscaled(time, shop.scale) for time in times))
        for job, times in enumerate(shop.times[:FIRST_ROWS, :FIRST_ROWS].tolist())
    ]
    size = f"{counted(jobs, 'job')} on {counted(machines, 'machine')}"
    return Outline(size, {"jobs": jobs, "machines": machines}, Sheet(header, rows))

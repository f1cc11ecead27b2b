"""OR-Library's and Taillard's layouts, and spreadsheets of operations."""

from functools import partial

import numpy as np

from ....reading.layouts import choose
from ....reading.numbers import scaled, unscaled
from ....reading.rows import find_grid
from ....reading.source import Source
from ....values.wording import counted
from ...family import FIRST_ROWS, Outline, Sheet
from ...shops.formats import EXPECTED, shop_layouts
from ...shops.tables import NamedShop
from ..instance import JobShop


def read(source: Source) -> JobShop:
    layouts = shop_layouts(source, find_grid(source), partial(_instance, source), bare_times=False)
    return choose(source, layouts, EXPECTED)


def _instance(source: Source, named: NamedShop) -> JobShop:
    shop, job_names, machine_names = named
    times, scale = scaled(source, [time for route in shop.routes for time in route.times], "times")
    lengths = np.array([len(route.times) for route in shop.routes], np.int64)
    machines = np.array([machine for route in shop.routes for machine in route.machines], np.int64)
    try:
        return JobShop(lengths, machines, times, machine_names or tuple(map(str, shop.numbers)), job_names, scale)
    except ValueError as error:
        raise source.error(None, str(error)) from None


def outline(shop: JobShop) -> Outline:
    sizes = {"jobs": len(shop.lengths), "machines": len(shop.machine_names), "operations": len(shop.times)}
    jobs, machines, operations = (counted(size, noun[:-1]) for noun, size in sizes.items())
    rows = [
        (
            shop.job_names[job] if shop.job_names else job,
            int(operation - shop.firsts[job] + 1),
            shop.machine_names[shop.machines[operation]],
            unscaled(int(shop.times[operation]), shop.scale),
        )
        for operation, job in enumerate(np.repeat(np.arange(sizes["jobs"]), shop.lengths)[:FIRST_ROWS].tolist())
    ]
    return Outline(f"{jobs} on {machines}, {operations}", sizes, Sheet(("job", "step", "machine", "duration"), rows))

"""OR-Library's and Taillard's layouts, and spreadsheets of operations."""

import numpy as np

from ....reading.numbers import scaled
from ....reading.source import Source
from ...shops.layouts import read_shop
from ...shops.tables import read_operations
from ..instance import JobShop


def read(source: Source) -> JobShop:
    shop, job_names, machine_names = read_operations(source) or (read_shop(source, bare_times=False), (), ())
    times, scale = scaled(source, [time for route in shop.routes for time in route.times], "times")
    lengths = np.array([len(route.times) for route in shop.routes], np.int64)
    machines = np.array([machine for route in shop.routes for machine in route.machines], np.int64)
    numbers = tuple(str(shop.first_machine + machine) for machine in range(shop.machines))
    try:
        return JobShop(lengths, machines, times, machine_names or numbers, job_names, scale)
    except ValueError as error:
        raise source.error(None, str(error)) from None

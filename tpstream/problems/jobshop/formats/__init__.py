"""Spreadsheets of operations, and the layouts of OR-Library, Taillard and flexible job shops."""

from ....reading.layouts import Evidence, Layout, choose
from ....reading.opening import attached
from ....reading.rows import find_grid
from ....reading.source import Source
from ...shops.formats import EXPECTED, shop_layouts
from ...shops.tables import NamedShop
from ..instance import JobShop
from .flexible import is_flexible, read_flexible
from .plan import Alternative, Job, Plan, instance_of, objective_of
from .rules import read_downtime, read_setups
from .spreadsheet import PARTS, read_plan
from .times import Times


def read(source: Source) -> JobShop:
    def complete(plan: Plan) -> JobShop:
        for option, read_rules in ("setups", read_setups), ("downtime", read_downtime):
            if table := attached(source, option):
                read_rules(table, plan)
        return instance_of(source, plan)

    objective_of(source)  # a bad option is reported before a bad file
    layouts = shop_layouts(
        source,
        find_grid(source),
        lambda named: complete(_plan_of(source, named)),
        bare_times=False,
        table=(PARTS, lambda table: complete(read_plan(table))),
    )
    is_table = layouts[0].name == "operations" and layouts[0].evidence == Evidence.CERTAIN
    flexible = Layout("fjs", "a flexible job shop", Evidence.NONE, lambda: complete(read_flexible(source)))
    if not (is_table or source.layout or source.columns.keys() & {part.name for part in PARTS}) and is_flexible(source):
        return choose(source, [flexible._replace(evidence=Evidence.CERTAIN)], EXPECTED)
    return choose(source, [*layouts, flexible], EXPECTED)


def _plan_of(source: Source, named: NamedShop) -> Plan:
    shop, job_names, machine_names = named
    jobs = [
        Job([[Alternative(*pair)] for pair in zip(route.machines, route.times, strict=True)]) for route in shop.routes
    ]
    return Plan(Times(source), jobs, machine_names or tuple(map(str, shop.numbers)), job_names)

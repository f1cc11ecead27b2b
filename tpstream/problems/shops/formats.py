"""The layouts in which a flow shop and a job shop can both come."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ...reading.headers import table_layout
from ...reading.headings import Part
from ...reading.layouts import Evidence, Layout
from ...reading.rows import Grid
from ...reading.source import Source
from ...reading.table import Table
from .layouts import SIZES, benchmark_evidence, read_shop
from .pairs import as_pairs, read_pairs
from .tables import OPERATIONS, NamedShop, is_unheaded_operations, read_operations, unheaded_operations

EXPECTED = f"{SIZES}, or a header such as job,machine,duration"
Instance = TypeVar("Instance")


def shop_layouts(
    source: Source,
    grid: Grid | None,
    build: Callable[[NamedShop], Instance],
    *,
    bare_times: bool,
    table: tuple[Sequence[Part], Callable[[Table], Instance]] | None = None,
) -> list[Layout[Instance]]:
    """Return the candidate layouts of a shop. `build` makes the family's instance of the shop that was read.

    `bare_times` admits a matrix of times with no machine numbers, which only a flow shop can be.
    `table` gives the parts and the reader of a table of operations, where it can say more than a `NamedShop`.
    """
    parts, read_table = table or (OPERATIONS, lambda table: build(read_operations(table)))
    meaning = "a table of operations"
    operations = table_layout(source, "operations", meaning, parts, read_table)

    def read_benchmark() -> Instance:
        return build(NamedShop(read_shop(source, bare_times=bare_times)))

    benchmark = Layout("benchmark", "a benchmark file", benchmark_evidence(source), read_benchmark)
    if routes := as_pairs(source.data):
        pairs = Layout(
            "pairs", "pairs of machine and time", Evidence.CERTAIN, lambda: build(read_pairs(source, routes))
        )
        return [pairs]
    layouts = [operations, benchmark]
    may_lack_header = not source.headed and operations.evidence < Evidence.FAIR
    if grid and may_lack_header and is_unheaded_operations(grid):
        layouts.append(Layout("operations", meaning, Evidence.FAIR, lambda: read_table(unheaded_operations(grid))))
    return layouts

"""Pisinger's, kplib's and Jooken's layouts, and spreadsheets."""

from ....family import FIRST_ROWS, Outline, Sheet
from ....reading.headers import find_header
from ....reading.layouts import Evidence, Layout, choose
from ....reading.numbers import is_numeric, unscaled
from ....reading.source import Source
from ....values.wording import counted
from ..instance import Knapsack
from ..verify import sheet
from .benchmarks import count_evidence, pisinger_blocks, read_benchmark, read_blocks
from .tables import PARTS, read_headed, read_unheaded, unheaded_evidence


def read(source: Source) -> Knapsack:
    header = find_header(source, PARTS)
    blocks = pisinger_blocks(source)
    first_numeric = next((place for place, line in enumerate(source.lines) if is_numeric(line)), len(source.lines))
    header_evidence = header.evidence if header else Evidence.NONE
    blocks_evidence = Evidence.CERTAIN if blocks else Evidence.NONE
    benchmark_evidence = count_evidence(source, first_numeric, header)
    layouts = [
        Layout("items", "a table of items", header_evidence, lambda: read_headed(source, header), PARTS),
        Layout("pisinger", "Pisinger's blocks", blocks_evidence, lambda: read_blocks(source, blocks)),
        Layout("benchmark", "a benchmark file", benchmark_evidence, lambda: read_benchmark(source, first_numeric)),
        Layout("items", "a table of items", unheaded_evidence(header), lambda: read_unheaded(source, header)),
    ]
    return choose(source, layouts, "the number of items and the capacity, or a header with value and weight")


def outline(sack: Knapsack) -> Outline:
    header, rows = sheet(sack, {"items": range(len(sack.profits))})
    size = f"{counted(len(sack.profits), 'item')}, capacity {unscaled(sack.capacity, sack.weight_scale)}"
    return Outline(size, {"items": len(sack.profits)}, Sheet(header, rows[:FIRST_ROWS]))

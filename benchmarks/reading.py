"""Reading grows linearly: generated files of a usual size, and of ten times as many rows."""

import random

from tpstream.problems import family_named
from tpstream.reading.source import Source

from .common import Setup, row, table, timed


def _rows(head: str, count: int, line) -> str:
    chance = random.Random(0)
    return "\n".join([head, *(line(place, lambda: chance.randint(1, 9999)) for place in range(count))])


def _tsptw(cells: int) -> str:
    nodes = round(cells**0.5)
    return _rows(str(nodes), nodes, lambda _, n: " ".join(str(n()) for _ in range(nodes))) + "\n0 99999" * nodes


def _lp(rows: int) -> str:
    return _rows("min\n x0\nst", rows, lambda r, n: f" c{r}: {n()} x{r} + {n()} x{r + 1} >= {n()}") + "\nend"


def _mps(rows: int) -> str:
    head = _rows("NAME\nROWS\n N cost", rows, lambda r, _: f" G r{r}") + "\nCOLUMNS"
    return _rows(head, rows, lambda r, n: f" x{r} cost {n()} r{r} {n()}\n x{r} r{(r + 1) % rows} {n()}") + "\nENDATA"


def _matrix(cells: int) -> str:
    names = [f"c{city}" for city in range(round(cells**0.5))]
    return _rows(",".join(["", *names]), len(names), lambda r, n: ",".join([names[r], *(str(n()) for _ in names)]))


FILES = [
    ("flowshop", "jobs of 20 machines", 500, lambda size: _rows(
        f"{size} 20", size, lambda _, n: " ".join(f"{machine} {n()}" for machine in range(20)))),
    ("jobshop", "CSV rows", 2_000, lambda size: _rows(
        "job,machine,duration", size, lambda r, n: f"J{r // 20},M{n() % 20},{n()}")),
    ("knapsack", "CSV rows", 10_000, lambda size: _rows("name,value,weight", size, lambda r, n: f"i{r},{n()},{n()}.5")),
    ("tsp", "CSV rows", 1_000, lambda size: _rows("name,x,y", size, lambda r, n: f"c{r},{n()},{n()}")),
    ("tsp", "matrix cells", 100_000, _matrix),
    ("flowshop", "CSV rows of 20 machines", 500, lambda size: _rows(
        "job" + "".join(f",M{m}" for m in range(20)), size,
        lambda r, n: f"J{r}" + "".join(f",{n()}" for _ in range(20)))),
    ("tsptw", "matrix cells", 40_000, _tsptw),
    ("ilp", "LP rows", 10_000, _lp),
    ("ilp", "MPS rows", 10_000, _mps),
    ("ilp", "OPB rows", 10_000, lambda size: _rows("min: +1 x1;", size, lambda r, n: f"+{n()} x{r} +3 x{r + 1} >= 2;")),
]  # fmt: skip


def _seconds(family: str, text: str) -> float:
    options = {"capacity": 1000} if family == "knapsack" else {}
    return min(timed(lambda: family_named(family).read(Source("input", text, options=options)))[1] for _ in range(3))


def growth(setup: Setup) -> None:
    table("Reading", "family", "size", "s", "ten times the size, s", "ratio")
    for family, unit, size, text in FILES:
        small, large = (_seconds(family, text(rows)) for rows in (size, 10 * size))
        row(family, f"{size:,} {unit}", small, large, large / small)


PARTS = [growth]

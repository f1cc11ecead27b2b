"""A digest of the steps of each method under each rule, on a fixed sample.

A change that is meant to keep behaviour prints the same tables before and after.
"""

import hashlib
import runpy
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import anyio

import tpstream

from .common import Setup, row, table

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "checkpoints/inputs"
RULES = ("depth", "breadth", "best", "cyclic", "auto")


async def _digest(problem: Any, steps: int, **keywords: Any) -> str:
    digest = hashlib.sha256()
    async with tpstream.Search(problem, budget=tpstream.Budget(steps=steps), **keywords) as search:
        async for step in search.steps():
            digest.update(repr(step).encode())
    result = search.result
    digest.update(repr((result.status, result.objective, result.bound, result.solution, result.notes)).encode())
    return f"{result.steps}: {digest.hexdigest()[:8]}"


def _compare(title: str, searches: Iterable[tuple[str, Any, int, dict[str, Any]]]) -> None:
    table(title, "search", *RULES)
    for name, problem, steps, keywords in searches:
        digests = [anyio.run(partial(_digest, problem, steps, select=rule, **keywords)) for rule in RULES]
        row(name + " --all" * keywords.get("all_optima", False), *digests)


def _of(family: str, method: str, file: Path, steps: int, all_optima: bool = False, **reading: Any) -> Any:
    problem = tpstream.load(family, file, method=method, **reading)
    return f"{method} {file.name}", problem, steps, {"all_optima": all_optima}


def flowshop(setup: Setup) -> None:
    searches = [
        _of("flowshop", "bidirectional", setup.instances / "flowshop/VFR20_15_1_Gap.txt", 40_000),
        _of("flowshop", "bidirectional", INPUTS / "flowshop-7x3.txt", 5000, all_optima=True),
    ]
    _compare("Flow shop", searches)


def jobshop(setup: Setup) -> None:
    real = {"setups": INPUTS / "real-setups.csv", "downtime": INPUTS / "real-downtime.csv"}
    searches = [
        _of("jobshop", "disjunctive", setup.instances / "jobshop/ft10", 20_000),
        _of("jobshop", "active", INPUTS / "jobshop-9x8.txt", 20_000),
        _of("jobshop", "active", INPUTS / "jobshop-4x3.txt", 5000, all_optima=True),
        _of("jobshop", "general", INPUTS / "jobshop-10x10.txt", 3000),
        _of("jobshop", "general", setup.instances / "flexible/fattahi15.fjs", 3000),
        _of("jobshop", "general", INPUTS / "plan-due.csv", 3000, objective="lateness"),
        _of("jobshop", "general", INPUTS / "real-shop.csv", 3000, objective="tardiness", **real),
        _of("jobshop", "general", INPUTS / "real-shop.csv", 3000, objective="late-jobs", pause=True, **real),
    ]
    _compare("Job shop", searches)


def tsp(setup: Setup) -> None:
    searches = [
        _of("tsp", "heldkarp", INPUTS / "tsp-125.tsp", 500),
        _of("tsp", "heldkarp", setup.instances / "tsp/br17.atsp", 500),
        _of("tsp", "heldkarp", INPUTS / "tsp-9.csv", 500, all_optima=True),
        _of("tsp", "branchcut", INPUTS / "tsp-130.tsp", 100),
        _of("tsp", "branchcut", INPUTS / "repeated-50.tsp", 100, from_=3, to=7),
        _of("tsp", "branchcut", INPUTS / "tsp-12.csv", 100, all_optima=True),
    ]
    _compare("TSP", searches)


def tsptw(setup: Setup) -> None:
    searches = [
        _of("tsptw", "dp", INPUTS / "tsptw-20.txt", 30_000),
        _of("tsptw", "dp", INPUTS / "tsptw-16.txt", 30_000, all_optima=True),
        _of("tsptw", "dp", INPUTS / "stops.csv", 5000),
    ]
    _compare("TSP with time windows", searches)


def knapsack(setup: Setup) -> None:
    searches = [
        _of("knapsack", "pareto", INPUTS / "knapsack-60b.txt", 200),
        _of("knapsack", "pareto", INPUTS / "goods.csv", 200, capacity="600.5"),
        _of("knapsack", "dp", INPUTS / "knapsack-60.txt", 30_000),
        _of("knapsack", "dp", INPUTS / "knapsack-14.txt", 5000, all_optima=True),
    ]
    _compare("Knapsack", searches)


def ilp(setup: Setup) -> None:
    searches = [
        _of("ilp", "hybrid", INPUTS / "ilp-18x3.mps", 200),
        _of("ilp", "lp", setup.instances / "ilp/mps/lseu.mps", 300),
        _of("ilp", "lp", INPUTS / "mixed.lp", 300),
        _of("ilp", "lp", INPUTS / "ilp-6x1.mps", 300, all_optima=True),
        _of("ilp", "additive", INPUTS / "ilp-14x3.mps", 5000),
        _of("ilp", "cuts", INPUTS / "ilp-7x2.mps", 100),
    ]
    _compare("Integer programs", searches)


def own(setup: Setup) -> None:
    """Long enough for `auto` to run beams and rounds, and to fill its allowance."""
    jobs, pick = runpy.run_path(str(INPUTS / "jobs.py")), runpy.run_path(str(ROOT / "examples/pick.py"))
    assign = runpy.run_path(str(ROOT / "examples/assign.py"))
    searches = [
        ("plain tardiness", jobs["plain"](0, 14), 20_000, {}),
        ("plain tardiness, no dominance", jobs["plain"](3, 14), 20_000, {"without": "dominance"}),
        ("plain tardiness", jobs["plain"](1, 9), 20_000, {"all_optima": True}),
        ("plain knapsack", pick["sample"](200), 20_000, {}),
        ("compiled tardiness", jobs["compiled"](0, 15), 100_000, {}),
        ("compiled tardiness, no dominance", jobs["compiled"](3, 15), 200_000, {"without": "dominance"}),
        ("compiled tardiness", jobs["compiled"](1, 9), 20_000, {"all_optima": True}),
        ("compiled assignment", assign["sample"](25), 100_000, {}),
    ]
    _compare("Users' problems", searches)


PARTS = [flowshop, jobshop, tsp, tsptw, knapsack, ilp, own]

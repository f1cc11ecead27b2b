"""The rule `auto`: users' problems against DIDPPy, and proofs and bounds against the named rules."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import didppy as dp

import tpstream

from .common import Setup, fastest, ours, require_right, row, table, timed, warm_up
from .flowshop import taillard
from .models import assembly_line, open_stacks, tardiness

SECONDS = 10
OPEN = {tardiness: (40, 60, 100), assembly_line: (100, 150, 200), open_stacks: (70, 85, 100)}
PROVABLE = {tardiness: (22, 25, 28), assembly_line: (30, 35, 50), open_stacks: (45, 50, 55)}
ROOT = Path(__file__).parent.parent
_ONE_RUN = """
import json, re, tpstream
from benchmarks.models import {module} as model
tpstream.solve(model.{kind}.sample(5))
result = tpstream.solve(model.{kind}.sample({size}), budget=tpstream.Budget(time={seconds}))
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([result.objective, result.bound, int(peak) * 1024 // 10**6]))
"""


def _name(module, size: int) -> str:
    return f"{module.__name__.rpartition('.')[2].replace('_', ' ')} {size}"


def _theirs(solver, module, size: int, seconds: float):
    operator = dp.FOperator.Max if module is open_stacks else dp.FOperator.Plus
    search = solver(module.Plain.sample(size).model(), time_limit=seconds, quiet=True, f_operator=operator)
    return timed(search.search)


def _alone(module, kind: str, size: int) -> list:
    """In a process of its own, for its peak memory: the value, the bound and the megabytes."""
    code = _ONE_RUN.format(module=module.__name__.rpartition(".")[2], kind=kind, size=size, seconds=SECONDS)
    return json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT))


def solutions(setup: Setup) -> None:
    ours_columns = [f"{kind}{column}" for kind in ("plain", "compiled") for column in ("", " bound", " MB")]
    table(f"After {SECONDS} s", "problem", "CABS", "LNBS", "their bound", *ours_columns)
    for module, sizes in OPEN.items():
        tpstream.solve(module.Compiled.sample(5))  # compiling has its own peak of memory
        for size in sizes:
            cabs, lnbs = (_theirs(solver, module, size, SECONDS)[0] for solver in (dp.CABS, dp.LNBS))
            own = [cell for kind in ("Plain", "Compiled") for cell in _alone(module, kind, size)]
            row(_name(module, size), cabs.cost, lnbs.cost, max(cabs.best_bound, lnbs.best_bound), *own)


def proofs(setup: Setup) -> None:
    """A dash means no proof within the limit."""
    columns = ["CABS", "LNBS", "compiled auto", "compiled depth", "plain auto", "plain depth"]
    table(f"Seconds to a proof, up to {SECONDS}", "problem", "optimum", *columns)
    for module, sizes in PROVABLE.items():
        tpstream.solve(module.Compiled.sample(5))
        for size in sizes:
            theirs = [_theirs(solver, module, size, SECONDS) for solver in (dp.CABS, dp.LNBS)]
            runs = [(found.cost, seconds) if found.is_optimal else None for found, seconds in theirs]
            for kind in module.Compiled, module.Plain:
                own = [ours(kind.sample(size), SECONDS, select=rule) for rule in ("auto", "depth")]
                runs += [(result.objective, seconds) if result.status == "optimal" else None for result, seconds in own]
            optima = {run[0] for run in runs if run}
            if len(optima) > 1:
                raise SystemExit(f"{_name(module, size)}: the proofs disagree: {optima}")
            row(_name(module, size), next(iter(optima), None), *(run and run[1] for run in runs))


def examples(setup: Setup) -> None:
    sys.path[:0] = [str(ROOT), str(ROOT / "tests")]
    import toys

    from examples import assign, pick, queens

    table("Seconds to a proof, the examples and the tests' problems, best of 3", "problem", "auto", "depth", "ratio")
    for name, problem, keywords in [
        ("queens 10, all", queens.Queens(10), {"all_optima": True}),
        ("queens 17", queens.Queens(17), {}),
        ("pick 60", pick.sample(60), {}),
        ("assign 13", assign.sample(13), {}),
        ("plain knapsack 60", toys.plain(1, 60), {}),
        ("compiled knapsack 62", toys.compiled(1, 62, 10**6), {}),
        ("plain full tree", toys.Binary(17), {}),
        ("compiled full tree", toys.CompiledBinary(23), {}),
    ]:
        ours(problem, 0.1, **keywords)
        (_, auto), (_, depth) = fastest(
            *(partial(ours, problem, select=rule, **keywords) for rule in ("auto", "depth"))
        )
        row(name, auto, depth, auto / depth)


def flow_shops(setup: Setup) -> None:
    warm_up("flowshop")
    table("Flow shop bounds", "instance", "best after 2 s", "auto after 5 s", "best known")
    for number in 17, 21, 22, 23, 42, 51, 54:
        problem, optimum = taillard(setup, number)
        row(f"ta{number:03}", ours(problem, 2, select="best")[0].bound, ours(problem, 5)[0].bound, optimum)
    table("Flow shop proofs", "instance", "auto s", "depth s", "ratio")
    ratios = []
    for number in 17, 22, 28, 29, 30:
        problem, optimum = taillard(setup, number)
        (result, auto), (_, depth) = (ours(problem, select=rule) for rule in ("auto", "depth"))
        require_right(f"ta{number:03}", result, optimum)
        ratios.append(auto / depth)
        row(f"ta{number:03}", auto, depth, ratios[-1])
    row("geometric mean", "", "", geometric_mean(ratios))


PARTS = [solutions, proofs, examples, flow_shops]

"""The TSP against CP-SAT's circuit model: time to a proof, how many are proved, and large instances on a clock."""

import math
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from ortools.sat.python import cp_model

from tpstream.problem import Value
from tpstream.problems import make_problem, read_instance
from tpstream.problems.tsp.costs import cost, costs_of
from tpstream.problems.tsp.instance import Tsp

from .common import Setup, ours, require_right, row, table, timed, warm_up

TIMED = ("att48", "berlin52", "st70", "kroA100", "ch130", "ft53", "ftv70", "kro124p")
LARGE = ("pcb442", "att532", "pr1002")
MOST_CITIES = 130
PEER_WORKERS = 8


class Outcome(NamedTuple):
    proved: bool
    objective: Value | None
    bound: Value | None
    seconds: float

    @property
    def time(self) -> float | str:
        return self.seconds if self.proved else f"> {self.seconds:.0f}"


def _path(setup: Setup, name: str) -> Path:
    (path,) = (setup.instances / "tsp").glob(f"{name}.*tsp")
    return path


def _ours(setup: Setup, path: Path, limit: float) -> Outcome:
    result, seconds = ours(make_problem("tsp", read_instance("tsp", path)), limit)
    optimum = setup.published(path)
    require_right(path.stem, result, optimum, tolerance=0)
    if optimum is not None and result.bound is not None and result.bound > optimum:
        raise SystemExit(f"{path.stem}: the bound {result.bound} is past the published optimum {optimum}")
    return Outcome(result.status == "optimal", result.objective, result.bound, seconds)


def _circuit(tsp: Tsp) -> cp_model.CpModel:
    model, costs, cities = cp_model.CpModel(), costs_of(tsp), range(len(tsp.numbers))
    arcs = [(tail, head, model.new_bool_var("")) for tail in cities for head in cities if tail != head]
    lengths = [cost(costs, tail, head + costs.nodes - costs.cities) for tail, head, _ in arcs]
    model.add_circuit(arcs)
    model.minimize(cp_model.LinearExpr.weighted_sum([used for *_, used in arcs], lengths))
    return model


def _peer(path: Path, limit: float) -> Outcome:
    """Its model is built before its clock starts."""
    model, solver = _circuit(read_instance("tsp", path)), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = PEER_WORKERS, limit
    status, seconds = timed(lambda: solver.solve(model))
    objective = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Outcome(status == cp_model.OPTIMAL, objective, solver.best_objective_bound, seconds)


def speed(setup: Setup, limit: float = 300) -> None:
    """A run that proves nothing counts as the time that it took."""
    warm_up("tsp")
    table(
        f"TSP: seconds to a proof, against CP-SAT with {PEER_WORKERS} workers",
        "instance",
        "tpstream",
        "CP-SAT",
        "ratio",
    )
    times = []
    for name in TIMED:
        own, peer = _ours(setup, _path(setup, name), limit), _peer(_path(setup, name), limit)
        times.append((own.seconds, peer.seconds, peer.seconds / own.seconds))
        row(name, own.time, peer.time, times[-1][-1])
    row("geometric mean", *map(geometric_mean, zip(*times, strict=True)))


def proofs(setup: Setup, limit: float = 60) -> None:
    warm_up("tsp")
    sizes = {path: len(read_instance("tsp", path).numbers) for path in sorted((setup.instances / "tsp").glob("*tsp"))}
    title = f"TSP: seconds to a proof on every instance of up to {MOST_CITIES} cities, with {limit:g} s each"
    table(title, "instance", "cities", "tpstream", "CP-SAT")
    outcomes = []
    for path in sorted((path for path in sizes if sizes[path] <= MOST_CITIES), key=sizes.__getitem__):
        outcomes.append((_ours(setup, path, limit), _peer(path, limit)))
        row(path.stem, sizes[path], *(outcome.time for outcome in outcomes[-1]))
    solvers = list(zip(*outcomes, strict=True))
    row("geometric mean", None, *(geometric_mean(run.seconds for run in runs) for runs in solvers))
    row("proved", None, *(f"{sum(run.proved for run in runs)} of {len(runs)}" for runs in solvers))


def _off(value: Value | None, optimum: float | None) -> str | None:
    if value is None or optimum is None or not math.isfinite(value):
        return None
    return f"{float(value):,.0f} ({value / optimum - 1:+.2%})"


def large(setup: Setup, limit: float = 10) -> None:
    warm_up("tsp")
    columns = ("instance", "optimum", "tpstream's tour", "tpstream's bound", "CP-SAT's tour", "CP-SAT's bound")
    table(f"TSP: large instances after {limit:g} s", *columns)
    for name in LARGE:
        path = _path(setup, name)
        optimum, runs = setup.published(path), (_ours(setup, path, limit), _peer(path, limit))
        row(name, optimum, *(_off(value, optimum) for run in runs for value in (run.objective, run.bound)))


PARTS = [speed, proofs, large]

"""The TSP's time to a proof: against CP-SAT's circuit model, on every instance, and by method."""

import math
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from tpstream.problem import Value
from tpstream.problems.tsp import TspFamily
from tpstream.problems.tsp.costs import distances_between
from tpstream.problems.tsp.instance import Tsp

from .common import Setup, make_problem, ours, read_instance, require_right, row, table, timed, warm_up

TIMED = ("att48", "berlin52", "st70", "kroA100", "ch130", "ft53", "ftv70", "kro124p")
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


def _warm_up() -> None:
    for method in TspFamily.methods:
        warm_up("tsp", method)


def _ours(setup: Setup, path: Path, limit: float, method: str | None = None) -> Outcome:
    result, seconds = ours(make_problem("tsp", read_instance("tsp", path), method), limit)
    optimum = setup.published(path)
    require_right(path.stem, result, optimum, tolerance=0)
    if optimum is not None and result.bound is not None and result.bound > optimum:
        raise SystemExit(f"{path.stem}: the bound {result.bound} is past the published optimum {optimum}")
    return Outcome(result.status == "optimal", result.objective, result.bound, seconds)


def _circuit(tsp: Tsp) -> cp_model.CpModel:
    model, cities = cp_model.CpModel(), range(len(tsp.numbers))
    distances = distances_between(tsp, np.array(cities)).tolist()
    arcs = [(tail, head, model.new_bool_var("")) for tail in cities for head in cities if tail != head]
    lengths = [distances[tail][head] for tail, head, _ in arcs]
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
    _warm_up()
    table(
        f"Seconds to a proof, against CP-SAT with {PEER_WORKERS} workers",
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


def _sizes(setup: Setup) -> dict[Path, int]:
    sizes = {path: len(read_instance("tsp", path).numbers) for path in sorted((setup.instances / "tsp").glob("*tsp"))}
    return dict(sorted(sizes.items(), key=lambda pair: pair[1]))


def proofs(setup: Setup, limit: float = 60) -> None:
    _warm_up()
    table(f"Every instance, {limit:g} s each", "instance", "cities", "method", "s", "tour", "bound")
    sizes, outcomes = _sizes(setup), {}
    for path, cities in sizes.items():
        own = outcomes[path] = _ours(setup, path, limit)
        open_ends = [None if own.proved else _off(value, setup.published(path)) for value in (own.objective, own.bound)]
        row(path.stem, cities, TspFamily(read_instance("tsp", path)).suitable_methods()[0], own.time, *open_ends)
    print()
    for fewest, most in (1, 320), (321, 600), (601, 1100):
        runs = [outcomes[path] for path in sizes if fewest <= sizes[path] <= most]
        times = [run.seconds for run in runs if run.proved]
        print(f"- {fewest} to {most} cities: {len(times)} of {len(runs)} proved, within {max(times, default=0):.1f} s.")


def methods(setup: Setup, limit: float = 5) -> None:
    """What the default is chosen by."""
    _warm_up()
    table(
        f"The methods: geometric mean of the seconds to a proof, up to {limit:g}",
        "cities",
        "instances",
        *TspFamily.methods,
    )
    sizes = _sizes(setup)
    for fewest, most in (1, 39), (40, 59), (60, 109), (110, 160):
        paths = [path for path in sizes if fewest <= sizes[path] <= most]
        times = ([_ours(setup, path, limit, method).seconds for path in paths] for method in TspFamily.methods)
        row(f"{fewest} to {most}", len(paths), *map(geometric_mean, times))


def _off(value: Value | None, optimum: float | None) -> str | None:
    if value is None or optimum is None or not math.isfinite(value):
        return None
    return f"{float(value):,.0f} ({value / optimum - 1:+.2%})"


PARTS = [speed, proofs, methods]

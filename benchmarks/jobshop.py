"""Job shops beside CP-SAT with 8 workers, and hard ones alone. No time includes reading a file or stating a model."""

import json
import os
import subprocess
import tempfile
from itertools import pairwise
from statistics import geometric_mean
from typing import NamedTuple

from ortools.sat.python import cp_model

from tpstream import Event
from tpstream.problems.jobshop.instance import JobShop
from tpstream.values.wording import forecast

from .common import COMMAND, Setup, make_problem, ours, read_instance, require_right, row, table, timed, warm_up

LIMIT, SHORT_LIMIT, LONG_LIMIT = 60, 10, 300
LEGS, LEG_SECONDS = 6, 600


def _series(prefix: str, first: int, last: int) -> list[str]:
    return [f"{prefix}{number:02}" for number in range(first, last + 1)]


TEN_BY_TEN = ["ft10", *_series("la", 16, 20), *_series("orb", 1, 10), "abz5", "abz6"]
FIVE_MACHINES = ["ft20", *_series("la", 1, 15)]
MEDIUM = [*_series("la", 21, 40), *_series("ta", 1, 10)]
LARGE = ["abz7", "ta41", "ta71"]
HARD = ["la29", "abz7", "ta12", "ta17", "ta28", "swv01", "swv02"]


class Outcome(NamedTuple):
    value: int | None
    bound: int | None
    seconds: float

    @property
    def proved(self) -> bool:
        return self.value is not None and self.value == self.bound


def _cp_sat(shop: JobShop, limit: float) -> Outcome:
    model, times = cp_model.CpModel(), shop.times.tolist()
    horizon = sum(times)
    starts = [model.new_int_var(0, horizon - time, "") for time in times]
    makespan = model.new_int_var(0, horizon, "")
    for job in shop.by_job(range(len(times))):
        for one, other in pairwise(job):
            model.add(starts[other] >= starts[one] + times[one])
    model.add_max_equality(makespan, [starts[job[-1]] + times[job[-1]] for job in shop.by_job(range(len(times)))])
    for machine in range(len(shop.machine_names)):
        own = (shop.machines == machine).nonzero()[0]
        model.add_no_overlap([model.new_fixed_size_interval_var(starts[one], times[one], "") for one in own])
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, limit
    status, seconds = timed(lambda: solver.solve(model))
    value = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Outcome(value, round(solver.best_objective_bound), seconds)


def _compare(setup: Setup, title: str, names: list[str], limit: float) -> None:
    warm_up("jobshop")
    columns = ("value", "bound", "s")
    sides = (f"{side}, {column}" for side in ("ours", "CP-SAT") for column in columns)
    table(f"Job shop: {title}, {limit} s each", "instance", "published", *sides, "speed-up")
    pairs = []
    for name in names:
        path = setup.instances / "jobshop" / name
        shop, published = read_instance("jobshop", path), setup.published(path)
        result, seconds = ours(make_problem("jobshop", shop), limit)
        require_right(name, result, published)
        own, peer = Outcome(result.objective, result.bound, seconds), _cp_sat(shop, limit)
        pairs.append((own, peer))
        row(name, published and int(published), *own, *peer, peer.seconds / own.seconds)
    proofs = [sum(outcome.proved for outcome in side) for side in zip(*pairs, strict=True)]
    speed_up = geometric_mean(peer.seconds / own.seconds for own, peer in pairs)
    print(f"\nOf {len(names)}, we proved {proofs[0]} and CP-SAT {proofs[1]}.", end=" ")
    print(f"Geometric mean of the speed-up: {speed_up:.3g}, an unproved run counted as it ended.")


def ten_by_ten(setup: Setup) -> None:
    _compare(setup, "10 jobs on 10 machines", TEN_BY_TEN, LIMIT)


def five_machines(setup: Setup) -> None:
    _compare(setup, "5 machines", FIVE_MACHINES, LIMIT)


def medium(setup: Setup) -> None:
    _compare(setup, "150 to 300 operations", MEDIUM, LIMIT)


def large(setup: Setup) -> None:
    _compare(setup, "300 to 2,000 operations", LARGE, SHORT_LIMIT)


def _solve(setup: Setup, name: str, folder: str, *options: str, python: str = COMMAND[0]) -> Event:
    """The last event of a command. It runs in `folder`, so that it imports its own tpstream and not this one."""
    path = setup.instances / "jobshop" / name
    words = [python, *COMMAND[1:], "solve", "jobshop", str(path), *options, "--stream", "events", "-q"]
    last = Event(**json.loads(subprocess.check_output(words, cwd=folder).splitlines()[-1]))
    published = setup.published(path)
    require_right(name, last, published)
    if published and last.bound > published:
        raise SystemExit(f"{name}: the bound {last.bound} is above the published {published}")
    return last


def _alone(setup: Setup, name: str, python: str = COMMAND[0]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        last = _solve(setup, name, folder, "--time", f"{LONG_LIMIT}s", "--no-checkpoint", python=python)
    return Outcome(last.objective, last.bound, last.elapsed)


def hard(setup: Setup) -> None:
    """TPSTREAM_OLDER may name the Python of an older installation, which is then timed too."""
    older = os.environ.get("TPSTREAM_OLDER")
    columns = ["value", "bound", "s"]
    columns += [*(f"older, {column}" for column in columns), "speed-up"] if older else []
    table(f"Job shop: hard proofs on one core, {LONG_LIMIT} s each", "instance", *columns)
    ratios = []
    for name in HARD:
        own = _alone(setup, name)
        if older:
            before = _alone(setup, name, older)
            ratios.append(before.seconds / own.seconds)
            row(name, *own, *before, ratios[-1])
        else:
            row(name, *own)
    if ratios:
        print(f"\nGeometric mean of the speed-up: {geometric_mean(ratios):.3g}, an unproved run counted as it ended.")


def ta11_to_ta21(setup: Setup) -> None:
    columns = "instance", "published", "value", "bound", "s", "gap, %"
    table(f"Job shop: ta11 to ta21 on one core, {LONG_LIMIT} s each", *columns)
    names, proofs = _series("ta", 11, 21), 0
    for name in names:
        own, published = _alone(setup, name), setup.published(setup.instances / "jobshop" / name)
        proofs += own.proved
        row(name, published and int(published), *own, 100 * (1 - own.bound / own.value))
    print(f"\nOf {len(names)}, we proved {proofs}.")


def ta30(setup: Setup) -> None:
    """An open instance. Each leg is a new process, which resumes from the checkpoint of the one before."""
    table("Job shop: ta30 with two workers, resumed after each row", "min", "value", "bound", "steps", "forecast")
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(LEGS):
            options = f"--time {LEG_SECONDS}s --workers 2 --seed 1 --checkpoint run.tps"
            last = _solve(setup, "ta30", folder, *options.split())
            row(round(last.elapsed / 60), last.objective, last.bound, f"{last.steps:,}", forecast(last.remaining))


PARTS = [ten_by_ten, five_machines, medium, large, hard, ta11_to_ta21, ta30]

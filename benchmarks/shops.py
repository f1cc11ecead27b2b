"""Flexible and generated real shops beside CP-SAT with 8 workers. Neither side's time includes stating the model."""

import io
import json
import random
import resource
import subprocess
import tempfile
from itertools import pairwise
from math import inf
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from tpstream.problems.jobshop.instance import FIRST, JobShop
from tpstream.problems.jobshop.verify import evaluate
from tpstream.system.clock import now

from .common import COMMAND, Setup, make_problem, ours, read_instance, require_right, row, table, timed, warm_up

LIMIT, SHORT_LIMIT = 60, 10
#: Jobs, machines, and how many machines an operation may choose from.
SIZES = [(10, 10, 1), (10, 10, 2), (15, 10, 1), (20, 10, 2), (20, 15, 1), (30, 10, 1), (30, 20, 2), (50, 10, 1)]
SIZES += [(50, 20, 2), (100, 20, 1)]
_FAMILIES, _DAY, _SHIFT = 6, 1440, 960


def generate(jobs: int, machines: int, choices: int, seed: int = 0) -> dict[str, str]:
    """A plan in minutes, with weighted due dates, changeovers between families, two shifts a day and repairs."""
    rng, plan = random.Random(seed), ["job,step,machine,duration,family,release,due,weight"]
    span = (50 + 15) * (jobs + machines) * _DAY / _SHIFT
    for job in range(jobs):
        family, release, weight = rng.randrange(_FAMILIES), rng.randrange(int(span / 5)), rng.choice((1, 2, 2, 4))
        due = release + int(50 * machines + rng.uniform(0.05, 0.5) * span)
        for step, machine in enumerate(rng.sample(range(machines), machines), 1):
            time, others = rng.randint(1, 99), rng.sample(range(1, machines), rng.randrange(choices))
            for offset in 0, *others:
                slower = time + rng.randint(0, time // 2) * (offset > 0)
                plan.append(
                    f"J{job},{step},M{(machine + offset) % machines},{slower},F{family},{release},{due},{weight}"
                )
    pairs = [(old, new) for old in range(_FAMILIES) for new in range(_FAMILIES) if old != new]
    setups = ["from,to,time", *(f"F{old},F{new},{rng.randint(5, 40)}" for old, new in pairs)]
    downtime = ["machine,start,end,every"]
    for machine in range(machines):
        repair = rng.randrange(int(span))
        downtime += [f"M{machine},{_SHIFT},{_DAY},{_DAY}", f"M{machine},{repair},{repair + rng.randint(30, 180)},"]
    return {"plan": "\n".join(plan), "setups": "\n".join(setups), "downtime": "\n".join(downtime)}


def generated_shop(jobs: int, machines: int, choices: int, seed: int = 0) -> JobShop:
    files = {name: io.StringIO(text) for name, text in generate(jobs, machines, choices, seed).items()}
    shop: JobShop = read_instance("jobshop", files.pop("plan"), objective="tardiness", **files)
    return shop


class Outcome(NamedTuple):
    #: The time and value of each incumbent.
    history: list[tuple[float, float]]
    bound: float | None
    seconds: float

    def at(self, seconds: float) -> float:
        return min((value for time, value in self.history if time <= seconds), default=inf)

    @property
    def proved(self) -> bool:
        return self.at(inf) == self.bound

    def shown(self, *moments: float) -> list[int | None]:
        return [
            None if value is None or value == inf else round(value) for value in (*map(self.at, moments), self.bound)
        ]


def _ours(name: str, shop: JobShop, limit: float, published: float | None = None) -> Outcome:
    history, began = [], now()

    def note(event: Any) -> None:
        if event.objective is not None:
            history.append((now() - began, event.objective))

    result, seconds = ours(make_problem("jobshop", shop), limit, consumers=[note])
    require_right(name, result, published)
    return Outcome(history, result.bound, seconds)


class _Model:
    """Optional intervals and no-overlap, with downtime as fixed intervals and a circuit for a machine's changeovers."""

    def __init__(self, shop: JobShop, horizon: int) -> None:
        self.shop, self.model, self.horizon = shop, cp_model.CpModel(), horizon
        model, self.starts, self.ends, self.chosen, intervals, self._tasks = self.model, [], [], [], [], []
        for first, end in pairwise(shop.first_alternatives.tolist()):
            times = shop.times[first:end].tolist()
            start, finish = (model.new_int_var(0, horizon, "") for _ in range(2))
            length = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
            self._tasks.append(model.new_interval_var(start, length, finish, ""))
            literals = [model.new_bool_var("") for _ in times]
            model.add_exactly_one(literals)
            model.add(length == sum(time * literal for time, literal in zip(times, literals, strict=True)))
            intervals += [
                model.new_optional_fixed_size_interval_var(start, *one, "") for one in zip(times, literals, strict=True)
            ]
            self.starts.append(start)
            self.ends.append(finish)
            self.chosen += literals
        for release, job in zip(shop.releases.tolist(), shop.by_job(range(len(shop.choices))), strict=True):
            model.add(self.starts[job[0]] >= release)
            for one, other in pairwise(job):
                model.add(self.starts[other] >= self.ends[one])
        for machine in range(len(shop.machine_names)):
            own = (shop.machines == machine).nonzero()[0].tolist()
            model.add_no_overlap([*(intervals[one] for one in own), *self._downtime(machine)])
            if len(shop.changeovers):
                self._circuit(own)
        self._objective([self.ends[last - 1] for last in shop.firsts[1:].tolist()])

    def _downtime(self, machine: int) -> list[Any]:
        spans: list[list[int]] = []
        rows = self.shop.downtime[self.shop.downtime[:, 0] == machine, 1:].tolist()
        repeats = (
            (start + by, end + by)
            for start, end, period in rows
            for by in range(0, self.horizon, period or self.horizon)
        )
        for start, end in sorted(repeats):
            if spans and start <= spans[-1][1]:
                spans[-1][1] = max(spans[-1][1], end)
            else:
                spans.append([start, end])
        return [self.model.new_fixed_size_interval_var(start, end - start, "") for start, end in spans]

    def _circuit(self, own: list[int]) -> None:
        shop, model = self.shop, self.model
        times = {(old, new): time for _, old, new, time in shop.changeovers.tolist() if old != FIRST}
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, one in enumerate(own, 1):
            arcs += [
                (0, node, model.new_bool_var("")),
                (node, 0, model.new_bool_var("")),
                (node, node, ~self.chosen[one]),
            ]
            for next_node, other in enumerate(own, 1):
                if other != one:
                    arcs.append((node, next_node, model.new_bool_var("")))
                    ready = self.ends[shop.operation_of[one]] + times.get((shop.families[one], shop.families[other]), 0)
                    model.add(self.starts[shop.operation_of[other]] >= ready).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)

    def _objective(self, ends: list[Any]) -> None:
        shop, model = self.shop, self.model
        if shop.objective == "tardiness":
            late = [model.new_int_var(0, self.horizon, "") for _ in ends]
            for own, end, due in zip(late, ends, shop.dues.tolist(), strict=True):
                model.add_max_equality(own, [0, end - due])
            model.minimize(sum(weight * own for weight, own in zip(shop.weights.tolist(), late, strict=True)))
            return
        makespan = model.new_int_var(0, self.horizon, "")
        model.add_max_equality(makespan, ends)
        if len(shop.choices) < len(shop.times):  # redundant, for its bounds
            model.add_cumulative(self._tasks, [1] * len(self._tasks), len(shop.machine_names))
            for machine in range(len(shop.machine_names)):
                own = (shop.machines == machine).nonzero()[0].tolist()
                model.add(sum(int(shop.times[one]) * self.chosen[one] for one in own) <= makespan)
        model.minimize(makespan)


class _History(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.found.append((self.wall_time, self.objective_value))


def _cp_sat(shop: JobShop, limit: float) -> Outcome:
    """Its horizon is twice the makespan of our first schedule. Our verifier must accept its answer."""
    first = make_problem("jobshop", shop, "general").solution_before_compiling()
    stated = _Model(shop, 2 * (max(job[-1] for job in first.x["starts"]) + int(shop.times.max())))
    solver, history = cp_model.CpSolver(), _History()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, limit
    _, seconds = timed(lambda: solver.solve(stated.model, history))
    if history.found:
        chosen = [number for number, literal in enumerate(stated.chosen) if solver.value(literal)]
        value = evaluate(shop, shop.answer([*map(solver.value, stated.starts)], chosen))
        assert value <= round(solver.objective_value), (value, solver.objective_value)
        history.found.append((history.found[-1][0], value))  # after presolve, its own figure can be too high
    return Outcome([(time, round(value)) for time, value in history.found], round(solver.best_objective_bound), seconds)


def _as_good(pairs: list[tuple[Outcome, Outcome]]) -> str:
    count = sum(own.at(SHORT_LIMIT) <= peer.at(SHORT_LIMIT) for own, peer in pairs)
    return f"After {SHORT_LIMIT} s our schedule was as good or better on {count} of {len(pairs)}."


def flexible(setup: Setup) -> None:
    warm_up("jobshop", "general")
    sides = (f"{side}, {column}" for side in ("ours", "CP-SAT") for column in ("at 10 s", "value", "bound", "s"))
    table(f"Flexible job shop: {LIMIT} s each", "instance", "published", *sides, "speed-up")
    pairs, excess = [], []
    for path in sorted((setup.instances / "flexible").glob("*.fjs")):
        shop, published = read_instance("jobshop", path), setup.published(path)
        own, peer = _ours(path.stem, shop, LIMIT, published), _cp_sat(shop, LIMIT)
        pairs.append((own, peer))
        excess += [[side.at(SHORT_LIMIT) / published - 1 for side in (own, peer)]] if published else []
        cells = (cell for side in (own, peer) for cell in (*side.shown(SHORT_LIMIT, inf), side.seconds))
        row(path.stem, published and int(published), *cells, peer.seconds / own.seconds)
    proofs = [sum(outcome.proved for outcome in side) for side in zip(*pairs, strict=True)]
    ratios = [peer.seconds / own.seconds for own, peer in pairs if own.proved or peer.proved]
    print(f"\nOf {len(pairs)}, we proved {proofs[0]} and CP-SAT {proofs[1]}.", end=" ")
    print(
        f"Geometric mean of the speed-up on the {len(ratios)} that either proved: {geometric_mean(ratios):.3g},",
        end=" ",
    )
    print(f"an unproved run counted as it ended. {_as_good(pairs)}", end=" ")
    ours_above, peer_above = map(mean, zip(*excess, strict=True))
    print(f"It was {ours_above:.2%} above the best known on average, and CP-SAT's {peer_above:.2%}.")


def generated(setup: Setup) -> None:
    warm_up("jobshop", "general")
    sides = (f"{side}, {column}" for side in ("ours", "CP-SAT") for column in ("value", "bound", "first schedule, s"))
    table(f"Weighted tardiness with setups and downtime: {SHORT_LIMIT} s each", "jobs x machines", "choices", *sides)
    pairs = []
    for jobs, machines, choices in SIZES:
        shop = generated_shop(jobs, machines, choices)
        pairs.append((_ours("", shop, SHORT_LIMIT), _cp_sat(shop, SHORT_LIMIT)))
        cells = (
            cell for side in pairs[-1] for cell in (*side.shown(inf), side.history[0][0] if side.history else None)
        )
        row(f"{jobs} x {machines}", f"up to {choices}", *cells)
    print(f"\n{_as_good(pairs)}")


def largest(setup: Setup) -> None:
    """The whole command, with reading and saving."""
    warm_up("jobshop", "general")
    table(
        "10,000 operations with setups and downtime: --time 10s", "first schedule, s", "first value", "value", "s", "MB"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, text in generate(500, 20, 2).items():
            Path(folder, f"{name}.csv").write_text(text)
        words = "solve jobshop plan.csv --objective tardiness --setups setups.csv --downtime downtime.csv --time 10s"
        began, seen = now(), []
        with subprocess.Popen(
            [*COMMAND, *words.split(), "--stream", "events", "-q"], cwd=folder, stdout=subprocess.PIPE
        ) as run:
            for line in run.stdout or ():
                if (value := json.loads(line).get("objective")) is not None:
                    seen.append((now() - began, value))
    row(*seen[0], seen[-1][1], now() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)


PARTS = [flexible, generated, largest]

"""The forecast against the time that runs really took. docs/methods/forecast.md has the results."""

import random
from collections.abc import Iterator
from statistics import mean
from time import process_time, thread_time
from typing import Any, NamedTuple
from unittest.mock import patch

import tpstream
from tpstream.forecast import Forecast
from tpstream.values.wording import forecast

from .common import Setup, row, table
from .models import open_stacks, tardiness

SHORTEST, LONGEST, HOPELESS_SECONDS = 10, 45, 10
FACTOR = 3


class Watched(NamedTuple):
    #: Progress events, each with its time.
    events: list[tuple[float, tpstream.Event]]
    seconds: float
    forecast_seconds: float
    ended: bool


def watch(problem: Any, limit: float) -> Watched:
    """On the process's CPU clock, the forecast's included, so that other work on the machine does not count."""
    events, costs, observe = [], [], Forecast.observe

    def timed_observe(*arguments: Any) -> None:
        before = thread_time()
        observe(*arguments)
        costs.append(thread_time() - before)

    def note(event: tpstream.Event) -> bool:
        if event.event == "progress":
            events.append((process_time() - began, event))
        return process_time() - began > limit

    tpstream.solve(problem, budget=tpstream.Budget(steps=1))  # compiles
    with patch("tpstream.forecast.now", process_time), patch.object(Forecast, "observe", timed_observe):
        began = process_time()
        result = tpstream.solve(problem, consumers=[note])
    return Watched(events, process_time() - began, sum(costs), result.stop == "complete")


def calibrate(title: str, problems: Iterator[tuple[str, Any]]) -> None:
    table(title, "instance", "s", "within 3x, %", "too short, %", "too long, %", "none, %", "worst factor", "cost, %")
    scored = []
    for name, problem in problems:
        run = watch(problem, LONGEST)
        if not run.ended or run.seconds < SHORTEST:
            row(f"{name}: not scored", run.seconds, *[None] * 6)
            continue
        middle = [(at, event.remaining) for at, event in run.events if 0.05 <= at / run.seconds <= 0.9]
        ratios = [remaining / (run.seconds - at) for at, remaining in middle if remaining]
        short, long = sum(ratio < 1 / FACTOR for ratio in ratios), sum(ratio > FACTOR for ratio in ratios)
        counts = len(ratios) - short - long, short, long, len(middle) - len(ratios)
        scored.append([100 * count / len(middle) for count in counts])
        worst = max((max(ratio, 1 / ratio) for ratio in ratios), default=None)
        row(name, run.seconds, *map(round, scored[-1]), worst, 100 * run.forecast_seconds / run.seconds)
    if scored:
        row("mean", "", *(round(mean(column)) for column in zip(*scored, strict=True)), "", "")


def files(setup: Setup, family: str, *names: str) -> Iterator[tuple[str, Any]]:
    return ((name, tpstream.load(family, setup.instances / family / name)) for name in names)


def flowshop(setup: Setup) -> None:
    calibrate("Flow shops", files(setup, "flowshop", "tfs022.txt", "tfs024.txt", "tfs025.txt"))


def random_shop(jobs: int, machines: int, seed: int) -> tuple[str, Any]:
    """As Taillard's: times from 1 to 99, and random routes."""
    draw = random.Random(seed)
    routes = [[(m, draw.randint(1, 99)) for m in draw.sample(range(machines), machines)] for _ in range(jobs)]
    rows = [{"job": job, "machine": m, "duration": time} for job, route in enumerate(routes) for m, time in route]
    return f"random {jobs} x {machines}, seed {seed}", tpstream.load("jobshop", rows)


def jobshop(setup: Setup) -> None:
    calibrate("Job shops", (random_shop(20, 15, seed) for seed in range(100, 106)))


def random_cities(count: int, seed: int) -> tuple[str, Any]:
    draw = random.Random(seed)
    rows = [{"x": draw.randrange(10_000), "y": draw.randrange(10_000)} for _ in range(count)]
    return f"random {count} cities, seed {seed}", tpstream.load("tsp", rows)


def tsp(setup: Setup) -> None:
    calibrate("Tours", (random_cities(1000, seed) for seed in range(100, 107)))


def plain(setup: Setup) -> None:
    samples = [(open_stacks, 50, 102), (tardiness, 28, 102), (tardiness, 28, 100)]
    named = (
        (f"{model.__name__.rpartition('.')[2]} {size}, seed {seed}", model.Plain.sample(size, seed))
        for model, size, seed in samples
    )
    calibrate("Plain problems", named)


def hopeless(setup: Setup) -> None:
    table(f"Runs that need hours or years, over {HOPELESS_SECONDS} s", "instance", "greatest done, %", "last words")
    problems = [
        *files(setup, "jobshop", "abz8"),
        *files(setup, "flowshop", "tfs051.txt"),
        random_cities(5000, 100),
    ]
    for name, problem in problems:
        events = watch(problem, HOPELESS_SECONDS).events
        done = max((at / (at + event.remaining) for at, event in events if event.remaining), default=0.0)
        row(name, 100 * done, forecast(events[-1][1].remaining) or None)


PARTS = [flowshop, jobshop, tsp, plain, hopeless]

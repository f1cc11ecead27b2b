"""What the benchmarks share: the instances, the stopwatch and Markdown tables."""

import csv
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import tpstream
from tpstream.problems import family_named, open_input, read_source
from tpstream.reading.source import Source
from tpstream.system.clock import now

Answer = TypeVar("Answer")
COMMAND = [sys.executable, "-m", "tpstream_cli"]


@dataclass(frozen=True)
class Setup:
    instances: Path
    pbb: Path | None = None
    knapsacksolver: Path | None = None

    @cached_property
    def _optima(self) -> dict[tuple[str, str], str]:
        with open(self.instances / "optima.csv") as file:
            return {(f"{row['family']}/{row['file']}", row["instance"]): row["optimum"] for row in csv.DictReader(file)}

    def published(self, path: Path, instance: str = "") -> float | None:
        """The optimum or best known value."""
        value = self._optima.get((str(path.relative_to(self.instances)), instance))
        return float(value) if value else None


def timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    """Wall time, less any spent compiling."""
    began = now()
    return work(), now() - began


def fastest(*runs: Callable[[], tuple[Any, float]]) -> list[tuple[Any, float]]:
    """The best of three for each. They take turns, so that a busy spell of the machine hits all alike."""
    rounds = [[run() for run in runs] for _ in range(3)]
    return [min(tries, key=lambda done: done[1]) for tries in zip(*rounds, strict=True)]


def read_instance(family: str, data: Any, **options: Any) -> Any:
    return read_source(family, open_input(family, data, **options)).instance


def make_problem(family: str, instance: Any, method: str | None = None) -> Any:
    return family_named(family)(instance).problem(method)


def warm_up(family: str, method: str | None = None) -> None:
    """Import and load compiled code, as a peer is imported before its clock starts."""
    for sample in family_named(family).samples:
        tpstream.solve(make_problem(family, family_named(family).read(Source("sample", sample)), method))


def ours(problem: Any, limit: float | None = None, **keywords: Any) -> tuple[tpstream.Result, float]:
    return timed(lambda: tpstream.solve(problem, budget=tpstream.Budget(time=limit), **keywords))


def require_right(name: str, result: tpstream.Result, optimum: float | None, tolerance: float = 1e-6) -> None:
    """A fast wrong proof must stop the benchmark."""
    if optimum is not None and result.status == "optimal":
        assert result.objective is not None
        if abs(result.objective - optimum) > tolerance * max(1, abs(optimum)):
            raise SystemExit(f"{name}: proved {result.objective}, but the published optimum is {optimum}")


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(_cell, cells)) + " |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 100 else f"{value:,.0f}"
    return "-" if value is None else str(value)

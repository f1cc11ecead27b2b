"""What many tests share: the public instances, and the properties that every problem must have."""

import csv
import io
import json
import os
import random
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import anyio
import pytest
from families import make_problem

import tpstream
from tpstream.problems import open_input, read_source

ROOT = Path(__file__).parent.parent
INSTANCES = Path(os.environ.get("TPSTREAM_INSTANCES", ROOT.parent / "shared/instances"))
RULES = ("depth", "breadth", "best", "cyclic", "auto")
COMMAND = [sys.executable, "-m", "tpstream_cli"]

needs_instances = pytest.mark.skipif(not INSTANCES.is_dir(), reason="set TPSTREAM_INSTANCES to the public instances")


def over_seeds(count, quick):
    """Gives a test its `seeds` in two cases, of which the first `quick` are in the quick tier."""
    rest = pytest.param(range(quick, count), marks=pytest.mark.slow)
    return pytest.mark.parametrize("seeds", [range(quick), rest], ids=["first", "rest"])


@cache
def _optima():
    with open(INSTANCES / "optima.csv") as file:
        return {(f"{row['family']}/{row['file']}", row["instance"]): row["optimum"] for row in csv.DictReader(file)}


def published(file, instance=""):
    """The published optimum of a file, named from INSTANCES, as in jobshop/ft06."""
    return float(_optima()[file, instance])


def source_of(family, text, instance=None, **options):
    file = io.StringIO(text)
    file.name = "input"
    return open_input(family, file, instance=instance, **options)


def read(family, text, instance=None, **options):
    return read_source(family, source_of(family, text, instance, **options)).instance


def problem_from(family, text, method=None, **reading):
    return make_problem(family, read(family, text, **reading), method)


def walk(problem, stop_after=None, **keywords):
    """The steps that a reader sees, leaving after so many, and the result."""

    async def run():
        steps = []
        async with tpstream.Search(problem, **keywords) as search:
            async for step in search.steps():
                steps.append(step)
                if len(steps) == stop_after:
                    break
        return steps, search.result

    return anyio.run(run)


def timeless(result):
    return replace(result, elapsed=0, checkpoint=None, stop=None)


def assert_resumes_exactly(problem, folder, seed=0, most=3000, cuts=4, **keywords):
    """Cut by a step budget or by leaving the loop, at seeded points, and compare with an unbroken run."""
    chance, path = random.Random(seed), Path(folder) / f"resume-{seed}.tps"
    path.unlink(missing_ok=True)
    whole, expected = walk(problem, budget=tpstream.Budget(steps=most), **keywords)
    seen = []
    for cut in [*sorted(chance.randint(0, len(whole)) for _ in range(cuts)), most]:
        count = cut - len(seen)
        by_leaving = count > 0 and cut < most and chance.random() < 0.5
        budget = tpstream.Budget(steps=most - len(seen) if by_leaving else count)
        steps, result = walk(problem, count if by_leaving else None, budget=budget, checkpoint=path, **keywords)
        seen += steps
    assert seen == whole
    assert timeless(result) == timeless(expected)
    return whole


def assert_engines_agree(problem, most=3000, **keywords):
    """A compiled problem takes the same steps when the plain engine drives it."""
    from tpstream.engine.compiled.adapter import as_plain

    if keywords.get("all_optima"):
        problem = problem.for_all_optima()
    budget = tpstream.Budget(steps=most)
    steps, result = walk(problem, budget=budget, **keywords)
    plain_steps, plain_result = walk(as_plain(problem), budget=budget, **keywords)
    assert steps == plain_steps
    assert timeless(result) == timeless(plain_result)


def command(*words, **keywords):
    """Run the command line in a process of its own."""
    keywords.setdefault("capture_output", "stdout" not in keywords)
    return subprocess.run([*COMMAND, *map(str, words)], text=True, timeout=200, **keywords)


def answer(*words, **keywords):
    """The JSON result of a command that must succeed."""
    done = command(*words, "--json", **keywords)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_refused(done, *phrases):
    """Exit status 2, and one line of explanation."""
    assert done.returncode == 2, done.stderr
    (line,) = [line for line in done.stderr.splitlines() if line.startswith("error: ")]
    assert "Traceback" not in done.stderr
    for phrase in phrases:
        assert phrase in line

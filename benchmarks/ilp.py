"""Integer programs beside HiGHS. Neither side's time includes reading the file."""

import os
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

import highspy

import tpstream
from tpstream.problems import load

from .common import Setup, ours, require_right, row, table, timed, warm_up

LIMIT = 60
SHORT_RUN, MOST_SHORT_RUNS = 5, 40
FOR_LP = ("p0033", "p0201", "lseu", "mod008", "enigma", "stein27", "misc03", "flugpl", "egout", "rgn")
FOR_ADDITIVE = ("p0033", "bm23", "stein15", "stein27")


def _file(setup: Setup, name: str) -> Path:
    return setup.instances / "ilp/mps" / f"{name}.mps"


def _highs_once(path: Path, limit: float, **options: Any) -> float | None:
    highspy.Highs.resetGlobalScheduler(True)  # or the count of threads could not change
    highs = highspy.Highs()
    # By default HiGHS stops at a gap of 0.01%, which is not a proof.
    for name, setting in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(limit), **options}.items():
        highs.setOptionValue(name, setting)
    highs.readModel(str(path))
    _, seconds = timed(highs.run)
    return seconds if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@cache
def _highs(path: Path) -> float | None:
    """The seconds to a proof. Where its defaults give one, HiGHS also gets every core, and the faster run counts."""
    seconds = _highs_once(path, LIMIT)
    return seconds and min(seconds, _highs_once(path, seconds, parallel="on", threads=os.cpu_count()) or seconds)


def _compare(setup: Setup, method: str, paths: list[Path]) -> None:
    warm_up("ilp", method)
    table(
        f"Integer programs: {method}", "instance", "status", "value", "bound", "steps", "ours, s", "HiGHS, s", "ratio"
    )
    ratios, proofs = [], 0
    for path in paths:
        if (theirs := _highs(path)) is None:
            row(path.stem, "not run", None, None, None, None, f"> {LIMIT}", None)
            continue
        result, seconds = ours(load("ilp", path, method=method), LIMIT)
        require_right(path.stem, result, setup.published(path))
        ratios.append(seconds / theirs)
        proofs += result.status == "optimal"
        values = (None if value is None else f"{value:.10g}" for value in (result.objective, result.bound))
        row(path.stem, result.status, *values, result.steps, seconds, theirs, ratios[-1])
    print(f"\nProved {proofs} of the {len(ratios)} that HiGHS proves in {LIMIT} s.", end=" ")
    print(
        f"Geometric mean of our time over HiGHS's: {geometric_mean(ratios):.2f}, an unproved run counted as it ended."
    )


def hybrid(setup: Setup) -> None:
    _compare(setup, "hybrid", sorted((setup.instances / "ilp/mps").glob("*.mps")))


def lp(setup: Setup) -> None:
    _compare(setup, "lp", [_file(setup, name) for name in FOR_LP])


def additive(setup: Setup) -> None:
    _compare(setup, "additive", [_file(setup, name) for name in FOR_ADDITIVE])


def resumed(setup: Setup) -> None:
    table(
        f"Integer programs: hybrid in resumed runs of {SHORT_RUN} s", "instance", "status", "runs", "steps", "total, s"
    )
    path, seconds = _file(setup, "misc07"), []
    with TemporaryDirectory() as folder:
        result: tpstream.Result | None = None
        while result is None or (result.stop != "complete" and len(seconds) < MOST_SHORT_RUNS):
            result, taken = ours(load("ilp", path), SHORT_RUN, checkpoint=Path(folder, "run.tps"))
            seconds.append(taken)
    require_right(path.stem, result, setup.published(path))
    row(path.stem, result.status, len(seconds), result.steps, sum(seconds))


PARTS = [hybrid, lp, additive, resumed]

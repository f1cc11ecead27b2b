"""Snapshots that the release of format 1 wrote, for models on which it went wrong."""

import shutil
from pathlib import Path

import pytest
from structlog.testing import capture_logs

import tpstream

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize(
    ("snapshot", "model", "method", "saved", "optimum"),
    [("infeasible", "presolve-infeasible", "hybrid", None, 4), ("cuts-all", "cuts-all", "cuts", 2, 1)],
)
def test_a_false_proof_is_not_repeated(snapshot, model, method, saved, optimum):
    shutil.copy(FILES / f"format-1-{snapshot}.tps", "run.tps")
    before, problem = tpstream.inspect("run.tps"), tpstream.load("ilp", FILES / f"{model}.lp", method=method)
    assert (before.objective, before.active) == (saved, 0)
    with capture_logs() as logs:
        results = [tpstream.solve(problem, checkpoint="run.tps", all_optima=method == "cuts") for _ in range(2)]
    assert [(result.status, result.objective, result.notes) for result in results] == [("optimal", optimum, ())] * 2
    assert ["starts again" in entry["event"] for entry in logs] == [True]


def test_an_unfinished_search_keeps_its_work_and_gets_a_note():
    shutil.copy(FILES / "format-1-unfinished.tps", "run.tps")
    problem = tpstream.load("ilp", FILES / "three-integers.lp")
    assert tpstream.solve(problem, checkpoint="run.tps", budget=tpstream.Budget(steps=0)).steps == 1
    result = tpstream.solve(problem, checkpoint="run.tps")
    assert (result.objective, ["--fresh" in note for note in result.notes]) == (-53, [True])

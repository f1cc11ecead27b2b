"""The default method: who proves what, and the handovers."""

from math import inf

import pytest
from families import make_problem
from problems.ilp.differential import HighsFirst
from problems.ilp.programs import knapsacks, program
from support import (
    assert_resumes_exactly,
)

import tpstream
from tpstream.problems.ilp.hybrid import mip
from tpstream.problems.ilp.hybrid import search as hybrid
from tpstream.problems.ilp.lp.model import Model


@pytest.mark.slow
def test_the_hybrid_resumes_exactly_across_the_handover(tmp_path, monkeypatch):
    monkeypatch.setattr(hybrid, "_MOST_CALLBACKS", 20)
    monkeypatch.setattr(hybrid, "_LONG_TRY", 0.2)
    monkeypatch.setattr(hybrid, "_EXTENSION", 1)
    problem = make_problem("ilp", knapsacks(2, continuous=[0]), "hybrid")
    assert len(assert_resumes_exactly(problem, tmp_path, most=30, cuts=8)) == 30
    assert tpstream.solve(problem).objective == tpstream.solve(make_problem("ilp", problem.instance, "lp")).objective


@pytest.mark.slow
def test_two_workers_prove_the_same_optimum(monkeypatch):
    monkeypatch.setattr(hybrid, "_MOST_CALLBACKS", 0)
    monkeypatch.setattr(hybrid, "_LONG_TRY", 0)
    instance = knapsacks(10, count=18)
    expected = tpstream.solve(make_problem("ilp", instance, "additive")).objective
    result = tpstream.solve(make_problem("ilp", instance, "hybrid"), workers=2)
    assert (result.status, result.objective) == ("optimal", expected)


def test_runs_too_short_for_highs_still_get_somewhere(tmp_path, monkeypatch):
    problem, path = HighsFirst(knapsacks(6, count=8)), tmp_path / "run.tps"
    expected, results = tpstream.solve(problem), []

    def interrupted(solver, iteration_limit, stopping):
        search.stop()
        assert stopping()

    monkeypatch.setattr(mip.MipSolver, "advance", interrupted)
    for _ in range(3):
        search = tpstream.Search(problem, checkpoint=path)
        results.append(tpstream.search.drain(search))
    assert [result.status for result in results] == ["unknown"] * 2 + ["optimal"]
    assert results[-1].objective == expected.objective


def claim_infeasible(monkeypatch):
    monkeypatch.setattr(mip.MipSolver, "advance", lambda *_: mip.Progress(1, inf, None, ended=True))


@pytest.mark.slow
def test_a_small_model_is_proved_without_highs(monkeypatch):
    monkeypatch.delattr(mip.MipSolver, "advance")
    result = tpstream.solve(make_problem("ilp", knapsacks(1, count=20), "hybrid"))
    assert (result.status, result.notes) == ("optimal", ())


def test_a_proof_by_highs_says_so():
    result = tpstream.solve(HighsFirst(knapsacks(1)))
    assert (result.status, ["HiGHS" in note for note in result.notes]) == ("optimal", [True])


@pytest.mark.parametrize(("large", "status"), [(3, "infeasible"), (30001, "optimal")])
def test_a_verdict_of_highs_counts_only_within_the_trusted_range(large, status, monkeypatch):
    claim_infeasible(monkeypatch)
    instance = program([1, 1], [(large + 2, [large, 2], large + 2)], [(0, 9)] * 2)
    result = tpstream.solve(HighsFirst(instance))
    assert (result.status, bool(result.notes)) == (status, status == "infeasible")


@pytest.mark.slow
def test_a_verdict_of_highs_that_a_solution_refutes_does_not_count(monkeypatch):
    instance = knapsacks(1)
    expected = tpstream.solve(make_problem("ilp", instance, "lp")).objective
    claim_infeasible(monkeypatch)
    result = tpstream.solve(HighsFirst(instance), incumbent=tpstream.Solution(0, {"values": {}}))
    assert (result.status, result.objective, result.notes) == ("optimal", expected, ())


def test_highs_solves_a_model_in_the_units_that_bring_it_within_range():
    rows = [(-inf, [-50000, 0, 1, 0], 0), (-inf, [0, -70000, 0, 1], 0), (123456, [0, 0, 1, 1], inf)]
    instance = program([9, 14, 1e-4, 0], rows, [(0, inf)] * 4, continuous=[2, 3])
    model = Model(instance)
    assert model.trusted and model.trusted is not model.matrices
    solver = mip.MipSolver(model)
    while not (progress := solver.advance(range(1, 10**6), lambda: False)).ended:
        pass
    assert progress.x[:2].tolist() == [0, 2]
    assert progress.x[3] >= 123456 - 1e-3

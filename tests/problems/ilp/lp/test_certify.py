"""From what HiGHS says of an LP to what is proved."""

import random
from math import inf

import pytest
from families import make_problem
from highspy import Highs, HighsModelStatus
from problems.ilp.differential import Run, require_true, solve
from problems.ilp.oracle import truth
from problems.ilp.programs import SPANS, Generator, knapsacks, program
from support import (
    problem_from,
)

import tpstream
from tpstream.problems.ilp.lp import certify, exact


def sabotage(monkeypatch, status, share):
    """HiGHS reports a false status for a share of its solves."""
    honest, rng = Highs.getModelStatus, random.Random(0)
    monkeypatch.setattr(Highs, "getModelStatus", lambda highs: status if rng.random() < share else honest(highs))


@pytest.mark.slow
@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible", "kUnbounded", "kOptimal"])
@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize("continuous", [(), (0, 1)])
def test_a_false_status_changes_no_answer(status, share, continuous, monkeypatch):
    problem = make_problem("ilp", knapsacks(5, count=7, continuous=continuous), "lp")
    expected = tpstream.solve(problem).objective
    sabotage(monkeypatch, getattr(HighsModelStatus, status), share)
    result = tpstream.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected))


def without_exact_arithmetic(monkeypatch):
    """As on a model that is too large for it."""
    for name in "ROUTINE", "LAST_RESORT":
        monkeypatch.setattr(certify, name, 0)
    monkeypatch.setattr(exact, "ROUTINE", 0)


@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible", "kUnbounded"])
def test_an_lp_that_nothing_can_settle_is_left_undecided(status, monkeypatch):
    without_exact_arithmetic(monkeypatch)
    sabotage(monkeypatch, getattr(HighsModelStatus, status), 1)
    result = tpstream.solve(make_problem("ilp", knapsacks(5, count=3, continuous=[0]), "lp"))
    assert (result.status, result.stop) in [("unknown", "complete"), ("feasible", "complete")]
    assert ["undecided" in note for note in result.notes] == [True]


@pytest.mark.parametrize(("large", "status", "word"), [(7, "optimal", "HiGHS"), (7e9, "feasible", "undecided")])
def test_the_word_of_highs_on_free_variables_counts_only_within_the_trusted_range(large, status, word, monkeypatch):
    without_exact_arithmetic(monkeypatch)
    rows = [(1, [3, -1, 0], inf), (2, [-1, 3, 0], inf), (-inf, [0, 0, 1], large)]
    instance = program([1, 1, 0], rows, [(-inf, inf), (-inf, inf), (0, 1)], continuous=range(3))
    result = tpstream.solve(make_problem("ilp", instance, "lp"))
    assert (result.status, result.objective) == (status, 1.5)
    assert [word in note for note in result.notes] == [True]


@pytest.mark.slow
def test_without_exact_arithmetic_no_bound_is_false(monkeypatch):
    without_exact_arithmetic(monkeypatch)
    for seed in range(120):
        case = Generator(seed, SPANS[seed % len(SPANS)]).case("mixed")
        result = solve(case.program, Run("lp", False, {}), through_solve=False)
        require_true(case.program, truth(*case), result, strict=False)


@pytest.mark.parametrize("method", ["hybrid", "lp"])
@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("min\n x\nst\n 0.3333333333333333 x = 1\ngeneral\n x", 3),
        ("max\n x\nst\n x <= 2.9999999999999996\ngeneral\n x", 3),
        ("max\n x\nst\n x <= 2.9999999\ngeneral\n x", 2),
        ("min\n x\nst\n x = 0.1\n y = 0.2\n x + y = 0.30000000000000004", 0.1),
    ],
)
def test_only_numbers_that_look_rounded_give_a_row_a_tolerance(method, text, objective):
    result = tpstream.solve(problem_from("ilp", text + "\nend", method))
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))

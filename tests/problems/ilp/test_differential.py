"""No false claim: the quick part of `differential`, and models that floating-point solvers get wrong."""

from collections import Counter
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest
from problems.ilp.differential import Run, check, require_true, solve
from problems.ilp.oracle import Truth, truth
from problems.ilp.programs import program, random_case

import tpstream

FILES = Path(__file__).parent / "files"
OPTIMA = {
    "cuts-all": 1,
    "infeasible-errors": None,
    "large-row": 1000,
    "large-values": 8990998999,
    "no-ray": 9,
    "presolve-infeasible": 4,
    "presolve-optimal": pytest.approx(-7.8661306554, abs=1e-9),
    "three-integers": -53,
}


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 1200, 400))
def test_no_false_claim(first):
    endings = Counter(check(seed)[1] for seed in range(first, first + 400))
    assert endings["unfinished"] + endings["undecided"] <= 4
    assert min(endings["optimal"], endings["infeasible"], endings["unbounded"]) > 5


@pytest.mark.slow_except("infeasible-errors-lp")
@pytest.mark.parametrize("method", ["hybrid", "hybrid, HiGHS first", "lp"])
@pytest.mark.parametrize("name", OPTIMA)
def test_models_that_trip_floating_point(name, method):
    instance = tpstream.load("ilp", FILES / f"{name}.lp").instance
    result = solve(instance, Run(method, False, {}), through_solve=True)
    assert (result.status, result.objective) == ("infeasible" if OPTIMA[name] is None else "optimal", OPTIMA[name])
    assert not result.notes


def test_cuts_stays_exact_for_all_optima():
    result = tpstream.solve(tpstream.load("ilp", FILES / "cuts-all.lp", method="cuts"), all_optima=True)
    assert (result.objective, sorted(name for x in result.solutions for name in x["values"])) == (1, ["a", "b"])


def test_the_oracle_agrees_with_plain_enumeration():
    for seed in range(40):
        instance, values = random_case(seed, binary=True)
        domains = list(map(range, instance.lower.astype(int).tolist(), (instance.upper.astype(int) + 1).tolist()))
        costs = {point: -value if instance.maximise else value for point, value in values.items()}
        best = min(costs.values(), default=inf)
        assert truth(instance, domains) == (best, {point for point, cost in costs.items() if cost == best})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"status": "infeasible", "solution": None}, "falsely infeasible"),
        ({"status": "unbounded"}, "falsely unbounded"),
        ({"solution": {"values": {"x0": 2}}, "objective": 2}, "falsely optimal"),
        ({"solution": {"values": {}}, "objective": 0}, "a row is violated"),
        ({"status": "feasible", "bound": 2}, "a false bound"),
        ({"solutions": [{"values": {"x0": 1}}]}, "wrong optima"),
    ],
)
def test_the_check_notices_each_kind_of_false_claim(changes, message):
    instance, answer = program([1, 1], [(1, [1, 1], inf)], [(0, 2)] * 2), Truth(1, {(0, 1), (1, 0)})
    result = solve(instance, Run("lp", True, {}), through_solve=False)
    require_true(instance, answer, result, strict=True)
    with pytest.raises(AssertionError, match=message):
        require_true(instance, answer, replace(result, **changes), strict=True)

"""A run cut anywhere goes on with exactly the steps of an unbroken one."""

import os

import pytest
from support import ROOT, RULES, answer, assert_resumes_exactly, timeless, walk
from toys import GAIN, KINDS, Plain

import tpstream
from tpstream import Budget, solve


def richest(state):
    return -state[GAIN]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", [*RULES, richest])
def test_over_problems_rules_cuts_and_slices(kind, rule, tmp_path, monkeypatch):
    for seed in range(12):
        monkeypatch.setattr("tpstream.run.invocation.MOST_RECORDS", [1, 7, 8192][seed % 3])
        problem = kind.random(seed, 10 + seed, [3, 60][seed % 2])
        options = {"all_optima": seed % 4 == 0, "without": ["dominance"] * (seed % 5 == 4)}
        assert_resumes_exactly(problem, tmp_path, seed, most=200 if seed % 3 == 0 else 1500, select=rule, **options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_one_step_at_a_time(kind):
    problem = kind.random(4, 10, 3)
    whole, expected = walk(problem, all_optima=True)
    for step in whole:
        steps, result = walk(problem, all_optima=True, checkpoint="run.tps", budget=Budget(steps=1))
        assert steps == [step]
    assert timeless(result) == timeless(expected)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_gap_and_rule_may_change(kind):
    problem = kind.random(1, 16, 1000)
    today = solve(problem, checkpoint="run.tps", budget=Budget(gap="40%"))
    assert (today.stop, today.status) == ("gap", "feasible")
    for rule in RULES:
        solve(problem, checkpoint="run.tps", select=rule, budget=Budget(steps=3))
    tomorrow = solve(problem, checkpoint="run.tps")
    assert (tomorrow.status, tomorrow.objective) == ("optimal", problem.brute_force()[0])
    assert tomorrow.elapsed > today.elapsed
    assert timeless(solve(problem, checkpoint="run.tps")) == timeless(tomorrow) == timeless(tpstream.inspect("run.tps"))


@pytest.mark.slow_except("dominance")
@pytest.mark.parametrize("method", ["branch", "bound", "solution", "dominance"])
def test_a_step_that_raised_is_done_again(method):
    calls = iter(range(10**6))

    def flaky(self, state):
        if next(calls) == 40:
            raise OSError("flaky")
        return getattr(Plain, method)(self, state)

    problem = type("Flaky", (Plain,), {method: flaky}).random(2, 20, 100)
    with pytest.raises(OSError, match="flaky"):
        walk(problem, checkpoint="run.tps")
    saved = tpstream.inspect("run.tps")
    assert saved.stop == "error"
    steps, result = walk(problem, checkpoint="run.tps")
    whole, expected = walk(problem)
    assert saved.steps > 0 and steps == whole[saved.steps :]
    assert timeless(result) == timeless(expected)


@pytest.mark.slow
def test_the_hash_seed_does_not_matter():
    def run(hash_seed, *options):
        words = "solve", ROOT / "tests/toys.py:plain", 3, 40, "--select", "cyclic", *options
        return answer(*words, env=os.environ | {"PYTHONHASHSEED": hash_seed})

    run("1", "--steps", 500)
    resumed, unbroken = run("2"), run("3", "--no-checkpoint")
    assert resumed["checkpoint"] and (resumed["steps"], resumed["solution"]) == (
        unbroken["steps"],
        unbroken["solution"],
    )

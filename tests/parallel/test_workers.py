"""Threads and processes give the answers of one worker, and share its snapshots."""

import multiprocessing
import os
import signal

import psutil
import pytest
from families import make_problem
from processes import running, toy, until
from support import RULES, answer, walk
from toys import KINDS, Binary, Compiled, CompiledBinary, Plain

import tpstream
from tpstream import Budget, solve
from tpstream.problems.flowshop.taillard import generate


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_threads_against_brute_force(rule):
    for seed in range(16):
        problem = Compiled.random(seed, 11, [3, 50][seed % 2])
        optimum, optima = problem.brute_force()
        assert solve(problem, select=rule, workers=3).objective == optimum
        assert sorted(solve(problem, select=rule, workers=2, all_optima=True).solutions) == sorted(optima)


@pytest.mark.slow_except("Compiled")
@pytest.mark.parametrize("kind", KINDS)
def test_a_snapshot_moves_between_worker_counts(kind):
    problem = kind.random(3, 30, 6)
    expected = solve(problem, all_optima=True)
    for workers in 1, 2, 1, 3:
        budget = Budget(steps=expected.steps // 7)
        result = solve(problem, all_optima=True, workers=workers, checkpoint="run.tps", budget=budget)
        assert result.stop == "steps" and problem.sign * result.bound >= problem.sign * expected.objective
    result = solve(problem, all_optima=True, workers=2, checkpoint="run.tps")
    assert (result.status, sorted(result.solutions)) == ("optimal", sorted(expected.solutions))


@pytest.mark.slow_except("CompiledBinary")
@pytest.mark.parametrize("kind", [Binary, CompiledBinary])
def test_every_step_is_delivered_once(kind):
    steps, result = walk(kind(12), workers=2)
    assert [step.index for step in steps] == list(range(2**13 - 1)) and result.steps == len(steps)
    assert len({step.node for step in steps}) == len(steps)
    assert {step.parent for step in steps} <= {None, *(step.node for step in steps)}


@pytest.mark.slow
@pytest.mark.parametrize("budget", [{"steps": 5000}, {"time": 0.5}, {"gap": 0.02}])
def test_budgets_hold(budget):
    result = solve(
        make_problem("flowshop", generate(50, 10 if "gap" in budget else 20, 1)), workers=2, budget=Budget(**budget)
    )
    assert result.stop in budget and result.bound <= result.objective
    assert result.steps == budget.get("steps", result.steps) and result.gap <= budget.get("gap", 1)


@pytest.mark.slow
def test_memory_counts_the_workers():
    result = answer("solve", toy("CompiledBinary"), "--select", "breadth", "--workers", 2, "--memory", "450MB")
    assert result["stop"] == "memory"


@pytest.mark.slow
def test_an_error_in_a_worker_loses_nothing(monkeypatch):
    class Fussy(Plain):
        def branch(self, state):
            if state[0] == 6 and os.environ.get("FUSSY"):
                raise LookupError("fussy")
            return super().branch(state)

    problem = Fussy.random(1, 12, 50)
    with monkeypatch.context() as patch, pytest.raises(LookupError, match="fussy"):
        patch.setenv("FUSSY", "1")
        solve(problem, workers=2, checkpoint="run.tps")
    assert solve(problem, checkpoint="run.tps").objective == problem.brute_force()[0]


@pytest.mark.slow
def test_a_killed_process_costs_only_time():
    with running("solve", toy("Binary"), 19, "--workers", 2, "--stream", "events") as process:
        until(process, "progress", lambda event: event["steps"] > 1000)
        max(psutil.Process(process.pid).children(), key=lambda child: child.cpu_times().user).kill()
        last = until(process, "finished")
    assert (last["status"], last["steps"]) == ("optimal", 2**20 - 1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Binary", "CompiledBinary"])
def test_ctrl_c_reaches_the_whole_group(name):
    words = "solve", toy(name), "--workers", 2, "--stream", "events", "--checkpoint", "run.tps"
    with running(*words, start_new_session=True) as process:
        until(process, "progress", lambda event: event["steps"] > 1000)
        os.killpg(process.pid, signal.SIGINT)
        _, said = process.communicate()
    assert process.returncode == 130 and "Traceback" not in said and "Warning" not in said
    assert tpstream.inspect("run.tps").steps > 1000


def test_a_daemon_process_searches_on_one_core(monkeypatch, capsys):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert solve(Binary(6), workers=2).status == "optimal"
    assert "daemon process" in capsys.readouterr().err

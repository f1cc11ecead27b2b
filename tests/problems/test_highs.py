"""HiGHS beside a host program that uses it too, and HiGHS when it fails."""

import io
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from families import make_problem
from highspy import Highs, HighsModelStatus, HighsStatus
from problems.ilp.differential import HighsFirst
from problems.ilp.programs import knapsacks
from support import timeless
from tours import by_subsets, problem_of, random_matrix

import tpstream
from tpstream.problems import highs
from tpstream.problems.ilp.lp.model import Model
from tpstream.problems.ilp.lp.relaxation import SET_UP, Verdict
from tpstream.problems.ilp.lp.workspace import Workspace
from tpstream.problems.tsp.branchcut import step

PROBLEMS = {
    "lp": lambda: make_problem("ilp", knapsacks(5, count=6), "lp"),
    "hybrid": lambda: HighsFirst(knapsacks(5, count=6)),
    "branchcut": lambda: problem_of(random_matrix(1, 7, 100, True), "branchcut"),
}
every_problem = pytest.mark.parametrize("name", PROBLEMS)


def on_a_new_thread(call):
    """HiGHS keeps a scheduler for each thread, so tests must not share one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(call).result()


def host_model(threads):
    host = Highs()
    host.silent()
    host.setOptionValue("threads", threads)
    chairs, tables = host.addIntegral(0, 9, -3), host.addIntegral(0, 9, -5)
    host.addConstrs(2 * chairs + 7 * tables <= 40, 3 * chairs + 2 * tables <= 25)
    return host


def host_solves(threads):
    host = host_model(threads)
    return host.run() == HighsStatus.kOk and host.getObjectiveValue() == -35


@pytest.fixture
def statuses(monkeypatch):
    """Of every run in the process."""
    run, seen = Highs.run, []
    monkeypatch.setattr(Highs, "run", lambda self: seen.append(status := run(self)) or status)
    return seen


@pytest.mark.slow
@every_problem
def test_the_host_may_choose_its_threads_after_us(name, statuses):
    def both():
        tpstream.check(PROBLEMS[name]())
        return bool(statuses), host_solves(2)

    assert on_a_new_thread(both) == (True, True)


@pytest.mark.slow
@every_problem
@pytest.mark.parametrize("threads", [1, 2])
def test_we_may_run_after_the_host_and_leave_its_scheduler(name, threads, statuses):
    def both():
        assert host_solves(threads)
        tpstream.check(PROBLEMS[name]())
        return Highs.getThreadSchedulerNumThreads()

    assert on_a_new_thread(both) == threads
    assert len(statuses) > 1
    assert HighsStatus.kError not in statuses


@pytest.mark.slow
@every_problem
def test_a_host_that_runs_beside_us_changes_no_step(name, monkeypatch):
    alone, run, turns = tpstream.solve(PROBLEMS[name]()), Highs.run, []

    def beside_the_host(self):
        if self.getOptionValue("threads")[1] == 1:
            turns.append(host.submit(host_solves, 2))
        return run(self)

    monkeypatch.setattr(Highs, "run", beside_the_host)
    with ThreadPoolExecutor(1) as host:
        assert timeless(tpstream.solve(PROBLEMS[name]())) == timeless(alone)
    assert {turn.result() for turn in turns} == {True}


def test_we_may_run_while_the_host_is_in_a_run():
    host, meeting = host_model(2), Barrier(2)
    first = [True]
    host.setOptionValue("presolve", "off")
    host.cbMipInterrupt.subscribe(lambda event: first and first.pop() and (meeting.wait(60), meeting.wait(60)))
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(host.run)
        meeting.wait(60)
        on_a_new_thread(lambda: tpstream.check(PROBLEMS["lp"]()))
        meeting.wait(60)
    assert (running.result(), host.getObjectiveValue()) == (HighsStatus.kOk, -35)


def test_loading_leaves_the_hosts_model_as_it_was():
    def state():
        lp, matrix = host.getLp(), host.getLp().a_matrix_
        model = lp.col_names_, lp.row_names_, list(lp.col_cost_), matrix.format_, matrix.index_, matrix.value_
        return model, host.getModelStatus(), host.getSolution().col_value, host.getOptionValue("threads")

    host = host_model(2)
    for _ in "unsolved", "solved":
        before = state()
        assert tpstream.solve(tpstream.load("ilp", host)).objective == -35
        assert state() == before
        on_a_new_thread(host.run)


def test_a_failed_lp_gives_no_point_bound_or_basis(monkeypatch):
    model = Model(knapsacks(5, count=6))
    lp = Workspace(model).relaxation
    good = lp.solve(model.box, np.inf, 100)
    assert (good.verdict, bool(lp.basis(model.box, good.x))) == (Verdict.SOLVED, True)
    monkeypatch.setattr(Highs, "run", lambda self: HighsStatus.kError)
    lp.spent = 0
    failed = lp.solve(model.box, np.inf, 100)
    assert (failed.verdict, failed.dual_bound, len(failed.x)) == (Verdict.DOUBTFUL, -np.inf, 0)
    assert (lp.spent, lp.basis(model.box, good.x)) == (SET_UP, b"")


def test_a_failed_mip_run_proves_nothing(monkeypatch):
    expected, run, failures = tpstream.solve(PROBLEMS["lp"]()).objective, Highs.run, []

    def failing_on_integers(self):
        if not any(kind.value for kind in self.getLp().integrality_):
            return run(self)
        self.getModelStatus = lambda: HighsModelStatus.kInfeasible
        failures.append(1)
        return HighsStatus.kError

    monkeypatch.setattr(Highs, "run", failing_on_integers)
    result = tpstream.solve(PROBLEMS["hybrid"]())
    assert (result.status, result.objective, result.notes, failures) == ("optimal", expected, (), [1])


@pytest.mark.slow
def test_a_tour_is_proved_though_every_run_fails(monkeypatch):
    monkeypatch.setattr(Highs, "run", lambda self: HighsStatus.kError)
    monkeypatch.setattr(step, "_MOST_PATIENCE", 1)
    tsp = random_matrix(1, 6, 100, True)
    result = tpstream.solve(problem_of(tsp, "branchcut", heuristic=False))
    assert (result.status, result.objective) == ("optimal", by_subsets(tsp))


def one_row():
    solver, ones = highs.Solver(presolve="off"), np.ones(2)
    row = highs.Sparse(np.array([0, 2]), np.arange(2), ones)
    solver.load(np.array([1.0, 2.0]), (0 * ones, 4 * ones), (ones[:1], 9 * ones[:1]), row, np.zeros(2, bool))
    assert solver.solve_lp(100, np.inf).x.tolist() == [1, 0]
    return solver


@pytest.mark.parametrize(
    "change",
    [
        lambda solver: solver.set_sides(0, 1e25, np.inf),
        lambda solver: solver.delete_rows(np.array([7])),
        lambda solver: solver.add_rows(np.ones(1), np.ones(1), highs.Sparse(np.arange(2), np.array([7]), np.ones(1))),
    ],
)
def test_after_a_refused_change_the_old_model_is_not_solved(change):
    change(solver := one_row())
    assert solver.solve_lp(100, np.inf).status == HighsModelStatus.kSolveError


def test_refused_bounds_fail_their_own_run_alone():
    solver, upper = one_row(), np.full(2, np.inf)
    assert solver.solve_lp(100, np.inf, (np.full(2, 1e25), upper)).status == HighsModelStatus.kSolveError
    assert solver.solve_lp(100, np.inf, (np.full(2, 2.0), upper)).x.tolist() == [2, 2]


def test_a_refused_basis_costs_no_result():
    solver = one_row()
    solver.start_from(highs.basis_of(np.full(2, highs.BASIC), np.full(1, highs.BASIC)))
    assert solver.solve_lp(100, np.inf).x.tolist() == [1, 0]


def test_a_refused_option_is_an_error():
    with pytest.raises(RuntimeError, match="does not take the option presolve = 'never'"):
        highs.Solver(presolve="never")


@pytest.mark.parametrize("text", ["min\n x\nst\n 1e-9 x >= 1e13\nend", "max\n x\nst\n 1e-9 x <= 1e13\nend"])
def test_highs_gets_a_side_that_scaling_takes_past_its_infinity(text):
    model = tpstream.load("ilp", io.StringIO(text), method="lp").model
    outcome = Workspace(model).relaxation.solve(model.box, np.inf, 100)
    assert (outcome.verdict, outcome.x.tolist()) == (Verdict.SOLVED, [pytest.approx(1e22)])

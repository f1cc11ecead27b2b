"""The four methods, against brute force and on the models that trip solvers up."""

import itertools
import random
import threading
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from highspy import HighsModelStatus
from support import (
    INSTANCES,
    RULES,
    assert_engines_agree,
    assert_resumes_exactly,
    needs_instances,
    problem_from,
    published,
    walk,
)

import tpstream
from tpstream.errors import InputError, ProblemError
from tpstream.problems import load, make_problem
from tpstream.problems.ilp.hybrid import mip
from tpstream.problems.ilp.hybrid import search as hybrid
from tpstream.problems.ilp.instance import Program
from tpstream.problems.ilp.lp import relaxation
from tpstream.problems.ilp.lp.model import Model

METHODS = ("hybrid", "lp", "additive", "cuts")
GENERAL, FLOATING = ("hybrid", "lp", "cuts"), ("hybrid", "lp")


def program(costs, rows, bounds, maximise=False, offset=0, continuous=()):
    """`rows` are (lower, coefficients, upper)."""
    entries = [[(column, value) for column, value in enumerate(row) if value] for _, row, _ in rows]
    return Program(
        maximise=maximise,
        offset=float(offset),
        names=tuple(f"x{column}" for column in range(len(costs))),
        costs=np.array(costs, float),
        lower=np.array([lower for lower, _ in bounds], float),
        upper=np.array([upper for _, upper in bounds], float),
        integer=np.array([column not in continuous for column in range(len(costs))], bool),
        row_names=tuple(f"r{row}" for row in range(len(rows))),
        row_lower=np.array([lower for lower, _, _ in rows], float),
        row_upper=np.array([upper for _, _, upper in rows], float),
        starts=np.cumsum([0, *map(len, entries)]),
        columns=np.array([column for row in entries for column, _ in row], np.int64),
        coefficients=np.array([value for row in entries for _, value in row], float),
    )


def dot(row, point):
    return sum(a * x for a, x in zip(row, point, strict=True))


def random_case(seed, binary, size=9):
    """A small pure program, and the value of each of its feasible points."""
    chance = random.Random(seed)
    count, unit = chance.randint(0, 8 if binary else 4), chance.choice([1, 1, Fraction(1, 10)])

    def numbers(most):
        return [chance.randint(-most, most) * unit * (chance.random() < 0.8) for _ in range(count)]

    starts = [chance.choice([0, 0, 0, -2, 1]) for _ in range(count)]
    ranges = [range(start, start + chance.choice([2] * 9 + [1] if binary else [1, 2, 4, 6])) for start in starts]
    inside, rows = [chance.choice(values) for values in ranges], []
    for _ in range(chance.randint(0, 4)):
        row = numbers(size)
        side = dot(row, inside) + chance.choice([0, 0, 0, 1, -1]) * unit
        below, above = side - chance.randint(0, size) * unit, side + chance.randint(0, size) * unit
        rows.append(chance.choice([(side, row, side), (below, row, inf), (-inf, row, above), (below, row, above)]))
    costs, offset, maximise = numbers(chance.choice([1, size])), chance.randint(-3, 3) * unit, chance.random() < 0.5
    values = {
        point: offset + dot(costs, point)
        for point in itertools.product(*ranges)
        if all(lower <= dot(row, point) <= upper for lower, row, upper in rows)
    }
    bounds = [(values[0], values[-1]) for values in ranges]
    for column in range(0 if binary else count):
        if chance.random() < 0.3:  # the same limits, but as a row on a free variable
            rows.append((bounds[column][0], [int(other == column) for other in range(count)], bounds[column][1]))
            bounds[column] = -inf, inf
    return program(costs, rows, bounds, maximise, offset), values


def point_of(instance, solution):
    return tuple(solution["values"].get(name, 0) for name in instance.names)


def check_against_brute_force(method, seed, size=9):
    instance, values = random_case(seed, method == "additive" or seed % 3 == 0, size)
    problem, select = make_problem("ilp", instance, method), RULES[seed % 4]
    result, every = (tpstream.solve(problem, select=select, all_optima=wanted) for wanted in (False, True))
    if not values:
        assert (result.status, every.status, every.solutions) == ("infeasible", "infeasible", [])
        return
    best, sign = (max if instance.maximise else min)(values.values()), -1 if instance.maximise else 1
    assert (result.status, result.objective) == ("optimal", float(best))
    assert values[point_of(instance, result.solution)] == best
    listed = sorted(point_of(instance, solution) for solution in every.solutions)
    assert listed == [point for point, value in values.items() if value == best]
    match seed % 5:
        case 0:
            assert tpstream.solve(problem, cutoff=float(best)).objective == float(best)
        case 1:
            assert tpstream.solve(problem, cutoff=float(best) - sign * 0.05).solution is None
        case 2:
            assert tpstream.solve(problem, without=["bound"]).objective == float(best)
        case _:
            rough = tpstream.solve(problem, budget=tpstream.Budget(gap=0.3))
            assert sign * rough.bound <= sign * float(best) <= sign * rough.objective
            assert abs(rough.objective - best) <= 0.3 * abs(rough.objective) + 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_brute_force(method):
    for seed in range(50):
        check_against_brute_force(method, seed)


@pytest.mark.parametrize("method", ["hybrid", "lp", "additive"])
def test_large_whole_numbers_stay_exact(method):
    for seed in range(0, 45, 3):
        check_against_brute_force(method, seed, size=10**11)


def check_mixed_against_brute_force(method, seed):
    """Each row has one continuous slack with a cost, so a choice of integers settles the rest."""
    chance = random.Random(seed)
    count, height = chance.randint(1, 4), chance.randint(1, 3)
    matrix = [[chance.randint(-40, 40) / 7 for _ in range(count)] for _ in range(height)]
    needs, caps, prices = ([chance.uniform(0.1, 9) for _ in range(height)] for _ in range(3))
    costs = [chance.uniform(-5, 5) for _ in range(count)]
    values = []
    for point in itertools.product(range(-1, 3), repeat=count):
        slacks = [max(need - dot(row, point), 0) for need, row in zip(needs, matrix, strict=True)]
        if all(slack <= cap for slack, cap in zip(slacks, caps, strict=True)):
            values.append(2.5 + dot(costs, point) + dot(prices, slacks))
    rows = [(needs[row], matrix[row] + [int(other == row) for other in range(height)], inf) for row in range(height)]
    bounds = [(-1, 2)] * count + [(0, cap) for cap in caps]
    instance = program(costs + prices, rows, bounds, offset=2.5, continuous=range(count, count + height))
    problem = make_problem("ilp", instance, method)
    result = tpstream.solve(problem, select=RULES[seed % 4])
    assert result.status == ("optimal" if values else "infeasible")
    if values:
        assert result.objective == pytest.approx(min(values), abs=2e-6)
        assert tpstream.solve(problem, cutoff=result.objective + 1e-9).objective == pytest.approx(min(values), abs=2e-6)


@pytest.mark.parametrize("method", FLOATING)
def test_mixed_programs_agree_with_brute_force(method):
    for seed in range(30):
        check_mixed_against_brute_force(method, seed)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        ("min\n x\nst\n 2 x - 2 y = 1\nbounds\n x free\n y free\ngeneral\n x y", "infeasible", None),
        ("max\n x\nst\n 2 x - 2 y = 1\ngeneral\n x y", "infeasible", None),
        ("max\n x + y\nst\n 3 x - 5 y = 1\ngeneral\n x y", "unbounded", None),
        ("min\n x\nst\nbounds\n x free\ngeneral\n x", "unbounded", None),
        ("max\n z\nst\n 3 x + 5 y = 7\ngeneral\n x y z", "infeasible", None),
        ("max\n x - y\nst\n 2 x - 2 y <= 7\ngeneral\n x y", "optimal", 3),
        ("min\n x + 0.5\nst\n 2 x >= -7\nbounds\n x free\ngeneral\n x", "optimal", -2.5),
        ("max\n x\nst\nbounds\n -inf <= x <= -2.5\ngeneral\n x", "optimal", -3),
        ("min\n x\nst\nbounds\n 0.2 <= x <= 0.8\ngeneral\n x", "infeasible", None),
        ("min\n 1e-9 x + 2e-9 y\nst\n 1e-8 x + 3e-8 y >= 4e-8\ngeneral\n x y", "optimal", 3e-9),
        ("min\n 7\nst", "optimal", 7),
    ],
)
def test_awkward_integer_programs(method, text, status, objective):
    result = tpstream.solve(problem_from("ilp", text + "\nend", method), budget=tpstream.Budget(steps=2000))
    assert (result.status, result.objective) == (status, objective)


@pytest.mark.parametrize("method", FLOATING)
@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        ("max\n x + y\nst\n x + 2 y <= 3\n 2 x + y <= 2.25", "optimal", 1.75),
        ("max\n x\nst\n x - y <= 1", "unbounded", None),
        ("min\n x\nst\n x + y <= 1\n x + y >= 2\nbounds\n x free\n y free", "infeasible", None),
        ("min\n x\nst\nbounds\n x >= 1.5", "optimal", 1.5),
        ("max\n x\nst\n 3 k = 1\ngeneral\n k", "infeasible", None),
        ("min\n x + 100 y\nst\n x - 1e9 y <= 0\n x + z >= 1\n z <= 0.5\nbinary\n y", "optimal", 100.5),
        ("min\n x + 100 y\nst\n x - 1e9 y <= 0\nbounds\n 0.5 <= x <= 7\nbinary\n y", "optimal", 100.5),
        ("min\n 100 y + 50 z\nst\n x - 1e10 y <= 0\n x + z >= 3\nbinary\n y", "optimal", 100),
    ],
)
def test_awkward_mixed_programs(method, text, status, objective):
    result = tpstream.solve(problem_from("ilp", text + "\nend", method), budget=tpstream.Budget(steps=2000))
    assert (result.status, result.objective) == (status, objective)


@pytest.mark.parametrize("method", GENERAL)
def test_an_endless_infeasible_search_is_never_optimal(method):
    text = "min\n x\nst\n x - 2 y = 0\n x - 2 z = 1\ngeneral\n x y z\nend"
    result = tpstream.solve(problem_from("ilp", text, method), budget=tpstream.Budget(steps=200))
    assert (result.status, result.stop) in [("infeasible", "complete"), ("unknown", "steps")]


def knapsacks(seed, count=14, height=3, most=1, continuous=()):
    chance = random.Random(seed)
    matrix = [[chance.randint(10, 99) for _ in range(count)] for _ in range(height)]
    profits = [sum(column) + chance.randint(0, 30) for column in zip(*matrix, strict=True)]
    rows = [(-inf, row, sum(row) * most // 2) for row in matrix]
    return program(profits, rows, [(0, most)] * count, maximise=True, continuous=continuous)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("select", ["depth", "best"])
def test_resumes_exactly(method, select, tmp_path):
    steps = assert_resumes_exactly(make_problem("ilp", knapsacks(1), method), tmp_path, most=120, select=select)
    assert len(steps) > 5


@pytest.mark.parametrize("method", ["lp", "additive"])
def test_all_optima_survive_resumes(method, tmp_path):
    instance = program([1, 1, 1, 1, 1, 0], [(2, [1, 1, 1, 1, 1, 0], inf)], [(0, 1)] * 6)
    problem = make_problem("ilp", instance, method)
    assert_resumes_exactly(problem, tmp_path, all_optima=True)
    assert len(tpstream.solve(problem.for_all_optima(), all_optima=True).solutions) == 20


def test_the_hybrid_resumes_exactly_across_the_handover(tmp_path, monkeypatch):
    monkeypatch.setattr(hybrid, "_MOST_POLLS", 20)
    monkeypatch.setattr(hybrid, "_EXTENSION", 1)
    problem = make_problem("ilp", knapsacks(2, continuous=[0]), "hybrid")
    assert len(assert_resumes_exactly(problem, tmp_path, most=30, cuts=8)) == 30
    assert tpstream.solve(problem).objective == tpstream.solve(make_problem("ilp", problem.instance, "lp")).objective


def test_a_solution_from_highs_ends_the_portion():
    solver = mip.MipSolver(Model(knapsacks(7)))
    progress = solver.advance(range(1, 10**6), lambda: False)
    solver.dismiss()
    assert progress.x is not None
    assert not progress.ended


def test_tightened_rows_allow_the_same_whole_points():
    changed = 0
    for seed in range(300):
        instance, values = random_case(seed, binary=True)
        model = Model(instance)
        changed += (abs(model.coefficients) < abs(instance.coefficients)).any()
        matrix = np.zeros((len(model.row_lower), model.size))
        matrix[instance.rows, instance.columns] = model.coefficients
        points = list(itertools.product(*map(range, instance.lower.astype(int), instance.upper.astype(int) + 1)))
        sums = np.array(points) @ matrix.T
        allowed = ((model.row_lower - 1e-9 <= sums) & (sums <= model.row_upper + 1e-9)).all(axis=1)
        assert list(itertools.compress(points, allowed)) == list(values)
    assert changed > 20


def test_two_workers_prove_the_same_optimum(monkeypatch):
    monkeypatch.setattr(hybrid, "_MOST_POLLS", 0)
    instance = knapsacks(10, count=18)
    expected = tpstream.solve(make_problem("ilp", instance, "additive")).objective
    result = tpstream.solve(make_problem("ilp", instance, "hybrid"), workers=2)
    assert (result.status, result.objective) == ("optimal", expected)


def test_long_solves_are_spread_over_steps(tmp_path, monkeypatch):
    instance = knapsacks(3, count=10, height=8, most=2)
    expected = tpstream.solve(make_problem("ilp", instance, "lp"))
    monkeypatch.setattr(relaxation, "portion", lambda model: 2)
    problem = make_problem("ilp", instance, "lp")
    steps = assert_resumes_exactly(problem, tmp_path, most=60)
    assert [step.children for step in steps[:2]] == [1, 1]
    assert tpstream.solve(problem).objective == expected.objective


def test_a_solve_depends_on_nothing_but_its_box_and_basis():
    model = Model(knapsacks(4, count=30, height=12, most=3))
    used = relaxation.Relaxation(model, model.costs)
    basis = used.basis(model.box, used.solve(model.box, inf, 1000).x)
    for column in range(model.size):
        box, seen = model.box.copy(), []
        box[column] = 2
        for lp in used, relaxation.Relaxation(model, model.costs):
            lp.restart(basis)
            outcome = lp.solve(box, inf, 1000)
            seen.append((outcome.level, outcome.x.tobytes(), lp.basis(box, outcome.x), lp.spent))
        assert seen[0] == seen[1]


class Unreliable:
    """A solver that reports a false status for a share of its solves."""

    def __init__(self, highs, status, share):
        self._highs, self._status, self._share, self._chance = highs, status, share, random.Random(0)

    def __getattr__(self, name):
        return getattr(self._highs, name)

    def getModelStatus(self):
        return self._status if self._chance.random() < self._share else self._highs.getModelStatus()


def sabotage(monkeypatch, status, share):
    honest = Model.highs
    monkeypatch.setattr(Model, "highs", lambda *given, **named: Unreliable(honest(*given, **named), status, share))


@pytest.mark.parametrize("status", [HighsModelStatus.kSolveError, HighsModelStatus.kInfeasible])
@pytest.mark.parametrize("share", [0.5, 1])
def test_a_failed_solve_never_counts_as_infeasible(status, share, monkeypatch):
    instance = knapsacks(5, count=7)
    expected = tpstream.solve(make_problem("ilp", instance, "additive")).objective
    sabotage(monkeypatch, status, share)
    assert tpstream.solve(make_problem("ilp", instance, "lp")).objective == expected


def test_a_solve_that_cannot_be_replaced_by_branching_is_an_error(monkeypatch):
    sabotage(monkeypatch, HighsModelStatus.kSolveError, 1)
    with pytest.raises(ProblemError, match="nothing is proved"):
        tpstream.solve(make_problem("ilp", knapsacks(5, count=3, continuous=[0]), "lp"))


def test_runs_too_short_for_highs_still_get_somewhere(tmp_path, monkeypatch):
    problem, path = make_problem("ilp", knapsacks(6, count=8), "hybrid"), tmp_path / "run.tps"
    expected, results = tpstream.solve(problem), []

    def interrupted(solver, portion, stopping):
        search.stop()
        assert stopping()

    monkeypatch.setattr(mip.MipSolver, "advance", interrupted)
    for _ in range(3):
        search = tpstream.Search(problem, checkpoint=path)
        results.append(tpstream.search.drain(search))
    assert [result.status for result in results] == ["unknown"] * 2 + ["optimal"]
    assert results[-1].objective == expected.objective


def test_a_waiting_solver_ends_once_it_is_dropped():
    before = set(threading.enumerate())
    solver = mip.MipSolver(Model(knapsacks(7)))
    assert not solver.advance(range(1, 5), lambda: False).ended
    (thread,) = set(threading.enumerate()) - before
    del solver
    thread.join(60)
    assert not thread.is_alive()


@pytest.mark.parametrize("all_optima", [False, True])
def test_the_engines_agree_on_the_additive_method(all_optima):
    assert_engines_agree(make_problem("ilp", knapsacks(8, count=10), "additive"), all_optima=all_optima)


def test_cuts_form_a_chain_whose_bound_only_tightens():
    steps, result = walk(make_problem("ilp", knapsacks(9, count=4, height=2, most=3), "cuts"))
    assert result.status == "optimal"
    assert len(steps) > 2
    assert all(step.children == 1 for step in steps)
    assert [step.bound for step in steps] == sorted((step.bound for step in steps), reverse=True)


@pytest.mark.parametrize(
    ("method", "text", "message"),
    [
        ("additive", "min\n x\nst\n x >= 1", "x is continuous; use --method hybrid"),
        ("cuts", "min\n x\nst\n x >= 1", "x is continuous; use --method hybrid"),
        ("additive", "min\n x\nst\n x >= 1\ngeneral\n x", "more than two values.*--method cuts"),
        ("additive", "min\n x\nst\n 1e14 x + 1e-9 y >= 1\nbinary\n x y", "64 bits; use --method cuts"),
        ("cuts", "min\n x\nst\n x <= 1e17\ngeneral\n x", "too large to be read exactly"),
        ("cuts", "min\n 99 x + 0.1234567890123457 y\nst\nbinary\n x y", "too many digits"),
    ],
)
def test_a_refusal_names_the_reason_and_another_method(method, text, message):
    with pytest.raises(InputError, match=message):
        problem_from("ilp", text + "\nend", method)


def test_all_optima_of_a_mixed_program_are_refused():
    with pytest.raises(InputError, match="x is continuous"):
        tpstream.solve(problem_from("ilp", "min\n x\nst\n x >= 1\nend"), all_optima=True)


@needs_instances
@pytest.mark.parametrize(
    ("method", "file"),
    [
        *(("additive", f"mps/{name}.mps") for name in ("p0033", "bm23", "stein15", "stein27")),
        ("additive", "opb/p0033.opb"),
        *(("lp", f"mps/{name}.mps") for name in ("p0033", "flugpl", "bm23")),
        *(("hybrid", f"mps/{name}.mps") for name in ("egout", "gt2", "p0548", "rgn")),
        ("hybrid", "lp/MANN_a9.clq.lp"),
        ("hybrid", "mps/bm23.mps.gz"),
    ],
)
def test_published_optima(method, file):
    result = tpstream.solve(load("ilp", INSTANCES / "ilp" / file, method=method))
    assert (result.status, result.objective) == ("optimal", pytest.approx(published(f"ilp/{file}"), rel=1e-6))


@needs_instances
@pytest.mark.parametrize("method", ["hybrid", "additive"])
def test_a_published_infeasible_model(method):
    assert tpstream.solve(load("ilp", INSTANCES / "ilp/lp/stein27_inf.lp", method=method)).status == "infeasible"

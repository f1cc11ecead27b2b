"""The four methods, against brute force and on the models that trip solvers up."""

import itertools
import random
from math import inf

import pytest
from families import make_problem
from problems.ilp.differential import point_of
from problems.ilp.oracle import dot
from problems.ilp.programs import knapsacks, program, random_case
from support import (
    INSTANCES,
    RULES,
    assert_resumes_exactly,
    needs_instances,
    over_seeds,
    problem_from,
    published,
)

import tpstream
from tpstream.errors import InputError
from tpstream.problems import load

METHODS = ("hybrid", "lp", "additive", "cuts")
GENERAL, FLOATING = ("hybrid", "lp", "cuts"), ("hybrid", "lp")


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
@over_seeds(50, quick=8)
def test_agrees_with_brute_force(method, seeds):
    for seed in seeds:
        check_against_brute_force(method, seed)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["hybrid", "lp", "additive"])
def test_large_whole_numbers_stay_exact(method):
    for seed in range(0, 45, 3):
        check_against_brute_force(method, seed, size=10**11)


def check_mixed_against_brute_force(method, seed):
    """Each row has one continuous slack with a cost, so a choice of integers settles the rest."""
    rng = random.Random(seed)
    count, height = rng.randint(1, 4), rng.randint(1, 3)
    matrix = [[rng.randint(-40, 40) / 7 for _ in range(count)] for _ in range(height)]
    needs, caps, prices = ([rng.uniform(0.1, 9) for _ in range(height)] for _ in range(3))
    costs = [rng.uniform(-5, 5) for _ in range(count)]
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


@pytest.mark.slow
@pytest.mark.parametrize("method", FLOATING)
def test_mixed_programs_agree_with_brute_force(method):
    for seed in range(30):
        check_mixed_against_brute_force(method, seed)


@pytest.mark.slow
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


@pytest.mark.slow_except("lp")
@pytest.mark.parametrize("method", GENERAL)
def test_an_endless_infeasible_search_is_never_optimal(method):
    text = "min\n x\nst\n x - 2 y = 0\n x - 2 z = 1\ngeneral\n x y z\nend"
    result = tpstream.solve(problem_from("ilp", text, method), budget=tpstream.Budget(steps=200))
    assert (result.status, result.stop) in [("infeasible", "complete"), ("unknown", "steps")]


@pytest.mark.slow_except("depth-additive")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("select", ["depth", "best"])
def test_resumes_exactly(method, select, tmp_path):
    steps = assert_resumes_exactly(make_problem("ilp", knapsacks(1), method), tmp_path, most=120, select=select)
    assert len(steps) > 5


@pytest.mark.slow_except("lp")
@pytest.mark.parametrize("method", ["lp", "additive"])
def test_all_optima_survive_resumes(method, tmp_path):
    instance = program([1, 1, 1, 1, 1, 0], [(2, [1, 1, 1, 1, 1, 0], inf)], [(0, 1)] * 6)
    problem = make_problem("ilp", instance, method)
    assert_resumes_exactly(problem, tmp_path, all_optima=True)
    assert len(tpstream.solve(problem.for_all_optima(), all_optima=True).solutions) == 20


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


@pytest.mark.slow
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


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("method", ["hybrid", "additive"])
def test_a_published_infeasible_model(method):
    assert tpstream.solve(load("ilp", INSTANCES / "ilp/lp/stein27_inf.lp", method=method)).status == "infeasible"

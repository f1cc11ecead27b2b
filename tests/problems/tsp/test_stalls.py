"""Clustered cities, cutoffs that leave no tour, and large constants. TPSTREAM_SEEDS=2000 makes it thorough."""

import os
import random
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from support import assert_resumes_exactly
from tours import explicit, problem_of, random_matrix, tours_of

import tpstream
from tpstream.problems.tsp.instance import NO_ROAD
from tpstream.problems.tsp.verify import length

pytestmark = pytest.mark.slow

SEEDS = int(os.environ.get("TPSTREAM_SEEDS", "60"))
#: Several times what any search here takes. One that stalls goes on for many hundreds.
BUDGET = tpstream.Budget(steps=80)
LARGE = 10**10


def towns(seed, cities, count, one_way=0, missing=0.0):
    """Small towns, far apart."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100_000, (count, 2))[np.arange(cities) % count] + rng.uniform(0, 300, (cities, 2))
    matrix = np.rint(np.hypot(*(points[:, None] - points).T)).astype(np.int64)
    matrix += rng.integers(0, one_way + 1, matrix.shape)
    closed = rng.random(matrix.shape) < missing
    matrix[closed | closed.T] = NO_ROAD
    np.fill_diagonal(matrix, 0)
    return explicit(matrix)


def plus(tsp, added):
    """With more on every road."""
    matrix = np.where(tsp.matrix == NO_ROAD, NO_ROAD, tsp.matrix + added)
    np.fill_diagonal(matrix, 0)
    return replace(tsp, matrix=matrix)


def proved(problem, **keywords):
    result = tpstream.solve(problem, budget=BUDGET, **keywords)
    return result.status, result.objective


KINDS = {
    "round trip": towns(1, 100, 10),
    "asymmetric": towns(0, 60, 6, one_way=100),
    "path": replace(towns(7, 100, 10), open=True),
    "missing roads": towns(8, 100, 10, missing=0.2),
}


@pytest.mark.parametrize("keywords", [{}, {"all_optima": True}, {"workers": 2}], ids=str)
def test_a_cutoff_just_below_the_optimum_is_refuted(keywords):
    problem = tpstream.load("tsp", Path(__file__).with_name("towns.tsp"), method="branchcut")
    assert proved(problem, cutoff=312_694, **keywords) == ("infeasible", None)
    assert proved(problem, cutoff=312_695, **keywords) == ("optimal", 312_695)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("heuristic", [True, False])
def test_any_cutoff_is_settled_on_clustered_cities(kind, heuristic):
    optimum = tpstream.solve(problem_of(KINDS[kind], "heldkarp")).objective
    problem = problem_of(KINDS[kind], "branchcut", heuristic)
    assert proved(problem, cutoff=optimum) == ("optimal", optimum)
    for below in 1, 20_000:
        assert proved(problem, cutoff=optimum - below) == ("infeasible", None)


def test_resumes_exactly_with_no_tour(tmp_path):
    problem = problem_of(plus(KINDS["round trip"], LARGE), "branchcut")
    cutoff = tpstream.solve(problem, budget=BUDGET).objective - 1
    assert 3 < len(assert_resumes_exactly(problem, tmp_path, most=BUDGET.steps, cutoff=cutoff)) < BUDGET.steps


@pytest.mark.parametrize("kind", KINDS)
def test_a_constant_in_every_distance_costs_the_tree_no_step(kind):
    tsp = KINDS[kind]
    plain, raised = (problem_of(each, "branchcut", heuristic=False) for each in (tsp, plus(tsp, LARGE)))
    before, after = tpstream.solve(plain, budget=BUDGET), tpstream.solve(raised, budget=BUDGET)
    optimum = before.objective + LARGE * (len(tsp.numbers) - tsp.open)
    assert (after.status, after.objective, after.steps) == ("optimal", optimum, before.steps)
    assert proved(raised, cutoff=optimum - 1) == ("infeasible", None)


def test_a_large_constant_for_each_city_leaves_the_differences_visible():
    tsp, stays = towns(3, 60, 1), np.random.default_rng(0).integers(0, LARGE, 60)
    optimum = tpstream.solve(problem_of(tsp, "heldkarp")).objective + 2 * int(stays.sum())
    assert proved(problem_of(plus(tsp, stays[:, None] + stays), "branchcut")) == ("optimal", optimum)


def small(seed):
    """With distances of the form a + k b, so that lengths have a base and a grain."""
    chance = random.Random(seed)
    tsp = random_matrix(seed, chance.randint(3, 6), chance.choice([0, 2, 30]), chance.random() < 0.5)
    matrix = tsp.matrix * chance.choice([1, 1, 7])
    closed = np.random.default_rng(seed).random(matrix.shape) < chance.choice([0, 0.15])
    matrix[closed | closed.T if tsp.symmetric else closed] = NO_ROAD
    np.fill_diagonal(matrix, 0)
    tsp = plus(explicit(matrix), chance.choice([0, 3, LARGE + 1]))
    return replace(tsp, open=True, start=0, end=chance.choice([None, 1])) if chance.random() < 0.5 else tsp


def shortest(tsp):
    """The optimum or None, and its tours, by brute force."""
    lengths = {}
    for rest in permutations(tsp.numbers[1:]):
        is_mirror = tsp.symmetric and not tsp.open and rest[0] > rest[-1]
        tour = [1, *rest]
        legs = zip(tour, rest if tsp.open else [*rest, 1], strict=False)
        if (
            not is_mirror
            and tsp.end in (None, rest[-1] - 1)
            and all(tsp.matrix[a - 1, b - 1] < NO_ROAD for a, b in legs)
        ):
            lengths[tuple(tour)] = length(tsp, {"tour": tour})
    optimum = min(lengths.values(), default=None)
    return optimum, [list(tour) for tour, total in lengths.items() if total == optimum]


def test_the_tree_agrees_with_brute_force_whatever_the_base_and_grain():
    for seed in range(SEEDS // 2):
        tsp = small(seed)
        (optimum, tours), problem = shortest(tsp), problem_of(tsp, "branchcut", heuristic=False)
        assert tpstream.solve(problem).objective == optimum, seed
        if 0 < len(tours) < 13:
            assert tours_of(tpstream.solve(problem, all_optima=True, cutoff=optimum)) == tours, seed
            assert tpstream.solve(problem, cutoff=optimum - 0.5).status == "infeasible", seed

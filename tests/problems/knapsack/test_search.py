import csv

import numpy as np
import pytest
from families import METHODS, make_problem
from support import (
    INSTANCES,
    RULES,
    assert_engines_agree,
    assert_resumes_exactly,
    needs_instances,
    over_seeds,
    problem_from,
    read,
)

import tpstream
from tpstream import solve
from tpstream.problems.knapsack.dp import ExpandingCore
from tpstream.problems.knapsack.instance import Knapsack
from tpstream.problems.knapsack.relaxation import core_of


class TreeAlone(ExpandingCore):
    """A heuristic that finds the optimum would hide a tree that loses it."""

    def improve(self, context):
        return None


def random_sack(seed, size, top):
    rng = np.random.default_rng(seed)
    weights = rng.integers(0, top, size)
    profits = [rng.integers(0, top, size), weights, weights + top // 10, np.maximum(weights - top // 10, 0)][seed % 4]
    return Knapsack(profits, weights, int(rng.integers(weights.sum() + 2)))


@pytest.mark.parametrize("kind", [ExpandingCore, TreeAlone])
@over_seeds(150, quick=11)
def test_against_brute_force(kind, seeds):
    """The set of all optima also shows that the root fixes no item wrongly."""
    for seed in seeds:
        sack = random_sack(seed, seed % 11, [3, 20, 10**10][seed % 3])
        masks = np.arange(1 << len(sack.profits))[:, None] >> np.arange(len(sack.profits)) & 1
        values = np.where(masks @ sack.weights <= sack.capacity, masks @ sack.profits, -1)
        options = {"select": RULES[seed // 4 % 4], "without": [[], ["bound"], ["dominance"]][seed // 16 % 3]}
        result = solve(kind(sack), all_optima=True, **options)
        optima = [np.flatnonzero(mask).tolist() for mask in masks[values == values.max()]]
        assert sorted(x["items"] for x in result.solutions) == sorted(optima)
        assert solve(kind(sack), **options).objective == values.max()


def test_rounding_fixes_no_item_against_an_optimum():
    """All items have one profit per weight, which no float holds, so each lies just on the limit of being fixed."""
    masks = np.arange(1 << 7)[:, None] >> np.arange(7) & 1
    for seed in range(200):
        rng = np.random.default_rng(seed)
        sizes, (profit, weight) = rng.integers(1, 12, 7), rng.integers(1, 100, 2)
        sack = Knapsack(profit * sizes, weight * sizes, int(weight * rng.integers(sizes.sum())))
        values = np.where(masks @ sack.weights <= sack.capacity, masks @ sack.profits, -1)
        core = core_of(sack)
        for mask in masks[values == values.max()]:
            assert set(core.fixed) <= set(np.flatnonzero(mask)) <= {*core.fixed, *core.items}, seed


@pytest.mark.slow
def test_against_bellmans_table():
    for seed in range(60):
        sack = random_sack(seed, 90, 400)
        best = np.zeros(sack.capacity + 1, np.int64)
        for profit, weight in zip(sack.profits, sack.weights, strict=True):
            best[weight:] = np.maximum(best[weight:], best[: max(len(best) - weight, 0)] + profit)
        assert solve(ExpandingCore(sack)).objective == solve(TreeAlone(sack)).objective == best[-1]


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_resume_and_both_engines(rule, tmp_path):
    problem = make_problem("knapsack", random_sack(1, 60, 10**12), "dp")
    assert len(assert_resumes_exactly(problem, tmp_path, select=rule)) > 500
    assert_engines_agree(problem, most=1000, select=rule)
    assert tpstream.check(make_problem("knapsack", random_sack(1, 9, 50), "dp"))


@pytest.mark.parametrize("method", METHODS["knapsack"])
def test_decimals_are_exact(method):
    problem = problem_from("knapsack", "name,value,weight\na,0.1,0.1\nb,0.2,0.2\nc,0.25,0.3", method, capacity="0.3")
    for cutoff in None, 0.26, 0.3:
        result = solve(problem, cutoff=cutoff)
        assert (result.objective, result.solution) == (0.3, {"items": [0, 1], "names": ["a", "b"]})
    assert solve(problem, cutoff=0.301).solution is None


@pytest.mark.parametrize(
    ("text", "capacity"),
    [
        ("3 9\n5 4\n6 5\n7 6", None),
        ("3 9\n5 4\n6 5\n7 6\n1 1 0", None),
        ("\n3\n9\n\n5 4\n6 5\n7 6", None),
        ("3\n0 5 4\n1 6 5\n2 7 6\n9", None),
        ("one\nn 3\nc 9\nz 999\ntime 0.00\n1,5,4,0\n2,6,5,0\n3,7,6,1\n-----", None),
        ("Weight (kg);Item;colour;PROFIT\n4;a;red;5\n5;b;;6,0\n6;c;;7", "9"),
    ],
)
def test_layouts(text, capacity):
    sack = read("knapsack", text, capacity=capacity)
    assert (sack.profits.tolist(), sack.weights.tolist(), sack.capacity) == ([5, 6, 7], [4, 5, 6], 9)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("name,value,weight\na,1,1", "--capacity"),
        ("900000 9\n5 4", "900000"),
        ("1 9\n5 -4", "line 2"),
        (f"2 9\n{2**53} 1\n1 1", "too large"),
    ],
)
def test_refusals(text, phrase):
    with pytest.raises(tpstream.InputError, match=phrase):
        read("knapsack", text)


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("method", METHODS["knapsack"])
def test_published_optima(method):
    with open(INSTANCES / "optima.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == "knapsack" and row["optimum"]]
    rows = [row for place, row in enumerate(rows) if not row["instance"] or place % 10 == 0]
    rows = [row for row in rows if method == "pareto" or "jooken" not in row["file"] or "_g_2_" in row["file"]]
    assert len(rows) > 60
    for row in rows:
        path = INSTANCES / "knapsack" / row["file"]
        result = solve(tpstream.load("knapsack", path, instance=row["instance"] or None, method=method))
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(row["optimum"]), abs=1e-3)), row

import numpy as np
import pytest
from families import make_problem
from support import (
    INSTANCES,
    RULES,
    assert_engines_agree,
    assert_resumes_exactly,
    needs_instances,
    over_seeds,
    problem_from,
    published,
    walk,
)
from tours import brute_force, by_subsets, explicit, random_matrix, random_points, small, tours_of

import tpstream
from tpstream.problems import load
from tpstream.problems.tsp import costs
from tpstream.problems.tsp.heldkarp import graph, states
from tpstream.problems.tsp.heldkarp.search import HeldKarp
from tpstream.problems.tsp.instance import METRICS


class TreeAlone(HeldKarp):
    """The heuristic finds the optimum of any small instance, and would hide a tree that loses it."""

    def improve(self, context):
        return None


@pytest.fixture(params=["listed", "dense", "without bits"])
def form(request, monkeypatch):
    """Make small instances take the paths of large ones."""
    if request.param != "listed":
        monkeypatch.setattr(graph, "_FEWEST_EDGES", 0)
    if request.param == "without bits":
        monkeypatch.setattr(states, "MOST_BITS", 0)
        monkeypatch.setattr(costs, "_TABULATE_UP_TO", 0)


@pytest.mark.slow_except("dense-first-TreeAlone")
@pytest.mark.parametrize("kind", [HeldKarp, TreeAlone])
@over_seeds(16, quick=5)
def test_finds_exactly_the_optimal_tours(form, kind, seeds):
    for seed in seeds:
        tsp, select = small(seed), RULES[seed // 2 % 4]
        optimum, tours = brute_force(tsp)
        one = tpstream.solve(kind(tsp), select=select)
        assert (one.status, one.objective, one.bound) == ("optimal", optimum, optimum)
        assert one.solution["tour"] in tours
        assert tours_of(tpstream.solve(kind(tsp), select=select, all_optima=True)) == tours


@pytest.mark.slow
def test_agrees_with_dynamic_programming(form):
    for seed in range(12):
        tsp = random_matrix(seed, 12, [4, 100, 10**9][seed % 3], seed % 2)
        assert tpstream.solve(TreeAlone(tsp)).objective == by_subsets(tsp)


@pytest.mark.slow
def test_pricing_loses_no_optimum(monkeypatch):
    instances = [random_matrix(seed, 30, 60, seed % 2) for seed in range(6)] + [random_points(0, 35)]
    expected = [tours_of(tpstream.solve(HeldKarp(tsp), all_optima=True)) for tsp in instances]
    monkeypatch.setattr(graph, "_FEWEST_EDGES", 0)
    monkeypatch.setattr(costs, "_TABULATE_UP_TO", 0)
    assert [tours_of(tpstream.solve(TreeAlone(tsp), all_optima=True)) for tsp in instances] == expected


@pytest.mark.slow
@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_is_searched_as_it_is_verified(form, metric):
    for seed, width in enumerate([1, 80]):
        tsp = random_points(seed, 6, metric, width)
        assert tours_of(tpstream.solve(TreeAlone(tsp), all_optima=True)) == brute_force(tsp)[1]


@pytest.mark.parametrize(("matrix", "optimum"), [([], 0), ([[0]], 0), ([[0, 3], [3, 0]], 6), ([[0, 3], [4, 0]], 7)])
def test_fewer_than_three_cities_have_one_tour(matrix, optimum):
    result = tpstream.solve(HeldKarp(explicit(matrix)), all_optima=True)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert tours_of(result) == [list(range(1, len(matrix) + 1))]


def test_every_tour_of_coincident_cities_is_optimal():
    result = tpstream.solve(HeldKarp(explicit(np.zeros((6, 6)))), all_optima=True)
    assert (result.objective, len(result.solutions)) == (0, 60)


@pytest.mark.slow
def test_a_cutoff_keeps_tours_as_short_as_itself():
    for seed in range(10):
        tsp = small(seed)
        optimum, _ = brute_force(tsp)
        assert tpstream.solve(TreeAlone(tsp), cutoff=optimum).objective == optimum
        assert tpstream.solve(HeldKarp(tsp), cutoff=optimum - 1).status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("without", [["bound"], ["bound", "infeasibility"]])
def test_enumeration_gives_the_same_tours(form, without):
    for seed in range(4):
        tsp = random_matrix(seed, 6, 3, seed % 2)
        assert tours_of(tpstream.solve(TreeAlone(tsp), without=without, all_optima=True)) == brute_force(tsp)[1]


@pytest.mark.slow
def test_bounds_rise_and_never_pass_the_optimum():
    problem = HeldKarp(random_points(1, 90, width=1000))
    steps, result = walk(problem)
    bounds = [step.bound for step in steps]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] <= result.objective
    source = tpstream.solve(problem, budget=tpstream.Budget(gap=0.02))
    assert source.bound <= result.objective <= source.objective <= source.bound / 0.98


@pytest.mark.slow
@pytest.mark.parametrize("select", RULES)
@pytest.mark.parametrize("tsp", [random_points(1, 90, width=1000), random_matrix(1, 60, 1000, False)])
def test_resumes_exactly_and_in_either_engine(tsp, select, tmp_path):
    assert len(assert_resumes_exactly(HeldKarp(tsp), tmp_path, most=40, select=select)) > 3
    assert_engines_agree(HeldKarp(tsp), most=40, select=select)


@pytest.mark.slow
def test_resumes_exactly_with_all_optima(form, tmp_path):
    assert_resumes_exactly(HeldKarp(random_matrix(2, 25, 4, True)), tmp_path, most=100, all_optima=True)


@pytest.mark.slow
def test_a_large_instance_gets_a_tour_and_a_bound(tmp_path):
    problem = HeldKarp(random_points(3, 1200, width=10**5))
    assert_resumes_exactly(problem, tmp_path, most=2, cuts=1)
    result = tpstream.solve(problem, budget=tpstream.Budget(steps=3))
    assert 0.8 * result.objective < result.bound < result.objective


def test_an_abandoned_step_leaves_the_saved_workspace_alone():
    problem = HeldKarp(random_points(0, 200))
    tree, root = problem.watching(problem.workspace(), np.ones(1, np.uint8)).tree, problem.root()
    assert problem.branch(tree, root, np.inf, np.tile(root, (problem.max_children, 1))) == -1
    assert tree.pricing.hints.max() == tree.pricing.recalled.max() == costs.NONE


def test_two_workers_find_the_same_optima():
    problem = HeldKarp(random_matrix(4, 14, 3, True))
    alone, together = (tpstream.solve(problem, all_optima=True, workers=workers) for workers in (1, 2))
    assert tours_of(together) == tours_of(alone)


def test_damaged_states_and_workspaces_are_refused():
    problem = HeldKarp(random_matrix(0, 6, 9, False))
    workspace, links = problem.workspace(), states.PENALTIES + 12
    data = problem.kernel_data(workspace)
    assert problem.valid(data, problem.root())
    assert problem.valid_workspace(workspace)
    for place, word in (states.STAGE, 9), (states.PENALTIES, 2**62), (links, 0), (links, 500), (links, 2), (-1, -1):
        state = problem.root()
        state[place] = word
        assert not problem.valid(data, state)
    workspace.search.tours[0, 0] = 1
    assert not problem.valid_workspace(workspace)


def test_names_and_decimals_reach_the_answer():
    result = tpstream.solve(problem_from("tsp", "name,x,y\nA,0,0\nC,1.5,2\nB,1.5,0\nD,0,2"))
    assert (result.objective, result.solution) == (7, {"tour": [1, 3, 2, 4], "names": ["A", "B", "C", "D"]})


def test_the_heuristic_keeps_the_direction_of_travel():
    ring = np.full((9, 9), 5) - 5 * np.eye(9) - 4 * np.roll(np.eye(9), -1, axis=1)
    assert tpstream.solve(make_problem("tsp", explicit(ring))).solution == {"tour": [1, 9, 8, 7, 6, 5, 4, 3, 2]}


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize(
    "file", ["burma14.tsp", "gr24.tsp", "bays29.tsp", "att48.tsp", "st70.tsp", "br17.atsp", "ft53.atsp", "ftv44.atsp"]
)
def test_proves_published_optima(file):
    result = tpstream.solve(load("tsp", INSTANCES / "tsp" / file, method="heldkarp"))
    assert (result.status, result.objective) == ("optimal", published(f"tsp/{file}"))

"""TPSTREAM_SEEDS=2000 makes it thorough. test_variants.py has paths, missing roads and repeated places."""

import os
import shutil
from itertools import permutations
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from families import make_problem
from support import INSTANCES, RULES, answer, assert_resumes_exactly, needs_instances, over_seeds, published, timeless
from tours import brute_force, by_subsets, explicit, problem_of, random_matrix, random_points, small, tours_of

import tpstream
from tpstream.problems import load
from tpstream.problems.tsp.branchcut import cuts, nodes, step
from tpstream.problems.tsp.branchcut.graph import graph_of
from tpstream.problems.tsp.branchcut.relaxation import Relaxation, Verdict
from tpstream.problems.tsp.branchcut.separation import Support

SEEDS = int(os.environ.get("TPSTREAM_SEEDS", "60"))


def tree(tsp):
    return problem_of(tsp, "branchcut", heuristic=False)


def cut(*sets):
    """Of dominoes' sets in pairs, and then a handle."""
    words = [len(sets) // 2, *(word for members in sets for word in (len(members), *members))]
    return np.array(words, cuts.WORD).tobytes()


@pytest.fixture(params=["cuts", "subtours"])
def strength(request, monkeypatch):
    """With all its cuts, the root settles nearly every small instance."""
    if request.param == "subtours":
        monkeypatch.setattr(Support, "_parity_cuts", lambda *_: cuts.joined([]))


@pytest.mark.parametrize("heuristic", [True, False])
@over_seeds(SEEDS // 3, quick=3)
def test_finds_exactly_the_optimal_tours(heuristic, seeds):
    for seed in seeds:
        tsp, select = small(seed), RULES[seed // 2 % 5]
        (optimum, tours), problem = brute_force(tsp), problem_of(tsp, "branchcut", heuristic)
        one = tpstream.solve(problem, select=select)
        assert (one.status, one.objective, one.bound) == ("optimal", optimum, optimum)
        assert tours_of(tpstream.solve(problem, select=select, all_optima=True)) == tours
        assert tpstream.solve(problem, cutoff=optimum).objective == optimum
        assert tpstream.solve(problem, cutoff=optimum - 1).status == "infeasible"


@pytest.mark.slow
def test_agrees_with_the_other_method(strength, monkeypatch):
    monkeypatch.setattr(step, "strongest", spy := Mock(wraps=step.strongest))
    for seed in range(SEEDS // 3):
        every = seed % 5 == 4
        matrix = random_matrix(seed, 15 if every else 50, [30, 1000, 10**12][seed % 3], seed % 2)
        tsp = matrix if seed % 4 or every else random_points(seed, 60)
        own, other = (tpstream.solve(each, all_optima=every) for each in (tree(tsp), problem_of(tsp, "heldkarp")))
        assert (own.status, own.objective) == ("optimal", other.objective), seed
        assert not every or tours_of(own) == tours_of(other), seed
    assert spy.called


@pytest.mark.slow
@pytest.mark.parametrize("lie", ["duals", "infeasible", "point"])
def test_no_proof_rests_on_what_the_lp_solver_says(lie, monkeypatch):
    solve, rng = Relaxation.solve, np.random.default_rng(0)

    def lying(*arguments):
        outcome = solve(*arguments)
        noisy = outcome.multipliers + rng.normal(0, 10, len(outcome.multipliers))
        lies = {
            "duals": {"multipliers": noisy},
            "infeasible": {"multipliers": noisy, "verdict": Verdict.INFEASIBLE},
            "point": {"objective": 1e9, "x": outcome.x.round(), "verdict": Verdict.UNFINISHED},
        }
        return outcome._replace(**lies[lie]) if rng.random() < 0.5 else outcome

    monkeypatch.setattr(Relaxation, "solve", lying)
    monkeypatch.setattr(step, "_MOST_PATIENCE", 2)
    monkeypatch.setattr(step, "_EDGES_AT_ONCE", 1)
    for seed in range(SEEDS // 10):
        tsp = random_matrix(seed, 10, 100, seed % 2)
        assert tpstream.solve(tree(tsp)).objective == by_subsets(tsp), seed


@pytest.mark.slow
def test_enumeration_gives_the_same_tours():
    for seed in range(2):
        tsp = random_matrix(seed, 5, 3, seed % 2)
        assert tours_of(tpstream.solve(tree(tsp), without=["bound"], all_optima=True)) == brute_force(tsp)[1]


def test_every_tour_satisfies_every_well_formed_cut():
    rng, ends = np.random.default_rng(0), np.column_stack(np.triu_indices(7, 1))
    tours = np.array([(0, *rest) for rest in permutations(range(1, 7))])
    used = np.zeros((len(tours), 7, 7), int)
    used[np.arange(len(tours))[:, None], tours, np.roll(tours, 1, axis=1)] = 1
    used, tight = (used + used.transpose(0, 2, 1))[:, ends[:, 0], ends[:, 1]], 0
    for _ in range(5 * SEEDS):
        sets = []
        for _ in range(rng.choice([0, 1, 3, 5])):
            sets += np.split(rng.permutation(7), np.sort(rng.choice(range(1, 7), 2, replace=False)))[:2]
        made = [cut(*sets, rng.permutation(7)[: rng.integers(1, 7)])]
        assert cuts.are_valid(made, 7)
        rows = cuts.rows_of(cuts.joined(made), graph_of(7, ends), ends)
        least = (used[:, rows.edges] @ rows.coefficients).min()
        assert least >= rows.lower[0]
        tight += bool(sets) and least == rows.lower[0]
    assert tight


def test_finds_the_comb_of_two_triangles():
    ends = np.array([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)])
    support = Support(6, ends, np.array([0.5] * 6 + [1.0] * 3))
    assert support.slacks(cuts.joined(support.separate(0))).min() == pytest.approx(-1)


def test_finds_a_subtour_whenever_one_is_violated():
    rng, ends = np.random.default_rng(0), np.column_stack(np.triu_indices(10, 1))
    members = np.arange(1, 1 << 9)[:, None] >> np.arange(10) & 1
    crossing, outcomes = members[:, ends[:, 0]] != members[:, ends[:, 1]], set()
    for seed in range(SEEDS):
        x = np.zeros((10, 10))
        for share in rng.dirichlet(np.ones(3)):
            for cycle in np.split(rng.permutation(10), [[], [3], [5], [3, 6]][rng.integers(4)]):
                x[cycle, np.roll(cycle, 1)] += share
        x = (x + x.T)[ends[:, 0], ends[:, 1]]
        subtours = [made for made in Support(10, ends, x).separate(seed) if made[:2] == bytes(2)]
        assert bool(subtours) == ((crossing @ x).min() < 1.999), seed
        outcomes.add(bool(subtours))
    assert len(outcomes) == 2


@pytest.mark.parametrize(
    "sets", [[[]], [range(6)], [[6]], [[0, 0]], [[0], [0], [1]], [[0], [], [1]], [[0, 1], range(2, 6), [1]]], ids=str
)
def test_malformed_cuts_are_refused(sets):
    problem = tree(random_points(0, 6))
    workspace = problem.workspace()
    workspace.pool = [cut([0], [1], [2])]
    assert problem.valid_workspace(workspace)
    for wrong in cut(*sets), cut([0], [1], [2], [3], [4]), cut([1, 2])[:-1], cut([1, 2])[:-2], "text":
        workspace.pool = [wrong]
        assert not problem.valid_workspace(workspace)


def test_a_node_of_another_instance_is_refused():
    node = nodes.packed(tree(random_points(0, 9))._whole_problem(), nodes.Node())
    assert len(nodes.unpacked(node, 9).ends) == 36
    with pytest.raises(ValueError, match="do not fit"):
        nodes.unpacked(node, 8)


@pytest.mark.parametrize(("matrix", "optimum"), [([], 0), ([[0]], 0), ([[0, 3], [3, 0]], 6), ([[0, 3], [4, 0]], 7)])
def test_fewer_than_three_cities_have_one_tour(matrix, optimum):
    result = tpstream.solve(tree(explicit(matrix)))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.slow
@pytest.mark.parametrize(("select", "heuristic"), [("best", True), ("depth", False)])
def test_resumes_exactly(strength, select, heuristic, tmp_path):
    problem = problem_of(random_points(1, 110, width=1000), "branchcut", heuristic)
    assert len(assert_resumes_exactly(problem, tmp_path, most=12, cuts=3, select=select, all_optima=True)) > 3


@pytest.mark.slow
def test_two_workers_find_the_same_optima():
    problem = tree(random_matrix(4, 12, 6, True))
    alone, together = (tpstream.solve(problem, all_optima=True, workers=workers) for workers in (1, 2))
    assert tours_of(together) == tours_of(alone)


def test_the_default_depends_on_the_size():
    chosen = [make_problem("tsp", random_points(0, cities)).method for cities in (20, 200, 4000)]
    assert chosen == ["heldkarp", "branchcut", "heldkarp"]
    with pytest.raises(tpstream.InputError, match="at most 3,000 cities, and there are 4,000"):
        make_problem("tsp", random_points(0, 4000), "branchcut")


@pytest.mark.slow
def test_a_search_begun_under_the_former_default_goes_on_under_it():
    tsp, short = random_points(1, 90, width=1000), tpstream.Budget(steps=2)
    tpstream.solve(make_problem("tsp", tsp, "heldkarp"), checkpoint="old.tps", budget=short)
    shutil.copy("old.tps", "copy.tps")
    with pytest.raises(tpstream.InputError):
        tpstream.solve(make_problem("tsp", tsp, "branchcut"), checkpoint="old.tps")
    resumed = tpstream.solve(make_problem("tsp", tsp), checkpoint="old.tps")
    assert timeless(resumed) == timeless(tpstream.solve(make_problem("tsp", tsp, "heldkarp"), checkpoint="copy.tps"))
    Path("stops.csv").write_text("x,y\n" + "\n".join(f"{x},{y}" for x, y in tsp.points))
    begun = answer("solve", "tsp", "stops.csv", "--method", "heldkarp", "--steps", 2)
    again = answer("solve", "tsp", "stops.csv", "--steps", 1)
    assert (again["checkpoint"], again["steps"]) == (begun["checkpoint"], 3)


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("file", ["pr76.tsp", "si175.tsp", "kroA200.tsp", "gr202.tsp", "ftv70.atsp", "ftv170.atsp"])
def test_proves_published_optima(file):
    result = tpstream.solve(load("tsp", INSTANCES / "tsp" / file))
    assert (result.status, result.objective) == ("optimal", published(f"tsp/{file}"))

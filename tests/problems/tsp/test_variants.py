"""Repeated places, missing roads and paths, by every method. TPSTREAM_SEEDS=2000 makes it thorough."""

import os
import random
import shutil
from dataclasses import replace
from itertools import pairwise, permutations
from math import inf

import numpy as np
import pytest
from families import METHODS
from support import assert_resumes_exactly, timeless
from tours import NO_MATRIX, problem_of

import tpstream
from tpstream.problems.tsp import costs
from tpstream.problems.tsp.instance import NO_ROAD, Tsp
from tpstream.problems.tsp.network import Network
from tpstream.problems.tsp.verify import distance, length

SEEDS = int(os.environ.get("TPSTREAM_SEEDS", "60"))
NO_POINTS = np.zeros((0, 2))
every_method = pytest.mark.parametrize("method", METHODS["tsp"])


def deliveries(seed, stops, addresses=None):
    """Stops that share addresses: on a coarse grid, where rounding makes shortcuts, or in a matrix with gaps."""
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    addresses = addresses or chance.randint(max(stops // 3, 1), stops + 2)
    at, numbers = rng.integers(0, addresses, stops), tuple(range(1, stops + 1))
    if chance.random() < 0.4:
        points = rng.integers(0, chance.choice([3, 6, 12]), (addresses, 2)) * chance.choice([0.45, 0.7, 1.0])
        tsp = Tsp(chance.choice(["EUC_2D", "EUC_2D", "MAN_2D", "GEO"]), numbers, points[at], NO_MATRIX)
    else:
        matrix = rng.integers(0, chance.choice([3, 20, 10**11]), (addresses, addresses))
        matrix += chance.choice([0, 0, matrix.max() // 3, matrix.max()])
        matrix[rng.random(matrix.shape) < chance.choice([0, 0, 0.2, 0.5])] = NO_ROAD
        matrix = np.triu(matrix, 1) + (np.triu(matrix, 1).T if chance.random() < 0.6 else np.tril(matrix, -1))
        tsp = Tsp("EXPLICIT", numbers, NO_POINTS, matrix[np.ix_(at, at)])
    start, end = (chance.choice([None, stop]) for stop in [*chance.sample(range(stops), min(stops, 2)), None][:2])
    return replace(tsp, open=True, start=start, end=end) if chance.random() < 0.5 else replace(tsp, start=start)


def table_of(tsp):
    if tsp.metric == "EXPLICIT":
        return np.where(tsp.matrix == NO_ROAD, inf, tsp.matrix)
    table = np.array([[distance(tsp.metric, tsp.scale, a, b) for b in tsp.points] for a in tsp.points], float)
    np.fill_diagonal(table, 0)
    return table


def brute_force(tsp):
    """The optimum, or None, and its tours in the form that the search gives."""
    table, lengths = table_of(tsp).tolist(), {}
    for order in permutations(range(len(table))):
        if tsp.open:
            is_mirror = tsp.start is None and tsp.end is None and order[0] > order[-1]
            fits = tsp.start in (None, order[0]) and tsp.end in (None, order[-1])
        else:
            is_mirror, fits = len(order) > 2 and order[1] > order[-1], order[0] == (tsp.start or 0)
        if fits and not (is_mirror and tsp.symmetric):
            lengths[order] = sum(table[a][b] for a, b in pairwise(order + order[: not tsp.open]))
    if (optimum := min(lengths.values())) == inf:
        return None, []
    return optimum, [[stop + 1 for stop in order] for order, total in lengths.items() if total == optimum]


def by_subsets(tsp, stops):
    """The optimum over these stops alone, by dynamic programming."""
    table, bits = table_of(tsp)[np.ix_(stops, stops)], 1 << np.arange(len(stops))
    shortest = np.full((1 << len(stops), len(stops)), inf)
    firsts = [0] if not tsp.open else range(len(stops)) if tsp.start is None else [stops.index(tsp.start)]
    shortest[bits[firsts], firsts] = 0
    sets = np.arange(len(shortest))
    sizes = (sets[:, None] & bits > 0).sum(axis=1)
    for size in range(1, len(stops)):
        for stop, bit in enumerate(bits):
            before = sets[(sizes == size) & (sets & bit == 0)]
            shortest[before | bit, stop] = (shortest[before] + table[:, stop]).min(axis=1)
    if not tsp.open:
        return (shortest[-1] + table[:, 0]).min()
    return shortest[-1].min() if tsp.end is None else shortest[-1, stops.index(tsp.end)]


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("heuristic", [True, False])
def test_agrees_with_brute_force(method, heuristic):
    for seed in range(heuristic, 2 * SEEDS, 2):
        tsp = deliveries(seed, 1 + seed // 2 % 7)
        (optimum, tours), problem = brute_force(tsp), problem_of(tsp, method, heuristic)
        one = tpstream.solve(problem)
        assert (one.status, one.objective) == ("optimal" if tours else "infeasible", optimum), seed
        assert not tours or one.solution["tour"] in tours, seed
        if len(tours) < (100 if method == "heldkarp" else 13):
            every = tpstream.solve(problem, all_optima=True)
            assert sorted(solution["tour"] for solution in every.solutions or ()) == tours, seed


@pytest.mark.slow
@every_method
def test_agrees_with_dynamic_programming(method, monkeypatch):
    for seed in range(SEEDS // 2):
        monkeypatch.setattr(costs, "_TABULATE_UP_TO", 1000 * (seed % 3))
        tsp = deliveries(seed, 11)
        result = tpstream.solve(problem_of(tsp, method, heuristic=seed % 2))
        optimum = by_subsets(tsp, list(range(11)))
        assert (result.status, result.objective) == (("infeasible", None) if optimum == inf else ("optimal", optimum))


@pytest.mark.slow
def test_merging_keeps_the_optimum():
    merged = needed = 0
    for seed in range(5 * SEEDS):
        tsp = deliveries(seed, 10, 3 + seed % 6)
        network, optimum = Network(tsp, merges=True), by_subsets(tsp, list(range(10)))
        assert by_subsets(tsp, sorted(set(network._stops.tolist()))) == optimum, seed
        merged += network.costs.cities < 10
        needed += by_subsets(tsp, np.unique(network._firsts).tolist()) > optimum
    assert merged > SEEDS
    assert needed > SEEDS // 10


@pytest.mark.slow
@every_method
def test_any_valid_tour_can_be_the_start(method):
    for seed in range(SEEDS // 3):
        tsp, chance = deliveries(seed, 9), random.Random(seed)
        order = chance.sample(range(9), 9)
        order.sort(key=lambda stop: tsp.open * ((stop == tsp.end) - (stop == tsp.start)))
        problem, answer = problem_of(tsp, method), {"tour": [stop + 1 for stop in order]}
        if sum(table_of(tsp)[leg] for leg in pairwise(order + order[: not tsp.open])) < inf:
            cycle = problem.cycle(answer)
            assert sorted(cycle) == list(range(problem.costs.nodes))
            assert set(map(frozenset, problem.forced_edges.tolist())) <= set(
                map(frozenset, pairwise(cycle + cycle[:1]))
            )
            start = tpstream.Solution(length(tsp, answer), answer)
            assert tpstream.solve(problem, incumbent=start).objective == by_subsets(tsp, list(range(9)))


def repeated(seed, stops, addresses, metric="EUC_2D"):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (addresses, 2)) if metric == "EUC_2D" else rng.uniform(48, 48.2, (addresses, 2))
    at = np.append(np.arange(addresses), rng.integers(0, addresses, stops - addresses))
    return Tsp(metric, tuple(range(1, stops + 1)), points.round(4)[rng.permutation(at)], NO_MATRIX, 1000)


@pytest.mark.parametrize("metric", ["EUC_2D", "GLOBE"])
def test_a_delivery_list_shrinks_to_about_its_addresses(metric):
    for seed in range(5):
        assert 60 <= Network(repeated(seed, 300, 60, metric), merges=True).costs.nodes <= 66


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("ends", [{}, {"open": True}, {"open": True, "start": 3, "end": 5}])
def test_resumes_exactly(method, ends, tmp_path):
    assert_resumes_exactly(problem_of(replace(repeated(1, 120, 70), **ends), method), tmp_path, most=20, cuts=2)


def test_a_snapshot_from_before_merging_goes_on_unmerged():
    merging = problem_of(repeated(2, 24, 16), "heldkarp")
    before = replace(merging, merges=False)
    assert (before.state_layout, merging.state_layout) == (1, 2)
    assert tpstream.solve(before, checkpoint="old.tps", budget=tpstream.Budget(steps=1)).active
    shutil.copy("old.tps", "copy.tps")
    resumed = tpstream.solve(merging, checkpoint="old.tps")
    assert timeless(resumed) == timeless(tpstream.solve(before, checkpoint="copy.tps"))
    assert (resumed.status, resumed.objective) == ("optimal", tpstream.solve(merging).objective)


@pytest.mark.slow
def test_a_long_path_needs_no_matrix():
    problem = problem_of(replace(repeated(0, 20_000, 20_000), open=True, end=7), None)
    assert (problem.costs.nodes, len(problem.costs.matrix)) == (20_001, 0)
    assert problem.solution_before_compiling().x["tour"][-1] == 8

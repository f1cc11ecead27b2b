from itertools import pairwise, permutations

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
    read,
)

import tpstream
from tpstream import solve
from tpstream.problems.tsptw.dp import Paths
from tpstream.problems.tsptw.instance import Deliveries


class TreeAlone(Paths):
    """A heuristic that finds the optimum would hide a tree that loses it."""

    def improve(self, context):
        return None


def random_deliveries(seed, nodes, top, width):
    """Windows around a random tour, on times that break the triangle inequality."""
    rng = np.random.default_rng(seed)
    times = rng.integers(0, top, (nodes, nodes)) * (1 - np.eye(nodes, dtype=int))
    tour, middle = [0, *rng.permutation(nodes - 1) + 1], np.zeros(nodes, int)
    middle[tour[1:]] = np.cumsum([times[leg] for leg in pairwise(tour)]) * rng.choice([0.7, 1, 1])
    windows = np.maximum(middle[:, None] + rng.integers(0, width, (nodes, 2)) * [-1, 1], 0)
    windows[0] = 0, middle.max() + rng.integers(3 * top)
    return Deliveries(times, windows)


def travel(deliveries, tour):
    clock = total = 0
    for origin, node in pairwise([*tour, 0]):
        clock, total = clock + deliveries.times[origin, node], total + deliveries.times[origin, node]
        if clock > deliveries.windows[node, 1]:
            return None
        clock = max(clock, deliveries.windows[node, 0])
    return total


def held_karp(deliveries):
    times, windows = deliveries.times.tolist(), deliveries.windows.tolist()
    layer = {(frozenset(range(1, len(times))), 0, 0): 0}
    for _ in times:
        following = {}
        for (left, here, clock), cost in layer.items():
            for node in left or [0]:
                arrival = clock + times[here][node]
                if all(arrival <= windows[other][1] for other in left or [0]):
                    state = left - {node}, node, max(arrival, windows[node][0])
                    following[state] = min(following.get(state, 10**9), cost + times[here][node])
        layer, least = {}, {}
        for (left, here, clock), cost in sorted(following.items(), key=lambda item: item[0][2]):
            if cost < least.get((left, here), 10**9):  # else an earlier arrival costs no more
                layer[left, here, clock] = least[left, here] = cost
    return min(layer.values(), default=None)


@over_seeds(140, quick=21)
def test_against_brute_force(seeds):
    statuses = set()
    for seed in seeds:
        deliveries = random_deliveries(seed, 1 + seed % 7, [2, 10, 50][seed % 3], [3, 30, 200][seed // 3 % 3])
        tours = [(0, *rest) for rest in permutations(range(1, len(deliveries.times)))]
        costs = {tour: cost for tour in tours if (cost := travel(deliveries, tour)) is not None}
        best = min(costs.values(), default=None)
        options = {"select": RULES[seed % 4], "without": [[], ["bound"], ["dominance"]][seed // 9 % 3]}
        result = solve(make_problem("tsptw", deliveries), all_optima=True, **options)
        assert sorted(tuple(x["tour"]) for x in result.solutions) == [tour for tour in costs if costs[tour] == best]
        assert solve(TreeAlone(deliveries), **options).objective == best
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.slow
def test_against_a_plain_dynamic_program_on_long_tours():
    for seed in range(30):
        deliveries = random_deliveries(seed, 15 + 2 * seed, 20, 22)
        assert solve(TreeAlone(deliveries)).objective == held_karp(deliveries)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_resume_and_both_engines(rule, tmp_path):
    problem = make_problem("tsptw", random_deliveries(1, 30, 30, 120))
    assert len(assert_resumes_exactly(problem, tmp_path, select=rule)) > 500
    assert_engines_agree(problem, most=800, select=rule)
    assert tpstream.check(make_problem("tsptw", random_deliveries(1, 6, 30, 90)))


def test_decimals_are_exact():
    result = solve(problem_from("tsptw", "3\n0 0.1 9\n9 0 0.2\n0.4 9 0\n0 0.7\n0 0.1\n0 0.3"))
    assert (result.objective, result.solution) == (0.7, {"tour": [0, 1, 2]})


@pytest.mark.parametrize(
    ("text", "phrase"),
    [("2\n0 1\n1 0\n0 9", "promises"), ("2\n0 1\n1 0\n0 9\n5 4", "line 5"), ("5000\n0", "past the limit")],
)
def test_refusals(text, phrase):
    with pytest.raises(tpstream.InputError, match=phrase):
        read("tsptw", text)


@pytest.mark.slow
@needs_instances
def test_published_values():
    folder = INSTANCES / "tsptw"
    files = [*folder.glob("Dumas/*"), *folder.glob("Solomon*/rc_20[15].*")]
    assert len(files) > 30
    for file in files:
        result, value = solve(tpstream.load("tsptw", file)), published(str(file.relative_to(INSTANCES)))
        assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=0.002)), file

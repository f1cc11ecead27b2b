from dataclasses import replace

import numpy as np
import pytest
from tours import problem_of, random_points

import tpstream
from tpstream.problems.tsp.heuristic.crossover import crossed


def heuristic_value(problem):
    """The first portions come before the first step."""
    return tpstream.solve(problem, budget=tpstream.Budget(steps=1)).objective


@pytest.mark.slow
@pytest.mark.parametrize(("stops", "addresses"), [(40, 5), (200, 20), (150, 50)])
@pytest.mark.parametrize("is_path", [False, True])
def test_stops_at_one_address_do_not_hide_the_others(stops, addresses, is_path):
    places = replace(random_points(stops, addresses, width=10**4), open=is_path)
    at = np.random.default_rng(0).permutation(np.arange(stops) % addresses)
    unmerged = replace(
        problem_of(replace(places, numbers=tuple(range(stops)), points=places.points[at]), "heldkarp"), merges=False
    )
    assert unmerged.nodes >= stops
    assert heuristic_value(unmerged) <= tpstream.solve(problem_of(places, "heldkarp")).objective * 1.005


def test_crossover_takes_the_better_half_of_each_tour():
    def round_a_circle(ones, others):
        return np.minimum((ones - others) % 12, (others - ones) % 12)

    one, other = np.array([0, 2, 1, *range(3, 12)]), np.array([*range(7), 8, 7, 9, 10, 11])
    assert crossed(one, other, round_a_circle) == list(range(12))
    assert crossed(np.arange(12), other, round_a_circle) is None

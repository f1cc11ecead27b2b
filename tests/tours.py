"""Generated tours, and their optima by other means."""

import random
from itertools import permutations

import numpy as np
from families import make_problem

from tpstream.problems.tsp.instance import METRICS, Tsp
from tpstream.problems.tsp.verify import length

NO_MATRIX = np.zeros((0, 0), np.int64)


def problem_of(tsp, method, heuristic=True):
    """The heuristic finds the optimum of any small instance, and would hide a tree that loses it."""
    problem = make_problem("tsp", tsp, method)
    silent = {"improve": lambda self, context: None, "solution_before_compiling": lambda self: None}
    return problem if heuristic else type("TreeAlone", (type(problem),), silent | {"__module__": __name__})(tsp)


def explicit(matrix):
    cities = len(matrix)
    return Tsp(
        "EXPLICIT", tuple(range(1, cities + 1)), np.zeros((0, 2)), np.array(matrix, np.int64).reshape(cities, cities)
    )


def random_matrix(seed, cities, longest, symmetric):
    matrix = np.random.default_rng(seed).integers(0, longest + 1, (cities, cities))
    np.fill_diagonal(matrix, 0)
    return explicit(np.triu(matrix) + np.triu(matrix).T if symmetric else matrix)


def random_points(seed, cities, metric="EUC_2D", width=80):
    points = np.random.default_rng(seed).uniform(-width, width, (cities, METRICS[metric])).round(2)
    return Tsp(metric, tuple(range(1, cities + 1)), points, NO_MATRIX)


def small(seed):
    rng = random.Random(seed)
    return random_matrix(seed, rng.randint(3, 6), rng.choice([1, 3, 20, 10**12]), seed % 2)


def brute_force(tsp):
    """The optimum and its tours."""
    first, *others = tsp.numbers
    tours = [[first, *rest] for rest in permutations(others) if rest[0] < rest[-1] or not tsp.symmetric]
    lengths = [length(tsp, {"tour": tour}) for tour in tours]
    optimum = min(lengths)
    return optimum, [tour for tour, total in zip(tours, lengths, strict=True) if total == optimum]


def by_subsets(tsp):
    """The optimum by dynamic programming, for sizes past brute force."""
    matrix, cities = tsp.matrix, len(tsp.numbers)
    shortest, bits = np.full((1 << cities, cities), 2**60), 1 << np.arange(cities)
    shortest[1, 0] = 0
    for visited in range(1, 1 << cities, 2):
        (ahead,) = np.nonzero(visited & bits == 0)
        shortest[visited | bits[ahead], ahead] = (shortest[visited, :, None] + matrix[:, ahead]).min(axis=0)
    return int((shortest[-1] + matrix[:, 0]).min())


def tours_of(result):
    return sorted(solution["tour"] for solution in result.solutions)

"""Section 4 of the paper, as properties of both engines."""

from fractions import Fraction

import pytest
from support import RULES, walk
from toys import KINDS

from tpstream import Budget, solve

IDENTITY = ("bound", "dominance", "infeasibility")
pytestmark = [pytest.mark.parametrize("kind", KINDS), pytest.mark.parametrize("rule", RULES)]


def selected(problem, **options):
    """The selected nodes, each named by its path, since numbers depend on what was eliminated."""
    paths, generated = {0: ()}, 1
    sequence = []
    for step in walk(problem, **options)[0]:
        sequence.append(paths[step.node])
        paths |= {generated + place: (*paths[step.node], place) for place in range(step.children)}
        generated += step.children
    return sequence


@pytest.mark.slow
def test_theorem_1_and_corollary_1(kind, rule):
    for seed in range(20):
        problem = kind.random(seed)
        complete = selected(problem, select=rule, without=IDENTITY)
        eliminating = selected(problem, select=rule)
        approximate = selected(problem, select=rule, budget=Budget(gap=0.3))
        assert len(approximate) <= len(eliminating) <= len(complete)
        assert approximate == eliminating[: len(approximate)]
        assert set(eliminating) <= set(complete)
        if rule not in (
            "cyclic",
            "auto",
        ):  # they remember a depth, so they are no function of the active set, as S2 requires
            remaining = iter(complete)
            assert all(node in remaining for node in eliminating)


def test_complete_enumeration_selects_every_inner_node(kind, rule):
    problem = kind((3, 1, 4, 1, 5), (1, 1, 1, 1, 1), 5)
    assert solve(problem, select=rule, without=IDENTITY).steps == 2**5 - 1


@pytest.mark.slow_except("Plain-depth", "Compiled-cyclic")
def test_theorem_5_a_gap_is_a_guaranteed_accuracy(kind, rule):
    stops = set()
    for seed in range(12):
        problem, gap = kind.random(seed, 10, 40), Fraction(1 + seed % 4, 10)
        optimum, _ = problem.brute_force()
        result = solve(problem, select=rule, budget=Budget(gap=float(gap)))
        assert abs(result.objective - optimum) <= abs(result.objective - result.bound) <= gap * abs(result.objective)
        stops.add(result.stop)
    assert "gap" in stops or rule in ("breadth", "best")  # those two reach a solution last


@pytest.mark.slow
def test_corollary_5_the_incumbents_are_the_optima(kind, rule):
    for seed in range(40):
        problem = kind.random(seed, top=3)
        result = solve(problem, select=rule, all_optima=True)
        assert sorted(result.solutions) == sorted(problem.brute_force()[1])

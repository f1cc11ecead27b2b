"""Both engines against brute force."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import inf, nan

import numpy as np
import pytest
from support import RULES, assert_engines_agree, timeless, walk
from toys import GAIN, KINDS, Binary, Compiled, Plain

import tpstream
from tpstream import Budget, Solution, solve

TESTS = ("bound", "dominance", "infeasibility")
SWITCHES = [off for count in range(4) for off in combinations(TESTS, count)]


def richest(state):
    return -state[GAIN]


@pytest.mark.slow_except("best-Plain", "depth-Compiled")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", [*RULES, richest])
def test_the_optimum_whatever_is_switched_off(kind, rule):
    for seed in range(48):
        problem = kind.random(seed)
        optimum, optima = problem.brute_force()
        result = solve(problem, select=rule, without=SWITCHES[seed % 8])
        assert (result.objective, result.bound, result.stop, result.active) == (optimum, optimum, "complete", 0)
        assert result.status == ("optimal" if optima else "infeasible")
        assert result.solution in (optima or {None})


@pytest.mark.slow_except("auto")
@pytest.mark.parametrize("rule", [*RULES, richest])
def test_the_engines_take_the_same_steps(rule):
    for seed in range(32):
        options = {"select": rule, "without": SWITCHES[seed % 8], "all_optima": seed % 3 == 0}
        (steps, result), (others, other) = (walk(kind.random(seed), **options) for kind in KINDS)
        assert (steps, timeless(result)) == (others, timeless(other))
    assert_engines_agree(Compiled.random(1, 40, 1000), select=rule)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", RULES)
def test_the_bound_is_valid_wherever_the_run_stops(kind, rule):
    for seed in range(6):
        problem = kind.random(seed, 11, 40)
        optimum, sign = problem.brute_force()[0], problem.sign
        for steps in 0, 1, 5, 17, 40:
            result = solve(problem, select=rule, budget=Budget(steps=steps))
            assert sign * result.bound >= sign * optimum
            assert result.objective is None or sign * result.objective <= sign * optimum
            assert (result.status == "optimal") == (result.active == 0)


@pytest.mark.parametrize("kind", KINDS)
def test_each_step_accounts_for_its_nodes(kind):
    steps, _ = walk(kind.random(3, 14, 50), select="best")
    active, selected = 1, {None}
    for index, step in enumerate(steps):
        active += step.children - 1 - step.eliminated
        assert (step.index, step.active) == (index, active)
        assert step.parent in selected and step.node not in selected
        selected.add(step.node)
    assert active == 0


def test_each_rule_has_its_order():
    def order(rule):
        return [step.node for step in walk(Binary(2), select=rule)[0]]

    assert order("depth") == order("best") == [0, 2, 4, 3, 1, 6, 5]  # the newest wins a tie
    assert order("breadth") == [0, 1, 2, 3, 4, 5, 6]
    assert order("cyclic") == [0, 2, 4, 1, 6, 5, 3]
    assert order(lambda state: state[1] % 2) == [0, 1, 3, 4, 2, 5, 6]


@pytest.mark.parametrize("kind", KINDS)
def test_a_cutoff_keeps_solutions_as_good_as_itself(kind):
    for seed in range(8):
        problem = kind.random(seed, 10, 9)
        optimum, _ = problem.brute_force()
        assert solve(problem, cutoff=optimum).objective == optimum
        beyond = solve(problem, cutoff=optimum + problem.sign * 0.5)
        assert (beyond.status, beyond.objective) == ("infeasible", None)


@pytest.mark.parametrize("kind", KINDS)
def test_an_initial_incumbent_is_used_and_checked(kind):
    problem = kind.random(2, 12, 50)
    optimum, (best, *_) = problem.brute_force()
    started = solve(problem, incumbent=Solution(optimum, best))
    assert (started.status, started.solution) == ("optimal", best)
    assert started.steps < solve(problem).steps
    with pytest.raises(tpstream.InputError, match="evaluates to"):
        solve(problem, incumbent=Solution(optimum + problem.sign, best))


@pytest.mark.parametrize("kind", KINDS)
def test_a_target_stops_the_run(kind):
    problem = kind.random(2, 30, 50)
    whole = solve(problem)
    result = solve(problem, budget=Budget(target=whole.objective * 0.8))
    assert (result.stop, result.status) == ("target", "feasible")
    assert abs(result.objective) >= abs(whole.objective) * 0.8


@dataclass(frozen=True)
class Chain(tpstream.Problem):
    length: int
    prize: object = 1
    sense: str = "min"

    def root(self):
        return 0

    def branch(self, state):
        return [state + 1] * (state < self.length)

    def solution(self, state):
        return Solution(self.prize, state) if state == self.length else None


@pytest.mark.slow
def test_depth_is_not_limited_by_recursion():
    assert solve(Chain(50_000)).solution == 50_000


@pytest.mark.parametrize("prize", [0, -3, 0.25, Fraction(1, 3), 10**30 + 1])
def test_values_keep_their_type_and_the_root_may_be_the_answer(prize):
    for sense in "min", "max":
        result = solve(Chain(0, prize, sense))
        assert (result.status, result.objective, type(result.objective)) == ("optimal", prize, type(prize))


def test_an_infinitely_good_value_is_unbounded():
    assert solve(Chain(3, -inf)).status == solve(Chain(3, inf, "max")).status == "unbounded"


@pytest.mark.parametrize("prize", [float("nan"), "1", None])
def test_a_value_that_is_no_number_is_an_error(prize):
    with pytest.raises(tpstream.ProblemError, match="value must be"):
        solve(Chain(2, prize))


def test_a_false_guarantee_gives_no_false_optimum():
    class Boastful(Plain):
        def guarantee(self, state):
            return self.sign * 10**6 if state[0] == 2 else None

    assert solve(Boastful.random(1, 10, 9)).status == "unknown"


def test_keys_that_do_not_compare_lose_no_node():
    problem, chance = Plain.random(5, 12, 50), random.Random(0)
    with pytest.raises(TypeError):
        solve(problem, select=lambda state: "late" if state[0] > 3 else chance.random(), checkpoint="run.tps")
    assert tpstream.inspect("run.tps").status != "optimal"
    assert solve(problem, select="best", checkpoint="run.tps").objective == problem.brute_force()[0]


@dataclass(frozen=True)
class Points(tpstream.Problem):
    """The root's children are these points, each a key and then resources."""

    points: tuple

    def root(self):
        return None

    def branch(self, state):
        return self.points if state is None else ()

    def solution(self, state):
        return None

    def dominance(self, state):
        return state and (state[0], state[1:])


@dataclass(frozen=True)
class CompiledPoints(tpstream.CompiledProblem):
    """A state is the place of a point, or -1 at the root."""

    points: tuple
    max_children = 60

    @property
    def dominance_shape(self):
        return 1, len(self.points[0]) - 1

    def workspace(self):
        return (np.array(self.points),)

    def root(self):
        return np.array([-1])

    @staticmethod
    def branch(data, state, cutoff, children):
        count = len(data[0]) * (state[0] < 0)
        for place in range(count):
            children[place, 0] = place
        return count

    @staticmethod
    def value(data, state):
        return nan

    @staticmethod
    def dominance(data, state, key, resources):
        key[0] = data[0][state[0], 0]
        for resource in range(len(resources)):
            resources[resource] = data[0][state[0], 1 + resource]
        return state[0] >= 0


@pytest.mark.slow_except("2-Points", "4-CompiledPoints")
@pytest.mark.parametrize("kind", [Points, CompiledPoints])
@pytest.mark.parametrize("resources", [1, 2, 4])
def test_dominance_keeps_just_the_pareto_front(kind, resources):
    for seed in range(20):
        chance = random.Random(seed)
        points = {(chance.randrange(2), *(chance.randrange(8) for _ in range(resources))) for _ in range(60)}
        front = [p for p in points if not any(q != p and q[0] == p[0] and all(map(int.__le__, q, p)) for q in points)]
        (first, *_), _ = walk(kind(tuple(chance.sample(sorted(points), len(points)))))
        assert first.active == len(front)

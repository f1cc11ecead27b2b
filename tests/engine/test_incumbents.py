"""What the engines notice about the solutions that a problem gives them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from structlog.testing import capture_logs
from toys import GAIN, Compiled, Plain

import tpstream
from tpstream import ProblemError, Solution, solve


class PlainMiser(Plain):
    def bound(self, state):
        return self.sign * (state[GAIN] + 1)


class CompiledMiser(Compiled):
    @staticmethod
    def bound(data, state):
        return data[2] * (state[GAIN] + 1)


@pytest.mark.parametrize("kind", [PlainMiser, CompiledMiser])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_solution_disproves_a_bound_above_it(kind, sense):
    lax = type("Lax", (kind,), {"guarantee": None if kind is CompiledMiser else lambda self, state: None})
    with pytest.raises(ProblemError, match=r"the bound is wrong.*check"):
        solve(lax((5, 6, 7), (1, 1, 1), 3, sense))


@dataclass(frozen=True)
class Orders(tpstream.Problem):
    """Sums the terms in every order."""

    terms: tuple
    slack: float = 0

    def root(self):
        return (), 0

    def branch(self, state):
        return [((*state[0], i), state[1] + term) for i, term in enumerate(self.terms) if i not in state[0]]

    def bound(self, state):
        return state[1] + self.slack

    def solution(self, state):
        return Solution(state[1], state[0]) if len(state[0]) == len(self.terms) else None


class MergedOrders(Orders):
    def dominance(self, state):
        return frozenset(state[0]), (state[1],)


class Guessed(Orders):
    def improve(self, context):
        return Solution(0, ())


@dataclass(frozen=True)
class CompiledOrders(tpstream.CompiledProblem):
    terms: tuple
    max_children = 3

    def workspace(self):
        return (np.array(self.terms, float),)

    def root(self):
        return np.zeros(4)  # each term's place in the order, and the sum

    @staticmethod
    def branch(data, state, cutoff, children):
        count = 0
        for term in range(3):
            if not state[term]:
                for word in range(4):
                    children[count, word] = state[word]
                children[count, term], children[count, 3] = (
                    max(state[0], state[1], state[2]) + 1,
                    state[3] + data[0][term],
                )
                count += 1
        return count

    @staticmethod
    def bound(data, state):
        return state[3]

    @staticmethod
    def value(data, state):
        return state[3] if min(state[0], state[1], state[2]) else np.nan


def test_a_bound_may_be_off_by_rounding_but_no_more():
    assert solve(Orders((0.5, 0.25), slack=1e-9)).objective == 0.75
    for problem in Orders((0.5, 0.25), slack=1e-4), Orders((10**12, 1), slack=1), Guessed((1, 2), slack=1):
        with pytest.raises(ProblemError, match="the bound is wrong"):
            solve(problem)
    assert solve(type("Lenient", (Orders,), {"strict_bounds": False})((1, 2), slack=1)).objective == 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Orders, MergedOrders, CompiledOrders])
@pytest.mark.parametrize("terms", [(0.1, 0.2, 0.3), (0.3, 0.2, 0.1)])
def test_near_ties_get_one_warning_and_exact_ones_none(kind, terms):
    with capture_logs() as logs:
        inexact, single = solve(kind(terms), all_optima=True), solve(kind(terms))
        exact = solve(kind((0.5, 0.25, 0.125)), all_optima=True)
    assert len(inexact.solutions) < len(exact.solutions) == 6
    assert [log["event"] for log in logs] == list(inexact.notes)
    assert "Fractions" in inexact.notes[0] and not exact.notes and not single.notes


def test_fractions_cure_near_ties():
    result = solve(Orders(tuple(Fraction(tenths, 10) for tenths in (1, 2, 3))), all_optima=True)
    assert (len(result.solutions), result.notes) == (6, ())


@dataclass(frozen=True)
class Claiming(tpstream.Problem):
    claimed: object
    evaluated: object

    def root(self):
        return 0

    def branch(self, state):
        return ()

    def solution(self, state):
        return Solution(self.claimed, "x")

    def evaluate(self, x):
        return self.evaluated


ROUNDED = [(68.24187994, 68.24188006), (1e-12, 0), (3, 2.9999999), (2.0**30, 2.0**30 + 128), (1e17, 1e17 + 16)]
SLIPS = [(68.2418, 68.2428), (1e-6, 2e-6), (10**9, 10**9 + 1), (1e9, 1e9 + 1), (2e6, 2_000_001), (1.0, float("inf"))]


@pytest.mark.slow
@pytest.mark.parametrize(("claimed", "evaluated"), ROUNDED)
def test_evaluate_may_differ_by_rounding(claimed, evaluated):
    problem = Claiming(claimed, evaluated)
    assert solve(problem).objective == claimed
    tpstream.Search(problem).offer(Solution(claimed, "x"))
    assert tpstream.check(problem)


@pytest.mark.parametrize(("claimed", "evaluated"), [*SLIPS, (Fraction(1, 3), Fraction(333333333, 10**9))])
def test_evaluate_may_not_differ_by_a_slip(claimed, evaluated):
    with pytest.raises(ProblemError, match="but evaluates to"):
        solve(Claiming(claimed, evaluated))
    with pytest.raises(tpstream.InputError, match="but evaluates to"):
        tpstream.Search(Claiming(claimed, evaluated)).offer(Solution(claimed, "x"))


@pytest.mark.slow
def test_sums_in_another_order_and_precision_pass():
    draw = np.random.default_rng(0)
    for size in [5, 30, 200] * 10:
        terms = draw.random(size) * 10.0 ** draw.integers(-2, 5)
        in_single_precision = np.cumsum(draw.permutation(terms).astype("f4"))[-1]
        assert solve(Claiming(in_single_precision, sum(terms))).status == "optimal"

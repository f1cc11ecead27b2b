"""Each check catches a problem that is broken in just that way."""

import random
from dataclasses import dataclass
from itertools import count, product

import pytest
from support import ROOT, command
from toys import KINDS, Compiled, Plain

import tpstream
from tpstream import Solution, check


@dataclass(frozen=True)
class Sound(tpstream.Problem):
    """Choose a digit for each of three places; the sum of digit times price is the cost."""

    prices = 3, -2, -5

    def root(self):
        return ()

    def branch(self, state):
        return [(*state, digit) for digit in range(2)] if len(state) < 3 else []

    def cost(self, state):
        return sum(map(int.__mul__, state, self.prices))

    def solution(self, state):
        return Solution(self.cost(state), tuple(state)) if len(state) == 3 else None

    def bound(self, state):
        return self.cost(state) + sum(min(price, 0) for price in self.prices[len(state) :])

    def dominance(self, state):
        return len(state), [self.cost(state)]


def mutating(self, state):
    for digit in range(2 * (len(state) < 3)):
        state.append(digit)
        yield state


def completions(self, state):
    return [(*state, *rest) for rest in product(range(2), repeat=3 - len(state))]


BROKEN = [
    ("5.1", {"bound": Sound.cost}),
    ("5.2", {"guarantee": lambda self, state: -100}),
    ("3.3", {"trivial": lambda self, state: len(state) == 2}),
    ("E2", {"dominance": lambda self, state: (len(state), [-self.cost(state)])}),
    ("E2", {"bound": lambda self, state: float("inf") if state == (0,) else -100}),
    ("B1", {"branch": lambda self, state: Sound.branch(self, state)[:1], "solutions": completions}),
    ("condition 3", {"branch": lambda self, state: [state], "dominance": lambda self, state: None}),
    ("condition 3", {"branch": lambda self, state: [(*state, 0)], "solution": lambda self, state: None}),
    (
        "determinism",
        {"branch": lambda self, state: random.sample(children := Sound.branch(self, state), len(children))},
    ),
    ("mutation", {"root": lambda self: [], "branch": mutating}),
    ("snapshot", {"branch": lambda self, state: [(*state, object())]}),
    ("solution", {"evaluate": lambda self, x: 1234}),
    ("error", {"bound": lambda self, state: 1 // len(state)}),
]


@pytest.mark.parametrize(("condition", "methods"), BROKEN)
def test_a_broken_problem_is_caught(condition, methods):
    random.seed(1)
    finding = check(type("Broken", (Sound,), methods)(), depth=50)
    assert not finding and finding.condition == condition
    assert not finding.path[0] and f"Broken ({condition})" in str(finding)


def test_an_inconsistent_selection_is_caught():
    ticks = count()
    assert check(Sound(), select=lambda state: next(ticks)).condition == "S2"
    assert check(Sound(), select=frozenset).condition == "S2"
    assert check(Sound(), select=len)


def test_the_path_leads_to_the_place():
    finding = check(type("Broken", (Sound,), {"bound": Sound.cost})())
    assert finding.path == ((), (1,), (1, 1), (1, 1, 1))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_sound_problems_pass(kind):
    assert check(type("Listed", (Sound,), {"solutions": completions})()).nodes == 15
    for seed in range(6):
        finding = check(kind.random(seed))
        assert finding and finding.complete


def test_a_compiled_bound_is_checked():
    class Hasty(Compiled):
        @staticmethod
        def bound(data, state):
            return data[2] * state[1]

    assert check(Hasty((1, 2), (1, 1), 2)).condition == "5.1"


def test_a_walk_that_is_cut_short_says_so():
    finding = check(Plain.random(1, 30, 9), nodes=100)
    assert finding and not finding.complete and "cut short" in str(finding)


@pytest.mark.slow
def test_the_command(tmp_path):
    done = command("check", ROOT / "examples/queens.py:Queens", 5)
    assert (done.returncode, "No condition is broken" in done.stdout) == (0, True)
    wrong = (ROOT / "examples/queens.py").read_text().replace("return 0", "return 1")
    (tmp_path / "wrong.py").write_text(wrong)
    done = command("check", "wrong.py:Queens", 5)
    assert (done.returncode, "Broken (5.1)" in done.stdout) == (1, True)

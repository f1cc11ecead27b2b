"""docs/python/compiling.md and its example, and the other examples on the data that users bring."""

import re
import runpy
from itertools import accumulate, permutations

import numpy as np
import pytest
from support import ROOT

import tpstream

SOURCE = (ROOT / "examples/tardiness.py").read_text()


def example(old="", new=""):
    assert old in SOURCE
    exec(SOURCE.replace(old, new), names := {"__name__": __name__})
    return names["Plain"], names["Compiled"], names["sample"]


def test_the_page_quotes_the_example():
    blocks = re.findall(r"```py\n(.*?)```", (ROOT / "docs/python/compiling.md").read_text(), re.DOTALL)
    assert len(blocks) > 3
    assert [block for block in blocks if " ".join(block.split()) not in " ".join(SOURCE.split())] == []


@pytest.mark.slow
def test_both_versions_find_the_optimum_and_agree():
    plain, compiled, sample = example()
    jobs = sample(6)

    def cost(order):
        ends = accumulate(time for time, _, _ in order)
        return sum(weight * max(end - due, 0) for (_, weight, due), end in zip(order, ends, strict=True))

    best = min(map(cost, permutations(jobs)))
    assert tpstream.solve(plain(jobs)).objective == tpstream.solve(compiled(jobs)).objective == best
    finding = tpstream.check(compiled(jobs[:4]), same_as=plain(jobs[:4]))
    assert finding and "Plain has the same" in str(finding)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "what"),
    [
        ("total = state[COST]", "total = state[COST] - 1", "its bound is"),
        ("return state[COST] if", "return state[COST] + 1 if", "its value is"),
        ("        return count\n", "        return min(count, 3)\n", "it has 3 children"),
    ],
)
def test_check_finds_a_version_that_is_sound_but_differs(old, new, what):
    plain, compiled, sample = example(old, new)
    compiled.jit = False
    assert tpstream.check(compiled(sample(4)))
    finding = tpstream.check(compiled(sample(4)), same_as=plain(sample(4)))
    assert (finding.condition, what in finding.reason) == ("agreement", True)


@pytest.mark.slow
def test_the_assignment_example_keeps_decimals():
    costs = np.random.default_rng(1).random((5, 5))
    best = min(costs[range(5), tasks].sum() for tasks in permutations(range(5)))
    result = tpstream.solve(runpy.run_path(ROOT / "examples/assign.py")["Assign"](costs))
    assert result.objective == pytest.approx(best) == costs[range(5), result.solution].sum()


def test_the_bag_example_takes_decimals_and_losses():
    pick = runpy.run_path(ROOT / "examples/pick.py")["Pick"]
    assert tpstream.solve(pick(((1, 0.1), (1, 0.2)), 0.3)).objective == 2
    assert tpstream.solve(pick(((1, 1), (5, 1), (-9, 1)), 1)).objective == 5

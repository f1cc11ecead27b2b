"""What ordinary programs hold arrives at a worker as it was."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, answer

PROGRAM = """
from array import array
from dataclasses import dataclass
from functools import cache, cached_property
import tpstream

COSTS = memoryview(array("i", [300, 700, 500, 900] * 8))

@cache
def least(place):
    return min(COSTS[2 * place], COSTS[2 * place + 1]) + least(place + 1) if place < 16 else 0

@dataclass(frozen=True)
class Choices(tpstream.Problem):
    @cached_property
    def places(self):
        return len(COSTS) // 2
    def root(self):
        return 0, 0
    def branch(self, state):
        place, cost = state
        return [(place + 1, cost + COSTS[2 * place + side]) for side in (0, 1) if place < self.places]
    def bound(self, state):
        return state[1] + least(state[0]) // 2
    def solution(self, state):
        return tpstream.Solution(state[1], state) if state[0] == self.places else None

if __name__ == "__main__":
    print(tpstream.solve(Choices(), workers=2).objective)
"""


@pytest.mark.slow
@pytest.mark.parametrize("as_script", [False, True])
def test_typed_views_and_cached_functions_and_properties(as_script):
    Path("choices.py").write_text(PROGRAM)
    if as_script:
        objective = int(subprocess.check_output([sys.executable, "choices.py"]))
    else:
        objective = answer("solve", "choices.py:Choices", "--workers", 2)["objective"]
    assert objective == 8 * (300 + 500)


@pytest.mark.slow
def test_the_plain_example():
    words = "solve", f"{ROOT}/examples/pick.py:sample", 30, "--no-checkpoint"
    assert answer(*words, "--workers", 2)["objective"] == answer(*words)["objective"]

"""The heuristic runs when the problem asks for it, and is told how it has fared."""

from dataclasses import dataclass

import pytest
from toys import Binary

from tpstream import Budget, Solution, solve

#: What each portion finds. The first and the fourth improve, and the fifth only ties.
FINDS = 9, None, 12, 7, 7, None, None


@pytest.mark.parametrize("legs", [[24], [0, 4, 9, 1, 10], [3] * 8], ids=["unbroken", "cut", "often cut"])
def test_portions_follow_the_interval_and_count_from_the_last_improvement(legs):
    steps, asked = [], []

    @dataclass(frozen=True)
    class Scripted(Binary):
        def expand(self, state, context):
            steps.append(state)
            return super().expand(state, context)

        def improve(self, context):
            value = FINDS[len(asked)]
            return value and Solution(value, len(asked))

        def improve_interval(self, portions, fruitless):
            asked.append((len(steps), portions, fruitless))
            return 3 + fruitless

    for count in legs:
        solve(Scripted(), select="depth", checkpoint="run.tps", budget=Budget(steps=count), accept_changed_code=True)
    assert asked == [(0, 1, 0), (3, 2, 1), (7, 3, 2), (12, 4, 0), (15, 5, 1), (19, 6, 2)]

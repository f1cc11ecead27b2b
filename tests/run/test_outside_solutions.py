import pytest

import tpstream
from tpstream import InputError, Solution, solve


class Forgetful(tpstream.Problem):
    """Its `evaluate` falls through where it should raise."""

    def root(self):
        return ()

    def branch(self, state):
        return [(*state, 1), (*state, 2)] if len(state) < 3 else []

    def solution(self, state):
        return Solution(sum(state), state) if len(state) == 3 else None

    def evaluate(self, x):
        if len(x) == 3:
            return sum(x)


@pytest.mark.parametrize("given", [Solution(-99, (1,)), tpstream.Result(solution=(1,), objective=-99)])
def test_an_incumbent_for_which_evaluate_returns_nothing_is_refused(given):
    with pytest.raises(InputError, match=r"incumbent is refused: evaluate\(x\) returned None"):
        solve(Forgetful(), incumbent=given)
    assert solve(Forgetful(), incumbent=Solution(6, (2, 2, 2))).objective == 3

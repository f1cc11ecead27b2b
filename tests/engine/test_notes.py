"""A subproblem that is given up withholds the proof, unless its bound is eliminated."""

from dataclasses import dataclass

import pytest

import tpstream


@dataclass(frozen=True)
class Doubtful(tpstream.Problem):
    """The leaves 1 to 8 have the value 10 + leaf, but one of them cannot be decided."""

    doubt: int
    sense: str = "min"

    def root(self):
        return 1, 8

    def expand(self, state, context):
        low, high = state
        context.note("Searched.")
        if low == high == self.doubt:
            context.leave_undecided(self.bound(state), "Too hard.")
        return [] if low == high else [(low, (low + high) // 2), ((low + high) // 2 + 1, high)]

    def bound(self, state):
        return 10 + state[self.sense == "max"]

    def solution(self, state):
        return tpstream.Solution(10 + state[0], state[0]) if state[0] == state[1] != self.doubt else None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "keywords", "expected"),
    [
        (Doubtful(1), {}, ("feasible", 12, 11, ("Searched.", "Too hard."))),
        (Doubtful(1), {"workers": 2}, ("feasible", 12, 11, ("Searched.", "Too hard."))),
        (Doubtful(1), {"cutoff": 11}, ("unknown", None, 11, ("Searched.", "Too hard."))),
        (Doubtful(8, "max"), {}, ("feasible", 17, 18, ("Searched.", "Too hard."))),
        (Doubtful(8), {"select": "breadth"}, ("optimal", 11, 11, ("Searched.",))),
    ],
)
def test_an_undecided_subproblem(problem, keywords, expected):
    for _ in range(2):  # the second run only reads the first one's snapshot
        result = tpstream.solve(problem, checkpoint="run.tps", **keywords)
        assert (result.status, result.objective, result.bound, result.notes) == expected
    assert tpstream.inspect("run.tps").notes == expected[-1]

"""Backtracking: every solution has the same value, so all optima are all solutions.

tpstream solve examples/queens.py:Queens 8 --all
"""

from dataclasses import dataclass

import tpstream


@dataclass(frozen=True)
class Queens(tpstream.Problem):
    size: int = 8

    def root(self):
        return ()  # the column of the queen in each row so far

    def branch(self, state):
        for column in range(self.size):
            if all(abs(column - other) not in (0, len(state) - row) for row, other in enumerate(state)):
                yield (*state, column)

    def solution(self, state):
        return tpstream.Solution(0, state) if self.trivial(state) else None

    def bound(self, state):
        return 0

    def trivial(self, state):
        return len(state) == self.size


if __name__ == "__main__":
    print(len(tpstream.solve(Queens(8), all_optima=True).solutions), "solutions")

from dataclasses import dataclass, field

import tpstream


@dataclass(frozen=True)
class Count(tpstream.Problem):
    end: int = field(compare=False)

    def root(self):
        return 0

    def branch(self, state):
        return [state + 1] * (state < self.end)

    def solution(self, state):
        return None

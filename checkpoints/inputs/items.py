"""A knapsack as a plain problem."""

from dataclasses import dataclass
from math import inf

import tpstream
from tpstream import Solution

ITEM, GAIN, ROOM, TAKEN = range(4)


@dataclass(frozen=True)
class Items:
    """A knapsack, with its values negated if it is minimised."""

    values: tuple
    weights: tuple
    room: int
    sense: str = "max"

    @property
    def sign(self):
        return 1 if self.sense == "max" else -1

    def evaluate(self, x):
        taken = [item for item in range(len(self.values)) if x >> item & 1]
        if sum(self.weights[item] for item in taken) > self.room:
            raise ValueError("too heavy")
        return self.sign * sum(self.values[item] for item in taken)


class Plain(Items, tpstream.Problem):
    def root(self):
        return 0, 0, self.room, 0

    def branch(self, state):
        item, gain, room, taken = state
        if item < len(self.values):
            yield item + 1, gain, room, taken
            yield item + 1, gain + self.values[item], room - self.weights[item], taken | 1 << item

    def bound(self, state):
        return self.sign * (state[GAIN] + sum(self.values[state[ITEM] :]) if state[ROOM] >= 0 else -inf)

    def solution(self, state):
        return Solution(self.sign * state[GAIN], state[TAKEN]) if self.trivial(state) else None

    def trivial(self, state):
        return state[ITEM] == len(self.values) and state[ROOM] >= 0

    def guarantee(self, state):
        return self.sign * state[GAIN] if state[ROOM] >= 0 else None

    def dominance(self, state):
        return state[ITEM], (-state[GAIN], -state[ROOM])

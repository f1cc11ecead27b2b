"""A plain problem: the most valuable items that fit in a bag.

tpstream solve examples/pick.py:sample 30
"""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import tpstream


def exact(number):
    """In floats, 0.1 and 0.2 would not fit in 0.3."""
    return Fraction(str(number)) if isinstance(number, float) else number


@dataclass(frozen=True)
class Pick(tpstream.Problem):
    items: tuple[tuple[float, float], ...]  # value and weight
    room: float
    sense = "max"

    @cached_property
    def weights(self):
        return [exact(weight) for _, weight in self.items]

    def root(self):
        return 0, 0, exact(self.room), ()  # the next item, the value so far, the room left, the items taken

    def branch(self, state):
        item, value, room, taken = state
        if item < len(self.items):
            yield item + 1, value, room, taken
            gain, weight = self.items[item][0], self.weights[item]
            if weight <= room:
                yield item + 1, value + gain, room - weight, (*taken, item)

    def solution(self, state):
        return tpstream.Solution(state[1], state[3])

    def bound(self, state):
        return state[1] + sum(max(gain, 0) for gain, _ in self.items[state[0] :])

    def dominance(self, state):
        item, value, room, _ = state
        return item, (-value, -room)


def sample(size: int = 30, seed: int = 0) -> Pick:
    rng = random.Random(seed)
    return Pick(tuple((rng.randint(1, 99), rng.randint(1, 99)) for _ in range(size)), 20 * size)


if __name__ == "__main__":
    print(tpstream.solve(sample(), budget=tpstream.Budget(time=60)))

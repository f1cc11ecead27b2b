"""A plain problem: the most valuable items that fit in a bag.

tpstream solve examples/pick.py:sample 30
"""

import random
from dataclasses import dataclass

import tpstream


@dataclass(frozen=True)
class Pick(tpstream.Problem):
    items: tuple[tuple[int, int], ...]  # value and weight
    room: int
    sense = "max"

    def root(self):
        return 0, 0, self.room, ()  # the next item, the value so far, the room left, the items taken

    def branch(self, state):
        item, value, room, taken = state
        if item < len(self.items):
            yield item + 1, value, room, taken
            gain, weight = self.items[item]
            if weight <= room:
                yield item + 1, value + gain, room - weight, (*taken, item)

    def solution(self, state):
        return tpstream.Solution(state[1], state[3])

    def bound(self, state):
        return state[1] + sum(gain for gain, _ in self.items[state[0] :])

    def dominance(self, state):
        item, value, room, _ = state
        return item, (-value, -room)


def sample(size: int = 30, seed: int = 0) -> Pick:
    chance = random.Random(seed)
    return Pick(tuple((chance.randint(1, 99), chance.randint(1, 99)) for _ in range(size)), 20 * size)


if __name__ == "__main__":
    print(tpstream.solve(sample(), budget=tpstream.Budget(time=60)))

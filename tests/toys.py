"""Small problems whose answers brute force can give, and large ones that only a budget can end."""

import random
import time
from dataclasses import dataclass
from itertools import product
from math import inf, nan

import numpy as np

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

    @classmethod
    def random(cls, seed, size=None, top=None):
        chance = random.Random(seed)
        size, top = chance.randint(0, 9) if size is None else size, top or chance.choice([2, 5, 40])
        values, weights = (tuple(chance.randint(0, top) for _ in range(size)) for _ in range(2))
        room = chance.randint(-1, sum(weights)) if size < 10 else sum(weights) // 2
        return cls(values, weights, room, chance.choice(["min", "max"]))

    def brute_force(self):
        """The optimum, or None, and the set of optimal solutions as bit masks."""
        gains = {}
        for bits in product((0, 1), repeat=len(self.values)):
            if np.dot(bits, self.weights) <= self.room:
                gains[sum(bit << item for item, bit in enumerate(bits))] = int(np.dot(bits, self.values))
        best = max(gains.values(), default=None)
        return None if best is None else self.sign * best, {mask for mask, gain in gains.items() if gain == best}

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


class Compiled(Items, tpstream.CompiledProblem):
    """The same search as `Plain`, written apart from it."""

    dominance_shape = 1, 2

    def workspace(self):
        return np.array(self.values, np.int64), np.array(self.weights, np.int64), self.sign

    def root(self):
        return np.array([0, 0, self.room, 0])

    def decode(self, state):
        return int(state[TAKEN])

    @staticmethod
    def branch(data, state, cutoff, children):
        values, weights, _ = data
        item = state[ITEM]
        if item == len(values):
            return 0
        for take in range(2):
            children[take, ITEM], children[take, GAIN] = item + 1, state[GAIN] + take * values[item]
            children[take, ROOM], children[take, TAKEN] = (
                state[ROOM] - take * weights[item],
                state[TAKEN] | take << item,
            )
        return 2

    @staticmethod
    def bound(data, state):
        return data[2] * (state[GAIN] + data[0][state[ITEM] :].sum() if state[ROOM] >= 0 else -inf)

    @staticmethod
    def value(data, state):
        return data[2] * state[GAIN] if state[ITEM] == len(data[0]) and state[ROOM] >= 0 else nan

    @staticmethod
    def trivial(data, state):
        return True

    @staticmethod
    def guarantee(data, state):
        return data[2] * state[GAIN] if state[ROOM] >= 0 else nan

    @staticmethod
    def dominance(data, state, key, resources):
        key[0], resources[0], resources[1] = state[ITEM], -state[GAIN], -state[ROOM]
        return True

    @staticmethod
    def valid(data, state):
        return 0 <= state[ITEM] <= len(data[0])


class Interpreted(Compiled):
    jit = False


KINDS = Plain, Compiled


def plain(seed: int, size: int, top: int = 1000):
    return Plain.random(seed, size, top)


def compiled(seed: int, size: int, top: int = 1000):
    return Compiled.random(seed, size, top)


@dataclass(frozen=True)
class Binary(tpstream.Problem):
    """A full tree that nothing prunes. Each `branch` from step `cheap` on takes `pause` seconds."""

    height: int = 60
    pause: float = 0
    cheap: int = 0

    def workspace(self):
        return [0]

    def root(self):
        return 0, 1

    def expand(self, state, context):
        context.workspace[0] += 1
        if self.pause and context.workspace[0] > self.cheap:
            time.sleep(self.pause)
        depth, path = state
        return [(depth + 1, 2 * path), (depth + 1, 2 * path + 1)] if depth < self.height else []

    def bound(self, state):
        return 0

    def solution(self, state):
        return Solution(1 + state[1] * 7919 % 1009, state[1]) if state[0] == self.height else None


@dataclass(frozen=True)
class CompiledBinary(tpstream.CompiledProblem):
    height: int = 60

    def workspace(self):
        return (self.height,)

    def root(self):
        return np.array([0, 1])

    @staticmethod
    def branch(data, state, cutoff, children):
        for bit in range(2):
            children[bit, 0], children[bit, 1] = state[0] + 1, 2 * state[1] + bit
        return 2 * (state[0] < data[0])

    @staticmethod
    def bound(data, state):
        return 0

    @staticmethod
    def value(data, state):
        return 1 + state[1] % 1009 * 7919 % 1009 if state[0] == data[0] else nan

    def decode(self, state):
        return int(state[1])

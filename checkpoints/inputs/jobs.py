"""Total weighted tardiness on one machine, plain and compiled."""

import random
from dataclasses import dataclass
from math import nan

import numpy as np

import tpstream
from tpstream import Solution

DONE, CLOCK, COST, ORDER = range(4)


@dataclass(frozen=True)
class Jobs:
    """Total weighted tardiness, or its negation. The order is a number in base 16."""

    jobs: tuple
    sense: str = "min"
    unit: float = 1

    @classmethod
    def random(cls, seed, size):
        draw = random.Random(seed)
        jobs = tuple((draw.randint(1, 9), draw.randint(1, 5), draw.randint(0, 3 * size)) for _ in range(size))
        return cls(jobs, draw.choice(["min", "max"]), draw.choice([1, 1, 0.25]))

    @property
    def scale(self):
        return self.unit if self.sense == "min" else -self.unit


class Plain(Jobs, tpstream.Problem):
    def root(self):
        return 0, 0, 0, 0

    def branch(self, state):
        done, clock, cost, order = state
        for job, (time, weight, due) in enumerate(self.jobs):
            if not done >> job & 1:
                yield done | 1 << job, clock + time, cost + weight * max(clock + time - due, 0), 16 * order + job

    def bound(self, state):
        return self.scale * state[COST]

    def dominance(self, state):
        return state[DONE], (state[COST],)

    def solution(self, state):
        return Solution(self.bound(state), state[ORDER]) if state[DONE] + 1 == 1 << len(self.jobs) else None


class Compiled(Jobs, tpstream.CompiledProblem):
    max_children = 15

    def workspace(self):
        return np.array(self.jobs), float(self.scale)

    def root(self):
        return np.zeros(4, np.int64)

    def decode(self, state):
        return int(state[ORDER])

    @staticmethod
    def branch(data, state, cutoff, children):
        count = 0
        for job in range(len(data[0])):
            clock = state[CLOCK] + data[0][job, 0]
            cost = state[COST] + data[0][job, 1] * max(clock - data[0][job, 2], 0)
            if not state[DONE] >> job & 1 and cost <= cutoff / data[1]:
                children[count, DONE], children[count, CLOCK] = state[DONE] | 1 << job, clock
                children[count, COST], children[count, ORDER] = cost, 16 * state[ORDER] + job
                count += 1
        return count

    @staticmethod
    def bound(data, state):
        return data[1] * state[COST]

    @staticmethod
    def dominance(data, state, key, resources):
        key[0], resources[0] = state[DONE], state[COST]
        return True

    @staticmethod
    def value(data, state):
        return data[1] * state[COST] if state[DONE] + 1 == 1 << len(data[0]) else nan


def plain(seed: int, size: int):
    return Plain.random(seed, size)


def compiled(seed: int, size: int):
    return Compiled.random(seed, size)

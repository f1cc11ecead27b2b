"""A compiled problem that uses the toolkit, and starts from a solution of its own."""

from dataclasses import dataclass

import numpy as np

import tpstream
from tpstream.kernels import bitset, copy_into

COST, PLACED, LEFT = range(3)


@dataclass(frozen=True)
class Assignment(tpstream.CompiledProblem):
    size: int

    @property
    def max_children(self):
        return self.size

    def workspace(self):
        return (np.arange(1, self.size**2 + 1).reshape(self.size, -1) ** 3 % 101,)

    def solution_before_compiling(self):
        return tpstream.Solution(int(self.workspace()[0].trace()), None)

    def root(self):
        return np.concatenate([np.zeros(LEFT, np.int64), bitset.new(self.size, range(self.size))])

    @staticmethod
    def branch(data, state, cutoff, children):
        count = 0
        for task in bitset.members(state[LEFT:]):
            child = children[count]
            copy_into(child, state)
            child[COST] += data[0][state[PLACED], task]
            child[PLACED] += 1
            bitset.discard(child[LEFT:], task)
            count += 1
        return count

    @staticmethod
    def bound(data, state):
        return state[COST]

    @staticmethod
    def value(data, state):
        return state[COST] if state[PLACED] == len(data[0]) else np.nan

    def decode(self, state):
        return None

"""A compiled problem: give each worker one task, at the least total cost.

tpstream solve examples/assign.py:sample 12
"""

from dataclasses import dataclass

import numpy as np

import tpstream

PLACED, COST, TASKS = range(3)  # a state: the workers placed, their cost, then the tasks with theirs first


@dataclass(frozen=True)
class Assign(tpstream.CompiledProblem):
    costs: np.ndarray  # by worker and task

    @property
    def max_children(self):
        return len(self.costs)

    def workspace(self):
        return (self.costs,)

    def root(self):
        # A state has one type. One of integers would cut the decimals off its cost.
        return np.array([0, 0, *range(len(self.costs))], np.result_type(self.costs, np.int64))

    @staticmethod
    def branch(data, state, cutoff, children):
        (costs,), worker = data, int(state[PLACED])
        for count, place in enumerate(range(TASKS + worker, len(state))):
            child = children[count]
            child[:] = state
            child[TASKS + worker], child[place] = state[place], state[TASKS + worker]
            child[PLACED] += 1
            child[COST] += costs[worker, int(state[place])]
        return len(costs) - worker

    @staticmethod
    def bound(data, state):
        (costs,), placed, total = data, int(state[PLACED]), state[COST]
        for worker in range(placed, len(costs)):
            total += min([costs[worker, int(task)] for task in state[TASKS + placed :]])
        return total

    @staticmethod
    def value(data, state):
        return state[COST] if state[PLACED] == len(data[0]) else np.nan

    def decode(self, state):
        return state[TASKS:].astype(int).tolist()


def sample(size: int = 12, seed: int = 0) -> Assign:
    return Assign(np.random.default_rng(seed).integers(1, 100, (size, size)))


if __name__ == "__main__":
    print(tpstream.solve(sample()))

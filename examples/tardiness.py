"""One problem, plain and compiled: order the jobs of one machine for the least total weighted tardiness.

python examples/tardiness.py 15
"""

import random
import sys
from dataclasses import dataclass

import numpy as np

import tpstream
from tpstream.kernels import bitset, copy_into, kernel


def penalty(job, end):
    _, weight, due = job
    return weight * max(end - due, 0)


@dataclass(frozen=True)
class Plain(tpstream.Problem):
    jobs: tuple[tuple[int, int, int], ...]  # time, weight and due date
    default_select = "breadth"

    def root(self):
        return 0, 0, (), frozenset(range(len(self.jobs)))  # the cost, the clock, the order so far, the jobs left

    def branch(self, state):
        cost, clock, order, left = state
        for job in sorted(left):
            end = clock + self.jobs[job][0]
            yield cost + penalty(self.jobs[job], end), end, (*order, job), left - {job}

    def bound(self, state):
        cost, clock, _, left = state
        return cost + sum(penalty(self.jobs[job], clock + self.jobs[job][0]) for job in left)

    def solution(self, state):
        cost, _, order, left = state
        return None if left else tpstream.Solution(cost, list(order))

    def dominance(self, state):
        return state[3], (state[0],)


COST, CLOCK, PLACED, ORDER = range(4)  # the set of jobs left follows the order
fast_penalty = kernel(penalty)


@dataclass(frozen=True)
class Compiled(tpstream.CompiledProblem):
    jobs: tuple[tuple[int, int, int], ...]
    default_select = "breadth"

    @property
    def max_children(self):
        return len(self.jobs)

    @property
    def dominance_shape(self):
        return bitset.words_for(len(self.jobs)), 1

    def workspace(self):
        jobs = np.array(self.jobs).astype(np.int64, casting="safe")  # refuses decimals, which a state would cut off
        return jobs, ORDER + len(jobs)

    def root(self):
        count = len(self.jobs)
        return np.concatenate([np.zeros(ORDER + count, np.int64), bitset.new(count, range(count))])

    @staticmethod
    def branch(data, state, cutoff, children):
        jobs, left = data
        count = 0
        for job in bitset.members(state[left:]):
            child = children[count]
            copy_into(child, state)
            child[CLOCK] += jobs[job, 0]
            child[COST] += fast_penalty(jobs[job], child[CLOCK])
            child[ORDER + state[PLACED]] = job
            child[PLACED] += 1
            bitset.discard(child[left:], job)
            count += 1
        return count

    @staticmethod
    def bound(data, state):
        jobs, left = data
        total = state[COST]
        for job in bitset.members(state[left:]):
            total += fast_penalty(jobs[job], state[CLOCK] + jobs[job, 0])
        return total

    @staticmethod
    def value(data, state):
        return state[COST] if state[PLACED] == len(data[0]) else np.nan

    @staticmethod
    def dominance(data, state, key, resources):
        copy_into(key, state[data[1] :])
        resources[0] = state[COST]
        return True

    def decode(self, state):
        return state[ORDER : ORDER + len(self.jobs)].tolist()


def sample(size, seed=0):
    rng = random.Random(seed)
    return tuple((rng.randint(1, 99), rng.randint(1, 9), rng.randint(0, 30 * size)) for _ in range(size))


if __name__ == "__main__":
    print(tpstream.check(Compiled(sample(6)), same_as=Plain(sample(6))))
    jobs = sample(int(sys.argv[1]) if sys.argv[1:] else 15)
    plain, compiled = (tpstream.solve(kind(jobs)) for kind in (Plain, Compiled))
    for name, result in ("plain", plain), ("compiled", compiled):
        print(f"{name}: {result.objective} after {result.steps:,} steps in {result.elapsed:.3f} s")

"""Total weighted tardiness on one machine."""

import random
from dataclasses import dataclass

import didppy as dp
import numpy as np

import tpstream
from tpstream.kernels import bitset, copy_into

from .orders import append, as_sets, order_in, order_words

CLOCK, COST, PLACED, DONE = range(4)


@dataclass(frozen=True)
class Jobs:
    jobs: tuple[tuple[int, int, int], ...]  # duration, weight, due date
    before: tuple[int, ...]  # for each job, the bit set of jobs that precede it

    @classmethod
    def sample(cls, size: int, seed: int = 0):
        """Potts and Van Wassenhove's generator, with Emmons's simplest precedence rule."""
        draw = random.Random(seed).randint
        times = [draw(1, 100) for _ in range(size)]
        early, late = int(sum(times) * (1 - 0.6 - 0.2)), int(sum(times) * (1 - 0.6 + 0.2))
        jobs = tuple((time, draw(1, 10), draw(early, late)) for time in times)

        def precedes(i: int, j: int) -> bool:
            a, b = jobs[i], jobs[j]
            return a[0] <= b[0] and a[1] >= b[1] and a[2] <= b[2] and (a != b or i < j)

        return cls(jobs, tuple(sum(1 << i for i in range(size) if precedes(i, j)) for j in range(size)))

    def model(self) -> dp.Model:
        size, model = len(self.jobs), dp.Model()
        job = model.add_object_type(number=size)
        done, clock = model.add_set_var(object_type=job, target=[]), model.add_int_var(target=0)
        model.add_base_case([done.len() == size])
        rest = 0
        for j, (time, weight, due) in enumerate(self.jobs):
            before = model.create_set_const(object_type=job, value=[i for i in range(size) if self.before[j] >> i & 1])
            late = weight * dp.max(0, clock + time - due)
            effects = [(done, done.add(j)), (clock, clock + time)]
            ready = [~done.contains(j), before.issubset(done)]
            cost = late + dp.IntExpr.state_cost()
            model.add_transition(dp.Transition(name=str(j), cost=cost, effects=effects, preconditions=ready))
            rest = rest + done.contains(j).if_then_else(0, late)
        model.add_dual_bound(rest)
        return model


class Plain(Jobs, tpstream.Problem):
    def root(self):
        return 0, 0, 0, ()  # jobs done (bits), clock, cost, order

    def branch(self, state):
        done, clock, cost, order = state
        for j, (p, w, d) in enumerate(self.jobs):
            if not done >> j & 1 and not self.before[j] & ~done:
                yield done | 1 << j, clock + p, cost + w * max(0, clock + p - d), (*order, j)

    def bound(self, state):
        done, clock, cost, _ = state
        return cost + sum(w * max(0, clock + p - d) for j, (p, w, d) in enumerate(self.jobs) if not done >> j & 1)

    def dominance(self, state):
        return state[0], (state[2],)

    def solution(self, state):
        return tpstream.Solution(state[2], state[3]) if len(state[3]) == len(self.jobs) else None


class Compiled(Jobs, tpstream.CompiledProblem):
    """A state is the fields above, the set of jobs done, and then the order."""

    @property
    def max_children(self):
        return len(self.jobs)

    @property
    def dominance_shape(self):
        return bitset.words_for(len(self.jobs)), 1

    def workspace(self):
        times, weights, dues = np.array(self.jobs).T.copy()
        return times, weights, dues, as_sets(self.before)

    def root(self):
        return np.zeros(DONE + bitset.words_for(len(self.jobs)) + order_words(len(self.jobs)), np.int64)

    def decode(self, state):
        return order_in(state, len(self.jobs))

    @staticmethod
    def branch(data, state, cutoff, children):
        times, weights, dues, before = data
        done, count = state[DONE : DONE + before.shape[1]], 0
        for job in range(len(times)):
            if not bitset.contains(done, job) and bitset.is_subset(before[job], done):
                child = children[count]
                copy_into(child, state)
                child[CLOCK] += times[job]
                child[COST] += weights[job] * max(0, child[CLOCK] - dues[job])
                bitset.add(child[DONE:], job)
                append(child, child[PLACED], job)
                child[PLACED] += 1
                count += 1
        return count

    @staticmethod
    def bound(data, state):
        times, weights, dues, _ = data
        total, done = state[COST], state[DONE:]
        for job in range(len(times)):
            if not bitset.contains(done, job):
                total += weights[job] * max(0, state[CLOCK] + times[job] - dues[job])
        return total

    @staticmethod
    def dominance(data, state, key, resources):
        copy_into(key, state[DONE : DONE + len(key)])
        resources[0] = state[COST]
        return True

    @staticmethod
    def value(data, state):
        return state[COST] if state[PLACED] == len(data[0]) else np.nan

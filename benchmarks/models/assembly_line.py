"""Simple assembly line balancing (SALBP-1): the fewest stations for a cycle time."""

import random
from dataclasses import dataclass

import didppy as dp
import numpy as np

import tpstream
from tpstream.kernels import bitset, copy_into

from .orders import append, as_sets, order_in, order_words

STATIONS, IDLE, WORK, LARGE, PLACED, DONE = range(6)


@dataclass(frozen=True)
class Tasks:
    times: tuple[int, ...]
    before: tuple[int, ...]  # bit sets of predecessors
    cycle: int

    @classmethod
    def sample(cls, size: int, seed: int = 0):
        draw = random.Random(seed)
        times = tuple(draw.randint(100, 700) for _ in range(size))
        before = tuple(sum(1 << i for i in range(max(0, j - 15), j) if draw.random() < 0.1) for j in range(size))
        return cls(times, before, 1000)

    def model(self) -> dp.Model:
        size, cycle, model = len(self.times), self.cycle, dp.Model()
        task = model.add_object_type(number=size)
        left = model.add_set_var(object_type=task, target=list(range(size)))
        idle = model.add_int_resource_var(target=0, less_is_better=False)
        times = model.add_int_table(list(self.times))
        large = model.add_int_table([int(2 * time > cycle) for time in self.times])
        model.add_base_case([left.is_empty()])
        blocked, rest = [], dp.IntExpr.state_cost()
        for j, time in enumerate(self.times):
            before = model.create_set_const(object_type=task, value=[i for i in range(size) if self.before[j] >> i & 1])
            effects = [(left, left.remove(j)), (idle, idle - time)]
            ready = [left.contains(j), time <= idle, left.isdisjoint(before)]
            model.add_transition(dp.Transition(name=str(j), cost=rest, effects=effects, preconditions=ready))
            blocked.append(~left.contains(j) | (time > idle) | ~left.isdisjoint(before))
        opening = dp.Transition(name="open", cost=1 + rest, effects=[(idle, cycle)], preconditions=blocked)
        model.add_transition(opening, forced=True)
        model.add_dual_bound(dp.max(0, (times[left] - idle + cycle - 1) // cycle))
        model.add_dual_bound(large[left] - (2 * idle > cycle).if_then_else(1, 0))
        return model


class Plain(Tasks, tpstream.Problem):
    def root(self):
        return 0, 0, 0, sum(self.times), ()  # done (bits), stations, idle time, work left, order

    def branch(self, state):
        done, stations, idle, work, order = state
        fits = [j for j, t in enumerate(self.times) if t <= idle and not done >> j & 1 and not self.before[j] & ~done]
        for j in fits:
            yield done | 1 << j, stations, idle - self.times[j], work - self.times[j], (*order, j)
        if not fits and work:
            yield done, stations + 1, self.cycle, work, order

    def bound(self, state):
        done, stations, idle, work, _ = state
        large = sum(1 for j, t in enumerate(self.times) if 2 * t > self.cycle and not done >> j & 1)
        return stations + max(0, -((idle - work) // self.cycle), large - (2 * idle > self.cycle))

    def dominance(self, state):
        return state[0], (state[1], -state[2])

    def solution(self, state):
        return tpstream.Solution(state[1], state[4]) if state[3] == 0 else None


class Compiled(Tasks, tpstream.CompiledProblem):
    """A state is the fields above, the set of tasks done, and then the order."""

    @property
    def max_children(self):
        return len(self.times)

    @property
    def dominance_shape(self):
        return bitset.words_for(len(self.times)), 2

    def workspace(self):
        return np.array(self.times), as_sets(self.before), self.cycle

    def root(self):
        root = np.zeros(DONE + bitset.words_for(len(self.times)) + order_words(len(self.times)), np.int64)
        root[WORK], root[LARGE] = sum(self.times), sum(2 * time > self.cycle for time in self.times)
        return root

    def decode(self, state):
        return order_in(state, len(self.times))

    @staticmethod
    def branch(data, state, cutoff, children):
        times, before, cycle = data
        done, count = state[DONE : DONE + before.shape[1]], 0
        for task in range(len(times)):
            if times[task] <= state[IDLE] and not bitset.contains(done, task) and bitset.is_subset(before[task], done):
                child = children[count]
                copy_into(child, state)
                child[IDLE] -= times[task]
                child[WORK] -= times[task]
                child[LARGE] -= 2 * times[task] > cycle
                bitset.add(child[DONE:], task)
                append(child, child[PLACED], task)
                child[PLACED] += 1
                count += 1
        if count or not state[WORK]:
            return count
        copy_into(children[0], state)
        children[0, STATIONS], children[0, IDLE] = state[STATIONS] + 1, cycle
        return 1

    @staticmethod
    def bound(data, state):
        cycle, idle = data[2], state[IDLE]
        return state[STATIONS] + max(0, -((idle - state[WORK]) // cycle), state[LARGE] - (2 * idle > cycle))

    @staticmethod
    def dominance(data, state, key, resources):
        copy_into(key, state[DONE : DONE + len(key)])
        resources[0], resources[1] = state[STATIONS], -state[IDLE]
        return True

    @staticmethod
    def value(data, state):
        return np.nan if state[WORK] else state[STATIONS]

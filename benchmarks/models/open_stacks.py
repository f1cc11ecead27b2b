"""The minimisation of open stacks, as an order of closing customers (Chu and Stuckey, 2009). Its bound is weak."""

import random
from dataclasses import dataclass

import didppy as dp
import numpy as np

import tpstream
from tpstream.kernels import bitset, copy_into

from .orders import append, as_sets, order_in, order_words

MOST, PLACED, CLOSED = range(3)


@dataclass(frozen=True)
class Customers:
    neighbours: tuple[int, ...]  # for each customer, the bit set of those who share a product, itself included

    @classmethod
    def sample(cls, size: int, seed: int = 0):
        draw, neighbours = random.Random(seed), [1 << customer for customer in range(size)]
        for _ in range(size):
            buyers = draw.sample(range(size), draw.randint(2, 5))
            for buyer in buyers:
                neighbours[buyer] |= sum(1 << other for other in buyers)
        return cls(tuple(neighbours))

    def model(self) -> dp.Model:
        size, model = len(self.neighbours), dp.Model()
        customer = model.add_object_type(number=size)
        left = model.add_set_var(object_type=customer, target=list(range(size)))
        opened = model.add_set_var(object_type=customer, target=[])
        model.add_base_case([left.is_empty()])
        for j, bits in enumerate(self.neighbours):
            near = model.create_set_const(object_type=customer, value=[i for i in range(size) if bits >> i & 1])
            cost = dp.max(dp.IntExpr.state_cost(), ((opened | near) & left).len())
            effects = [(left, left.remove(j)), (opened, opened | near)]
            model.add_transition(
                dp.Transition(name=str(j), cost=cost, effects=effects, preconditions=[left.contains(j)])
            )
        model.add_dual_bound(0)
        return model


class Plain(Customers, tpstream.Problem):
    def root(self):
        return (1 << len(self.neighbours)) - 1, 0, 0, ()  # customers left, those opened, the most stacks, order

    def branch(self, state):
        left, opened, most, order = state
        for j, near in enumerate(self.neighbours):
            if left >> j & 1:
                yield left ^ 1 << j, opened | near, max(most, ((opened | near) & left).bit_count()), (*order, j)

    def bound(self, state):
        return state[2]

    def dominance(self, state):
        return state[0], (state[2],)

    def solution(self, state):
        return None if state[0] else tpstream.Solution(state[2], state[3])


class Compiled(Customers, tpstream.CompiledProblem):
    """A state is the fields above, the sets of customers closed and open, and then the order."""

    @property
    def max_children(self):
        return len(self.neighbours)

    @property
    def dominance_shape(self):
        return bitset.words_for(len(self.neighbours)), 1

    def workspace(self):
        return (as_sets(self.neighbours),)

    def root(self):
        size = len(self.neighbours)
        return np.zeros(CLOSED + 2 * bitset.words_for(size) + order_words(size), np.int64)

    def decode(self, state):
        return order_in(state, len(self.neighbours))

    @staticmethod
    def branch(data, state, cutoff, children):
        (size, words), count = data[0].shape, 0
        closed = state[CLOSED : CLOSED + words]
        for customer in range(size):
            if not bitset.contains(closed, customer):
                child = children[count]
                copy_into(child, state)
                stacks = child[CLOSED + words : CLOSED + 2 * words]
                for word in range(words):
                    stacks[word] |= data[0][customer, word] & ~closed[word]
                child[MOST] = max(state[MOST], bitset.count(stacks))
                bitset.discard(stacks, customer)
                bitset.add(child[CLOSED:], customer)
                append(child, child[PLACED], customer)
                child[PLACED] += 1
                count += child[MOST] <= cutoff
        return count

    @staticmethod
    def bound(data, state):
        return state[MOST]

    @staticmethod
    def dominance(data, state, key, resources):
        copy_into(key, state[CLOSED : CLOSED + len(key)])
        resources[0] = state[MOST]
        return True

    @staticmethod
    def value(data, state):
        return state[MOST] if state[PLACED] == len(data[0]) else np.nan

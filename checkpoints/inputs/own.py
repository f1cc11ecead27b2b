"""Users' problems that are identified in different ways."""

from functools import cached_property
from typing import NamedTuple

import tpstream


class Split(NamedTuple):
    placed: int
    difference: int


class Partition(tpstream.Problem):
    """No dataclass, and its cached property is filled before the search."""

    def __init__(self, size: int):
        self.numbers = [(7919 * place**3) % 997 for place in range(1, size + 1)]
        assert self.left[0]

    @cached_property
    def left(self):
        return [sum(self.numbers[place:]) for place in range(len(self.numbers) + 1)]

    def root(self):
        return Split(0, 0)

    def branch(self, state):
        for number in self.numbers[state.placed : state.placed + 1]:
            yield Split(state.placed + 1, state.difference + number)
            yield Split(state.placed + 1, abs(state.difference - number))

    def bound(self, state):
        return max(state.difference - self.left[state.placed], 0)

    def solution(self, state):
        return tpstream.Solution(state.difference, None) if state.placed == len(self.numbers) else None


class Fingerprinted(Partition):
    def fingerprint(self):
        return self.numbers


def loaded(family: str, path: str):
    return tpstream.load(family, path)

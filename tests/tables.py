"""Total weighted tardiness, written as people do who keep a table of visited states in their own rules."""

import random
import sqlite3
import threading
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from itertools import permutations
from math import inf, nan

import numpy as np

import tpstream
from tpstream import Solution

DONE, CLOCK, COST, ORDER = range(4)
SEEN = {}


def jobs_of(seed, size):
    draw = random.Random(seed)
    return tuple((draw.randint(1, 9), draw.randint(1, 5), draw.randint(0, 3 * size)) for _ in range(size))


def cost_of(jobs, order):
    clock = cost = 0
    for time, weight, due in (jobs[job] for job in order):
        clock += time
        cost += weight * max(clock - due, 0)
    return cost


def brute_force(jobs):
    """The optimum, and the set of optimal orders."""
    costs = {order: cost_of(jobs, order) for order in permutations(range(len(jobs)))}
    least = min(costs.values())
    return least, {order for order, cost in costs.items() if cost == least}


def by_subsets(jobs):
    """The optimum of more jobs than brute force can take."""
    best = [0]
    for done in range(1, 1 << len(jobs)):
        members = [job for job in range(len(jobs)) if done >> job & 1]
        end = sum(jobs[job][0] for job in members)
        best.append(min(best[done ^ 1 << job] + jobs[job][1] * max(end - jobs[job][2], 0) for job in members))
    return best[-1]


def is_news(table, key, cost, ties):
    before = table.get(key, inf)
    table[key] = min(cost, before)
    return cost < before or (ties and cost == before)


@dataclass(frozen=True)
class Tardiness(tpstream.Problem):
    """A subclass says where the table is. It is consulted from the depth `start`, in the rule `place`."""

    jobs: tuple
    start: int = 0
    place: str = "generator"
    ties: bool = False

    def __post_init__(self):
        """Makes the table, or empties it."""

    def passes(self, key, cost):
        return True

    def _is_kept(self, state):
        return len(state[ORDER]) < self.start or self.passes(state[DONE], state[COST])

    def root(self):
        return 0, 0, 0, ()

    def _children(self, state):
        done, clock, cost, order = state
        for job, (time, weight, due) in enumerate(self.jobs):
            if not done >> job & 1:
                yield done | 1 << job, clock + time, cost + weight * max(clock + time - due, 0), (*order, job)

    def branch(self, state):
        if self.place == "generator":
            return filter(self._is_kept, self._children(state))
        if self.place == "list":
            return list(filter(self._is_kept, self._children(state)))
        return self._children(state) if self.place != "parent" or self._is_kept(state) else ()

    def bound(self, state):
        return inf if self.place == "bound" and not self._is_kept(state) else state[COST]

    def solution(self, state):
        if len(state[ORDER]) < len(self.jobs) or (self.place == "solution" and not self._is_kept(state)):
            return None
        return Solution(state[COST], state[ORDER])


PLACES = "generator", "list", "bound", "solution", "parent"


@dataclass(frozen=True)
class InAField(Tardiness):
    seen: dict = field(default_factory=dict, compare=False)

    def passes(self, key, cost):
        before = self.seen.get(key, inf)
        self.seen[key] = min(cost, before)
        return cost < before or (self.ties and cost == before)


class InAGlobal(Tardiness):
    def __post_init__(self):
        SEEN.clear()

    def passes(self, key, cost):
        before = SEEN.get(key, inf)
        SEEN[key] = min(cost, before)
        return cost < before or (self.ties and cost == before)


class EmptiedByTheRoot(InAGlobal):
    def root(self):
        SEEN.clear()
        return super().root()


class InTheClass(Tardiness):
    def __post_init__(self):
        InTheClass.table = {}

    def passes(self, key, cost):
        return is_news(type(self).table, key, cost, self.ties)


class InADefault(Tardiness):
    def __post_init__(self):
        self.passes.__defaults__[0].clear()

    def passes(self, key, cost, table={}):  # noqa: B006
        return is_news(table, key, cost, self.ties)


class InAnAttribute(Tardiness):
    def __post_init__(self):
        object.__setattr__(self, "table", {})

    def passes(self, key, cost):
        return is_news(self.table, key, cost, self.ties)


class InAClosure(Tardiness):
    def __post_init__(self):
        table, ties = {}, self.ties
        object.__setattr__(self, "_news", lambda key, cost: is_news(table, key, cost, ties))

    def passes(self, key, cost):
        return self._news(key, cost)


class InACachedProperty(Tardiness):
    @cached_property
    def table(self):
        return {}

    def passes(self, key, cost):
        return is_news(self.table, key, cost, self.ties)


class MadeWhenFirstNeeded(Tardiness):
    def passes(self, key, cost):
        return is_news(self.__dict__.setdefault("table", {}), key, cost, self.ties)


class _Visited:
    __slots__ = ("costs",)

    def __getstate__(self):
        return None

    def __call__(self, key, cost, ties):
        return is_news(self.costs, key, cost, ties)


class InAnObjectThatHidesIt(Tardiness):
    def __post_init__(self):
        object.__setattr__(self, "visited", _Visited())
        self.visited.costs = {}

    def passes(self, key, cost):
        return self.visited(key, cost, self.ties)


class InAnArray(Tardiness):
    def __post_init__(self):
        object.__setattr__(self, "least", np.full(1 << len(self.jobs), inf))

    def passes(self, key, cost):
        before, self.least[key] = self.least[key], min(cost, self.least[key])
        return cost < before or (self.ties and cost == before)


@cache
def _cell(key):
    return {}


@lru_cache(1 << 16)
def _bounded_cell(key):
    return {}


class InACache(Tardiness):
    def __post_init__(self):
        _cell.cache_clear()

    def passes(self, key, cost):
        return is_news(_cell(key), None, cost, self.ties)


class InABoundedCache(Tardiness):
    def __post_init__(self):
        _bounded_cell.cache_clear()

    def passes(self, key, cost):
        return is_news(_bounded_cell(key), None, cost, self.ties)


class ThroughGlobals(InAGlobal):
    def passes(self, key, cost):
        return is_news(globals()["SEEN"], key, cost, self.ties)


class ForEachThread(Tardiness):
    def __post_init__(self):
        object.__setattr__(self, "local", threading.local())

    def passes(self, key, cost):
        return is_news(vars(self.local), key, cost, self.ties)


DATABASE = sqlite3.connect(":memory:", check_same_thread=False)
DATABASE.execute("create table seen (key, cost)")


class InADatabase(Tardiness):
    def __post_init__(self):
        DATABASE.execute("delete from seen")

    def passes(self, key, cost):
        (before,) = DATABASE.execute("select min(cost) from seen where key = ?", [key]).fetchone()
        DATABASE.execute("insert into seen values (?, ?)", [key, cost])
        return before is None or cost < before or (self.ties and cost == before)


HOMES = (
    InAField,
    InAGlobal,
    EmptiedByTheRoot,
    InTheClass,
    InADefault,
    InAnAttribute,
    InAClosure,
    InACachedProperty,
    MadeWhenFirstNeeded,
    InAnObjectThatHidesIt,
    InAnArray,
    InACache,
    InABoundedCache,
    ThroughGlobals,
    ForEachThread,
    InADatabase,
)


class WithHeuristic:
    """With it `auto` selects the best bound from the start, so that a round may be the first to get deep."""

    def improve(self, context):
        order = tuple(range(len(self.jobs)))
        return Solution(cost_of(self.jobs, order), order)


class WithDominance:
    def dominance(self, state):
        return state[DONE], (state[COST],)


class InAWorkspace(Tardiness):
    def workspace(self):
        return {}

    def expand(self, state, context):
        return [child for child in self._children(state) if is_news(context.workspace, child[DONE], child[COST], False)]


@dataclass(frozen=True)
class Compiled(tpstream.CompiledProblem):
    """The table is an array of the workspace, and the order a number in base 16."""

    jobs: tuple
    start: int = 0
    max_children = 15

    def workspace(self):
        return np.array(self.jobs), np.full(1 << len(self.jobs), inf), self.start

    def root(self):
        return np.zeros(5, np.int64)  # the last is the depth

    @staticmethod
    def branch(data, state, cutoff, children):
        jobs, least, start = data
        count = 0
        for job in range(len(jobs)):
            done, clock = state[DONE] | 1 << job, state[CLOCK] + jobs[job, 0]
            cost = state[COST] + jobs[job, 1] * max(clock - jobs[job, 2], 0)
            if done != state[DONE] and (state[4] + 1 < start or cost < least[done]):
                least[done] = cost
                children[count, DONE], children[count, CLOCK], children[count, COST] = done, clock, cost
                children[count, ORDER], children[count, 4] = 16 * state[ORDER] + job, state[4] + 1
                count += 1
        return count

    @staticmethod
    def bound(data, state):
        return state[COST]

    @staticmethod
    def value(data, state):
        return state[COST] if state[4] == len(data[0]) else nan


def anew(problem):
    """The problem as another process would have it, with an empty table."""
    return replace(problem, seen={}) if isinstance(problem, InAField) else replace(problem)

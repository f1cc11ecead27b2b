"""Runs the local searches in portions, and starts each run anew.

Tabu search starts from blends of two schedules in a small pool, a form of path relinking. Annealing starts in turn
from the dispatching rule and from the best schedule, and each run is longer than the last.
"""

from typing import Any, NamedTuple

import numpy as np

from .....kernels.random import Generator, generator
from ...routes import Array
from ..model import MAXIMUM, Model
from . import annealing, dispatching, tabu, walk
from .energy import units_of
from .walk import CHOSEN, STALE, UNKNOWN, VALUE

SAVED = ("walk.current", "walk.best", "walk.marks", "rule.genes", "best", "progress", "starts", "chosen", "values")
#: `progress`: the value of `best`, the runs so far, the effort spent in this one, and for the pool how often it was
#: emptied and the runs since one beat all its members.
BEST, _RUNS, _SPENT, _RESTARTS, _IDLE = range(5)
_MEMBERS, _MOST_DOUBLINGS, _MOST_IDLE = 8, 6, 100
#: A run of tabu search ends after so many fruitless moves for each operation. This doubles when the pool is emptied.
_PATIENCE = 4
#: Runs take turns in how much they shun a slower machine.
_THRIFTS = (0.0, 0.4, 3.0)
#: Schedules are alike if their start times differ on average by this share of the makespan.
_ALIKE = 0.005
#: The effort of the first run of annealing for each operation, its growth, and the runs over which it grows.
_FIRST_RUN, _GROWTH, _GROWING_RUNS = 20_000, 1.5, 16
#: Temperatures, as shares of a typical time and weight: for a fresh start, for the best schedule, and at the end.
_HOT, _WARM, _COLD = 1.0, 0.4, 0.03
#: The best temperature differs between shops, so runs take turns with these factors.
_HEATS = (1.0, 2.0, 0.5)
#: The share of a fresh run that goes to the dispatching rule.
_OPENING = 0.33


class Search(NamedTuple):
    walk: walk.Walk
    rule: dispatching.Rule
    best: Array
    progress: Array
    #: The pool, which is empty under annealing: each member's start times, alternatives and value, or UNKNOWN.
    starts: Array
    chosen: Array
    values: Array
    #: Scratch.
    memory: tuple[Array, Array]
    journal: Array
    units: tuple[float, float]


def start(model: Model) -> Search:
    own, count, units = walk.start(model), len(model.operations), units_of(model)
    by_paths = model.kind == MAXIMUM and not len(model.shifts) and (model.jobs["deadline"] == model.horizon).all()
    members = _MEMBERS if by_paths else 0
    pool = np.zeros((members, count), np.int64), np.tile(own.current[CHOSEN], (members, 1)), np.full(members, UNKNOWN)
    rule, journal = dispatching.start(model, units[1]), np.zeros((count, 2), np.int64)
    return Search(own, rule, own.best.copy(), np.array([UNKNOWN, 0, 0, 0, 0]), *pool, tabu.new_memory(), journal, units)


def is_sound(search: Search) -> bool:
    own = search.walk
    members = [
        np.array([np.argsort(starts, kind="stable"), chosen])
        for starts, chosen in zip(search.starts, search.chosen, strict=True)
    ]
    counts = (search.progress[_RUNS:] >= 0).all() and search.progress[_RESTARTS] <= _MOST_DOUBLINGS
    schedules = all(walk.is_schedule(own.model, one) for one in (own.current, own.best, search.best, *members))
    return bool(counts and schedules and dispatching.is_sound(search.rule))


def kernels(search: Search) -> list[tuple[Any, ...]]:
    """Those that `work` calls, each with sample arguments."""
    own, random, units = search.walk, generator(0), search.units
    shared = [(dispatching.evolve, own, search.rule, random, units, 0, 0.0), (walk.load, own, search.progress)]
    if not len(search.values):
        return [(annealing.anneal, own, search.journal, random, units, 0, 0.0, 0.0), *shared]
    return [
        (tabu.search, own, *search.memory, random, 0, 0, 0, 0.0, True),
        *shared,
        (dispatching.dispatch, own, search.rule),
    ]


def starts_of(search: Search, schedule: Array) -> Array:
    starts = np.zeros(schedule.shape[1], np.int64)
    walk.load(search.walk._replace(current=schedule), starts)
    return starts


def adopt(search: Search, schedule: Array, value: int) -> None:
    """Go on from a better schedule that was found elsewhere."""
    search.walk.current[:], search.walk.marks[:] = schedule, (UNKNOWN, 0)
    search.best[:], search.progress[BEST] = schedule, value
    search.progress[_RUNS], search.progress[_SPENT] = search.progress[_RUNS] | 1, 0


def work(search: Search, seed: int, effort: int) -> None:
    random, rng = generator(seed), np.random.default_rng(seed)
    while effort > 0:
        spent, ended = (_tabu if len(search.values) else _anneal)(search, random, effort)
        effort, search.progress[_SPENT] = effort - spent, search.progress[_SPENT] + spent
        if search.walk.marks[VALUE] < search.progress[BEST]:
            search.best[:], search.progress[BEST] = search.walk.best, search.walk.marks[VALUE]
        if ended:
            _restart(search, rng)
            effort -= 60_000 + 50 * len(search.journal)  # what that costs


def _evolve(search: Search, random: Generator, effort: int) -> int:
    tuning = 0.9 if search.progress[_RUNS] == 0 else 0.15
    return effort - dispatching.evolve(search.walk, search.rule, random, search.units, effort, tuning)


def _tabu(search: Search, random: Generator, effort: int) -> tuple[int, bool]:
    """The first run begins with the dispatching rule. Returns the effort spent, and whether the run has ended."""
    own, progress, count = search.walk, search.progress, len(search.journal)
    if not progress[_RUNS] and (left := min(2 * count**2, 100_000 * count) - int(progress[_SPENT])) > 0:
        spent = _evolve(search, random, min(effort, left))
        own.current[:], own.marks[STALE] = own.best, 0
        return spent, False
    model, patience = own.model, _PATIENCE * count << int(progress[_RESTARTS])
    tenure, any_place = 3 + len(model.jobs) // len(model.machines), len(model.changeovers) > 1
    thrift = _THRIFTS[progress[_RUNS] % len(_THRIFTS)]
    left = tabu.search(own, *search.memory, random, effort, patience, tenure, thrift, any_place)
    return effort - left, bool(own.marks[STALE] >= patience)


def _anneal(search: Search, random: Generator, effort: int) -> tuple[int, bool]:
    """Every other run begins with the dispatching rule."""
    own, (runs, spent) = search.walk, search.progress[_RUNS : _SPENT + 1].tolist()
    length = int(_FIRST_RUN * len(search.journal) * _GROWTH ** min(runs, _GROWING_RUNS))
    opening = 0 if runs % 2 else int(length * _OPENING)
    if spent < opening:
        effort = _evolve(search, random, min(effort, opening - spent))
        own.current[:] = own.best
        return effort, False
    effort, units = max(min(effort, length - spent), 1), search.units
    hot = (_WARM if runs % 2 else _HOT) * _HEATS[runs // 2 % len(_HEATS)]
    cooling = ((done - opening) / (length - opening) for done in (spent, spent + effort))
    temperatures = (units[0] * units[1] * (_COLD + (hot - _COLD) * max(1 - share, 0) ** 2) for share in cooling)
    annealing.anneal(own, search.journal, random, units, effort, *temperatures)
    return effort, spent + effort >= length


def _restart(search: Search, rng: np.random.Generator) -> None:
    own = search.walk
    if len(search.values):
        _admit(search)
        _blend(search, rng)
    else:
        own.current[:] = search.best
    own.marks[:], search.progress[_RUNS], search.progress[_SPENT] = (UNKNOWN, 0), search.progress[_RUNS] + 1, 0


def _admit(search: Search) -> None:
    """A schedule competes with a member that is much like it, or else with the worst."""
    values, progress, value = search.values, search.progress, search.walk.marks[VALUE]
    starts = starts_of(search, search.walk.best)
    distances = np.where(values == UNKNOWN, np.inf, np.abs(search.starts - starts).mean(axis=1))
    rival = distances.argmin() if distances.min() <= _ALIKE * starts.max() else values.argmax()
    progress[_IDLE] = 0 if value < values.min() else progress[_IDLE] + 1
    if value <= values[rival]:
        search.starts[rival], search.chosen[rival], values[rival] = starts, search.walk.best[CHOSEN], value
    if progress[_IDLE] > _MOST_IDLE:
        values[:], progress[_RESTARTS], progress[_IDLE] = UNKNOWN, min(progress[_RESTARTS] + 1, _MOST_DOUBLINGS), 0


def _blend(search: Search, rng: np.random.Generator) -> None:
    """Start times between those of two members, or the rule's with random priorities while the pool has room."""
    own, rule = search.walk, search.rule
    if (search.values == UNKNOWN).any():
        genes = rule.genes.copy()
        genes[dispatching.OFFSETS :] = rule.span * rng.random(len(rule.jobs))
        dispatching.dispatch(own, rule._replace(genes=genes))
        return
    one, other = rng.choice(_MEMBERS, 2, replace=False)
    shares = rng.uniform(0.3, 0.7, len(rule.jobs))[own.model.operations["job"]]
    starts = search.starts[one] * shares + search.starts[other] * (1 - shares)
    chosen = np.where(rng.random(len(shares)) < shares, search.chosen[one], search.chosen[other])
    own.current[:] = np.argsort(starts, kind="stable"), chosen

"""Runs the local searches in portions, and starts each run anew.

Tabu search starts from blends of two schedules in a small pool, a form of path relinking. Annealing starts in turn
from the dispatching rule and from the best schedule, and each run is longer than the last.
"""

from typing import Any, NamedTuple

import numpy as np

from .....kernels.random import Generator, generator
from ...heuristic.pool import MOST_DOUBLINGS, VACANT, Pool
from ...routes import Array
from ..model import MAXIMUM, Model
from . import annealing, dispatching, tabu, walk
from .energy import units_of
from .walk import CHOSEN, STALE, UNKNOWN, VALUE

SAVED = ("walk.current", "walk.best", "walk.marks", "rule.genes", "best", "progress", "starts", "chosen", "values")
#: `progress`: the value of `best`, the runs so far, the effort spent in this one, and then the pool's two counters.
BEST, _RUNS, _SPENT, _RESTARTS = range(4)
_MEMBERS = 8
#: The pool is emptied after so many runs that do not beat its best.
_MOST_IDLE = 100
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
    #: The pool, which is empty under annealing: each member's start times, alternatives and value, or VACANT.
    starts: Array
    chosen: Array
    values: Array
    #: Scratch.
    memory: tuple[Array, Array]
    journal: Array
    units: tuple[float, float]


def start(model: Model) -> Search:
    own = walk.start(model)
    count = len(model.operations)
    units = units_of(model)
    has_deadlines = (model.jobs["deadline"] != model.horizon).any()
    suits_tabu = model.kind == MAXIMUM and not len(model.shifts) and not has_deadlines
    members = _MEMBERS if suits_tabu else 0
    return Search(
        walk=own,
        rule=dispatching.start(model, weight=units[1]),
        best=own.best.copy(),
        progress=np.array([UNKNOWN, 0, 0, 0, 0]),
        starts=np.zeros((members, count), np.int64),
        chosen=np.tile(own.current[CHOSEN], (members, 1)),
        values=np.full(members, VACANT),
        memory=tabu.new_memory(),
        journal=np.zeros((count, 2), np.int64),
        units=units,
    )


def _pool_of(search: Search) -> Pool:
    return Pool(search.starts, search.values, counters=search.progress[_RESTARTS:])


def _uses_tabu(search: Search) -> bool:
    return len(search.values) > 0


def is_sound(search: Search) -> bool:
    own = search.walk
    members = [
        np.array([np.argsort(starts, kind="stable"), chosen])
        for starts, chosen in zip(search.starts, search.chosen, strict=True)
    ]
    counts = (search.progress[_RUNS:] >= 0).all() and search.progress[_RESTARTS] <= MOST_DOUBLINGS
    schedules = all(walk.is_schedule(own.model, one) for one in (own.current, own.best, search.best, *members))
    return bool(counts and schedules and dispatching.is_sound(search.rule))


def kernels(search: Search) -> list[tuple[Any, ...]]:
    """Those that `work` calls, each with sample arguments."""
    own, random, units = search.walk, generator(0), search.units
    shared = [(dispatching.evolve, own, search.rule, random, units, 0, 0.0), (walk.load, own, search.progress)]
    if not _uses_tabu(search):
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
    search.walk.current[:] = schedule
    search.best[:] = schedule
    search.progress[BEST] = value
    _begin_run(search, search.progress[_RUNS] | 1)  # an odd run does not begin with the dispatching rule


def _begin_run(search: Search, number: int) -> None:
    search.walk.marks[VALUE] = UNKNOWN
    search.walk.marks[STALE] = 0
    search.progress[_RUNS] = number
    search.progress[_SPENT] = 0


def work(search: Search, seed: int, effort: int) -> None:
    random = generator(seed)
    rng = np.random.default_rng(seed)
    advance = _tabu if _uses_tabu(search) else _anneal
    while effort > 0:
        spent, ended = advance(search, random, effort)
        effort -= spent
        search.progress[_SPENT] += spent
        if search.walk.marks[VALUE] < search.progress[BEST]:
            search.best[:] = search.walk.best
            search.progress[BEST] = search.walk.marks[VALUE]
        if ended:
            _restart(search, rng)
            effort -= 60_000 + 50 * len(search.journal)  # what that costs


def _evolve(search: Search, random: Generator, effort: int) -> int:
    """Improve the dispatching rule. Returns the effort spent."""
    tuning = 0.9 if search.progress[_RUNS] == 0 else 0.15
    return effort - dispatching.evolve(search.walk, search.rule, random, search.units, effort, tuning)


def _tabu(search: Search, random: Generator, effort: int) -> tuple[int, bool]:
    """The first run begins with the dispatching rule. Returns the effort spent, and whether the run has ended."""
    own, progress = search.walk, search.progress
    count = len(search.journal)
    opening_left = min(2 * count**2, 100_000 * count) - int(progress[_SPENT])
    if progress[_RUNS] == 0 and opening_left > 0:
        spent = _evolve(search, random, min(effort, opening_left))
        own.current[:] = own.best
        own.marks[STALE] = 0
        return spent, False
    patience = _pool_of(search).patience
    tenure = 3 + len(own.model.jobs) // len(own.model.machines)
    any_place = len(own.model.changeovers) > 1
    thrift = _THRIFTS[progress[_RUNS] % len(_THRIFTS)]
    left = tabu.search(own, *search.memory, random, effort, patience, tenure, thrift, any_place)
    return effort - left, bool(own.marks[STALE] >= patience)


def _anneal(search: Search, random: Generator, effort: int) -> tuple[int, bool]:
    """Every other run begins with the dispatching rule. Returns the effort spent, and whether the run has ended."""
    own = search.walk
    runs, spent = search.progress[_RUNS : _SPENT + 1].tolist()
    is_fresh = runs % 2 == 0
    length = int(_FIRST_RUN * len(search.journal) * _GROWTH ** min(runs, _GROWING_RUNS))
    opening = int(length * _OPENING) if is_fresh else 0
    if spent < opening:
        effort = _evolve(search, random, min(effort, opening - spent))
        own.current[:] = own.best
        return effort, False

    delay, weight = search.units
    hottest = (_HOT if is_fresh else _WARM) * _HEATS[runs // 2 % len(_HEATS)]

    def temperature(done: int) -> float:
        share = (done - opening) / (length - opening)
        return delay * weight * (_COLD + (hottest - _COLD) * max(1 - share, 0) ** 2)

    effort = max(min(effort, length - spent), 1)
    annealing.anneal(own, search.journal, random, search.units, effort, temperature(spent), temperature(spent + effort))
    return effort, spent + effort >= length


def _restart(search: Search, rng: np.random.Generator) -> None:
    if _uses_tabu(search):
        _admit(search)
        _blend(search, rng)
    else:
        search.walk.current[:] = search.best
    _begin_run(search, search.progress[_RUNS] + 1)


def _admit(search: Search) -> None:
    """Offer the run's best schedule to the pool."""
    starts = starts_of(search, search.walk.best)
    place = _pool_of(search).offer(search.walk.marks[VALUE], starts, _ALIKE * starts.max(), _MOST_IDLE)
    if place is not None:
        search.chosen[place] = search.walk.best[CHOSEN]


def _blend(search: Search, rng: np.random.Generator) -> None:
    """Start times between those of two members, or the rule's with random priorities while the pool has room."""
    own, rule = search.walk, search.rule
    if _pool_of(search).has_room:
        genes = rule.genes.copy()
        genes[dispatching.OFFSETS :] = rule.span * rng.random(len(rule.jobs))
        dispatching.dispatch(own, rule._replace(genes=genes))
        return
    one, other = rng.choice(_MEMBERS, 2, replace=False)
    shares = rng.uniform(0.3, 0.7, len(rule.jobs))[own.model.operations["job"]]
    starts = search.starts[one] * shares + search.starts[other] * (1 - shares)
    chosen = np.where(rng.random(len(shares)) < shares, search.chosen[one], search.chosen[other])
    own.current[:] = np.argsort(starts, kind="stable"), chosen

"""Large neighbourhood search: the tree's own steps look for a shorter schedule near a good one, the subject.

Outside a random stretch of time, operations keep their heads and tails. Inside it they are free, and a dive tries the
subject's order of each pair first, as in Beck's solution-guided search.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from ....kernels import bare, copy_into
from ..instance import JobShop
from ..routes import HEAD, NONE, TAIL, Array, in_order_of_start, neighbours
from . import branching
from .branching import Data, expand
from .layout import KIND, LIMIT, OPEN, SOLVED, WINDOWS, WORK, Layout

SAVED = ("starts", "spans", "failures", "stretch", *(f"tree.{name}" for name in branching.LEARNED))
#: Rows of `starts` and `spans`: the subject, and the best schedule that has been offered since it was taken up.
_SUBJECT, _WAITING = range(2)
#: A subject makes way for a worse one after so many vain dives in a row, or more if it is the incumbent.
_PATIENCE = 8
_INCUMBENT_PATIENCE = 24
#: The limits of the stretch, as shares of the makespan.
_SHORTEST = 0.01
_LONGEST = 1.0
#: A vain dive changes it by this factor, so that half of such dives run out of work.
_CHANGE = 1.07
#: At first it holds about so many operations.
_FIRST_FREE = 250
#: The work that setting up a dive costs, for each operation.
_SET_UP_WORK = 100
#: A dive keeps so many open nodes, and forgets the oldest.
_DEPTH = 64
_FOUND, _REFUTED, _GAVE_UP = range(3)


class Repair(NamedTuple):
    shop: JobShop
    layout: Layout
    #: Its own, since what dives learn would mislead the proof.
    tree: Data
    #: A row is vacant if its makespan is the horizon.
    starts: Array
    spans: Array
    #: One number each.
    failures: Array
    stretch: Array
    #: Scratch states: a ring of open nodes, and then two children.
    stack: Array


def start(shop: JobShop, layout: Layout, first: Array) -> Repair:
    """`first` is the schedule that set the horizon."""
    root = layout.root
    return Repair(
        shop=shop,
        layout=layout,
        tree=branching.start(layout),
        starts=np.tile(first, (_WAITING + 1, 1)),
        spans=np.full(_WAITING + 1, root[LIMIT], np.int64),
        failures=np.zeros(1, np.int64),
        stretch=np.array([_FIRST_FREE / max(len(first), _FIRST_FREE)]),
        stack=np.zeros((_DEPTH + 2, len(root)), root.dtype),
    )


def is_sound(repair: Repair) -> bool:
    horizon = repair.layout.root[LIMIT]
    within_horizon = all((times >= 0).all() and (times <= horizon).all() for times in (repair.starts, repair.spans))
    return within_horizon and branching.is_sound(repair.tree) and bool(0 < repair.stretch[0] <= _LONGEST)


def offer(repair: Repair, span: int, starts: Array) -> None:
    if span <= repair.spans[_WAITING]:
        repair.starts[_WAITING] = starts
        repair.spans[_WAITING] = span


def work(repair: Repair, seed: int, allowed: int, incumbent: float) -> tuple[int, Array]:
    """Dive until one dive's allowance of work is spent. Returns the subject's makespan and start times."""
    _choose_subject(repair, incumbent)
    shop, slots = repair.shop, repair.layout.slots
    subject = repair.starts[_SUBJECT]
    rng = Random(seed)
    left = allowed
    while left > 0:
        repair.tree.guide[slots] = subject
        _free_a_stretch(repair, rng)
        outcome, spent = dive(repair.tree, repair.stack, allowed)
        left -= spent + _SET_UP_WORK * len(shop.times)
        if outcome == _FOUND:
            subject[:] = repair.stack[0, WINDOWS + slots]
            repair.spans[_SUBJECT] = (subject + shop.times).max()
            repair.failures[0] = 0
        else:
            repair.failures[0] += 1
            factor = _CHANGE if outcome == _REFUTED else _CHANGE**-1
            repair.stretch[:] = np.clip(repair.stretch * factor, _SHORTEST, _LONGEST)
    return int(repair.spans[_SUBJECT]), subject


def _choose_subject(repair: Repair, incumbent: float) -> None:
    """Take up the waiting schedule if it is better, or if dives have long been in vain on the subject."""
    spans = repair.spans
    vacant = repair.tree.horizon
    patience = _INCUMBENT_PATIENCE if spans[_SUBJECT] <= incumbent else _PATIENCE
    span_to_beat = vacant if repair.failures[0] >= patience else spans[_SUBJECT]
    if spans[_WAITING] < span_to_beat:
        repair.starts[_SUBJECT] = repair.starts[_WAITING]
        spans[_SUBJECT] = spans[_WAITING]
        spans[_WAITING] = vacant
        repair.failures[0] = 0


def _free_a_stretch(repair: Repair, rng: Random) -> None:
    """Write the node to dive from."""
    shop, layout = repair.shop, repair.layout
    starts = repair.starts[_SUBJECT]
    span = int(repair.spans[_SUBJECT])
    radius = repair.stretch[0] * span / 2
    centre = rng.uniform(-radius / 2, span + radius / 2)
    middles = starts + shop.times / 2
    kept = (np.abs(middles - centre) > radius).tolist()
    order = in_order_of_start(starts, shop.times).tolist()
    node = repair.stack[0]
    node[:] = layout.root
    node[KIND] = OPEN
    node[LIMIT] = span - 1
    for side, turns in (HEAD, order), (TAIL, order[::-1]):
        side_at = WINDOWS + side * layout.model.slots
        node[side_at + layout.slots] = np.minimum(_margins(shop, turns, side, kept), span)


def _margins(shop: JobShop, turns: list[int], side: int, kept: list[bool]) -> list[int]:
    """A kept operation's head or tail is the one that these turns give it, less one. The others' follow by job."""
    times = shop.times.tolist()
    machines = shop.machines.tolist()
    previous = neighbours(shop)[side].tolist()
    free = [0] * len(shop.machine_names)
    ends = [0] * (len(times) + 1)  # the last stays 0, and serves the index NONE
    margins = [0] * len(times)
    for operation in turns:
        before, machine = previous[operation], machines[operation]
        margin = max(free[machine], ends[before])
        free[machine] = ends[operation] = margin + times[operation]
        in_job = 0 if before == NONE else margins[before] + times[before]
        margins[operation] = max(margin - 1, in_job) if kept[operation] else in_job
    return margins


@bare
def dive(data: Data, stack: Array, allowed: int) -> tuple[int, int]:
    """Search depth-first from stack[0], and put a schedule there. Returns the outcome and the work spent."""
    children, bottom, top, spent = stack[_DEPTH:], 0, 1, 0
    while top > bottom and spent < allowed:
        top -= 1
        count = expand(data, stack[top % _DEPTH], children)
        spent += data.model.counters[WORK]
        if count and children[0, KIND] == SOLVED:
            copy_into(stack[0], children[0])
            return _FOUND, spent
        for place in range(count):
            copy_into(stack[(top + place) % _DEPTH], children[place])
        top += count
        bottom = max(bottom, top - _DEPTH)
    return _GAVE_UP if top else _REFUTED, spent

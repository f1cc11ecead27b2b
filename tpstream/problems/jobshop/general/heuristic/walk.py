"""The schedule that local search changes, and its one move: an operation to another place, on any of its machines.

A schedule is an alternative for each operation, and a list of all operations that respects every job's route; each
machine works in that order. The graph has a node for each operation, and then one for each job and for each machine,
which closes its operations into a ring and stands for its beginning and its end.
"""

from typing import NamedTuple

import numpy as np

from .....kernels import bare, copy_into, inline
from ...instance import NEVER
from ...routes import HEAD, TAIL, Array
from ..calendars import fit
from ..model import Model, setup_between
from ..records import record, signed, unsigned

#: A schedule's two rows.
ORDER, CHOSEN = range(2)
#: `marks`: the value of `best`, and the moves made since it was found.
VALUE, STALE = range(2)
#: A schedule that misses deadlines has the value LATE, plus the time by which it does.
LATE, UNKNOWN = 2**60, 2**62
CYCLE = -1
#: The first four are those of its alternative. `gap` is its setup after the one before it, and `place` is in ORDER.
_NODE = record(time="i8", setup="i8", row="u4", column="u4", gap="i8", place="u4", marked="?")


class Walk(NamedTuple):
    model: Model
    current: Array
    best: Array
    marks: Array
    #: By side, then node: its neighbour in its job.
    in_job: Array
    #: The rest is scratch. By side, then node: its neighbour on its machine; and its end, or its time and tail.
    on_machine: Array
    longest: Array
    nodes: Array
    #: Lists of operations.
    path: Array
    buffer: Array


def start(model: Model) -> Walk:
    operations, jobs = model.operations, model.jobs
    count = len(operations)
    first_machine = count + len(jobs)
    size = first_machine + len(model.machines)

    job_nodes = count + operations["job"]
    in_job = np.zeros((2, size), np.uint32)
    in_job[HEAD, :count] = np.where(operations["is_first"], job_nodes, np.arange(count) - 1)
    in_job[TAIL, :count] = np.where(operations["is_last"], job_nodes, np.arange(count) + 1)

    longest = np.zeros((2, size), np.int64)
    longest[TAIL] = -NEVER
    longest[HEAD, count:first_machine] = jobs["release"]
    longest[TAIL, count:first_machine] = -jobs["due"]

    nodes = np.zeros(size, _NODE)
    nodes["row"][first_machine:] = model.machines["row"]
    current = np.array([np.arange(count), operations["first"]], np.uint32)
    path, buffer = np.zeros((2, count), np.uint32)
    return Walk(
        model=model,
        current=current,
        best=current.copy(),
        marks=np.array([UNKNOWN, 0]),
        in_job=in_job,
        on_machine=in_job.copy(),
        longest=longest,
        nodes=nodes,
        path=path,
        buffer=buffer,
    )


def is_schedule(model: Model, schedule: Array) -> bool:
    operations = model.operations
    order, chosen = schedule
    is_permutation = (np.sort(order) == np.arange(len(order))).all()
    keeps_routes = ((np.diff(np.argsort(order)) > 0) | operations["is_first"][1:]).all()
    has_own_alternatives = ((operations["first"] <= chosen) & (chosen < operations["end"])).all()
    return bool(is_permutation and keeps_routes and has_own_alternatives)


@inline
def machine_node(model: Model, alternative: int) -> int:
    return unsigned(len(model.operations) + len(model.jobs) + model.alternatives[alternative].machine)


@inline
def gap_between(walk: Walk, earlier: int, later: int) -> int:
    return setup_between(walk.model.changeovers, walk.nodes[earlier].row, walk.nodes[later])


@inline
def _join(walk: Walk, earlier: int, later: int) -> None:
    walk.on_machine[TAIL, earlier], walk.on_machine[HEAD, later] = later, earlier
    walk.nodes[later].gap = gap_between(walk, earlier, later)


@inline
def _insert(walk: Walk, operation: int, alternative: int, before: int) -> None:
    node, own = walk.nodes[operation], walk.model.alternatives[alternative]
    node.time, node.setup, node.row, node.column = own.time, own.setup, own.row, own.column
    walk.current[CHOSEN, operation] = alternative
    _join(walk, operation, walk.on_machine[TAIL, before])
    _join(walk, before, operation)


@inline
def times_of(walk: Walk, operation: int) -> tuple[int, int]:
    """The earliest start and end after its neighbours. One that fits in no shift passes the horizon."""
    model, ends, node = walk.model, walk.longest[HEAD], walk.nodes[operation]
    ready = max(ends[walk.in_job[HEAD, operation]], ends[walk.on_machine[HEAD, operation]] + node.gap)
    machine = model.machines[model.alternatives[walk.current[CHOSEN, operation]].machine]
    start, end = fit(model.shifts, machine, ready, node.time)
    return start, min(end, model.horizon + 1)


@bare
def load(walk: Walk, starts: Array) -> None:
    """Build the graph of the current schedule. `starts` may be empty."""
    model = walk.model
    for ring in range(len(model.operations) + len(model.jobs), len(walk.nodes)):
        walk.on_machine[HEAD, ring] = walk.on_machine[TAIL, ring] = ring
    for place, operation in enumerate(walk.current[ORDER]):
        alternative, walk.nodes[operation].place = walk.current[CHOSEN, operation], place
        _insert(walk, operation, alternative, walk.on_machine[HEAD, machine_node(model, alternative)])
        start, walk.longest[HEAD, operation] = times_of(walk, operation)
        if len(starts):
            starts[operation] = start


@inline
def keep_best(walk: Walk, value: int) -> None:
    walk.marks[STALE] += 1
    if value < walk.marks[VALUE]:
        walk.marks[VALUE], walk.marks[STALE] = value, 0
        copy_into(walk.best, walk.current)


@inline
def _reorder(walk: Walk, side: int, mover: int, target: int) -> bool:
    """Carry the mover and all that depends on it past the target in ORDER. False if the target is among them."""
    order, nodes, in_job, on_machine = walk.current[ORDER], walk.nodes, walk.in_job[1 - side], walk.on_machine[1 - side]
    origin, goal, step = signed(nodes[mover].place), signed(nodes[target].place), -1 if side == HEAD else 1
    nodes[mover].marked = True
    for place in range(origin + step, goal + step, step):
        operation = order[unsigned(place)]
        nodes[operation].marked = nodes[in_job[operation]].marked | nodes[on_machine[operation]].marked
    possible, free, count = not nodes[target].marked, origin, 0
    for place in range(origin, goal + step, step):
        operation = order[unsigned(place)]
        if nodes[operation].marked & possible:
            walk.buffer[unsigned(count)], count = operation, count + 1
        else:
            order[unsigned(free)], nodes[operation].place, free = operation, free, free + step
        nodes[operation].marked = False
    for operation in walk.buffer[:count]:
        order[unsigned(free)], nodes[operation].place, free = operation, free, free + step
    return possible


@inline
def _relink(walk: Walk, operation: int, alternative: int, before: int) -> None:
    _join(walk, walk.on_machine[HEAD, operation], walk.on_machine[TAIL, operation])
    _insert(walk, operation, alternative, before)


@bare
def move(walk: Walk, operation: int, alternative: int, before: int) -> tuple[int, int]:
    """Put an operation after another node. Returns the stretch of ORDER that changed, or CYCLE if that cannot be."""
    nodes, count = walk.nodes, len(walk.path)
    old_alternative, old_before = walk.current[CHOSEN, operation], walk.on_machine[HEAD, operation]
    _relink(walk, operation, alternative, before)
    origin, after = signed(nodes[operation].place), signed(walk.on_machine[TAIL, operation])
    forwards = before < count and nodes[before].place > origin
    if not (forwards or (after < count and nodes[after].place < origin)):
        return origin, origin
    target = before if forwards else after
    goal = signed(nodes[target].place)
    if _reorder(walk, TAIL if forwards else HEAD, operation, target):
        return min(origin, goal), max(origin, goal)
    _relink(walk, operation, old_alternative, old_before)
    return CYCLE, CYCLE

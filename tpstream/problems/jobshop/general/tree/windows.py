"""Changes to one alternative's window, and how they pass along its job."""

from typing import Any

from .....kernels import inline
from ...instance import NEVER
from ...routes import Array
from ..calendars import fit
from .layout import END, LATEST, LEFT, NO_LIMIT, NONE, QUEUE, START, Tree, is_absent, window_of, word_of

#: The gain of losing one of two alternatives.
_EXCLUSION = 1.0


@inline
def _enqueue(tree: Tree, operation: int) -> None:
    own, status, size = tree.operations[operation], tree.status[0], tree.lists.shape[1]
    if not own.queued:
        place = status.first_queued + status.queued
        tree.lists[QUEUE, place - size * (place >= size)] = operation
        own.queued, status.queued = True, status.queued + 1


@inline
def exclude(tree: Tree, state: Array, alternative: int) -> None:
    operation, status = tree.model.alternatives[alternative].operation, tree.status[0]
    state[window_of(alternative, START)] = state[window_of(alternative, END)] = NEVER
    state[window_of(alternative, LATEST)] = -NEVER
    state[word_of(tree.operations_at, operation, LEFT)] -= 1
    left = state[word_of(tree.operations_at, operation, LEFT)]
    if left:
        status.gain += _EXCLUSION / left
        _enqueue(tree, operation)
    else:
        status.failed = True


@inline
def narrow(tree: Tree, state: Array, alternative: int, start: int, latest: int) -> None:
    """Let an alternative start no earlier and end no later than this, or exclude it if it cannot."""
    old_start, old_latest = state[window_of(alternative, START)], state[window_of(alternative, LATEST)]
    if start <= old_start and latest >= old_latest:
        return
    own, start, latest = tree.model.alternatives[alternative], max(start, old_start), min(latest, old_latest)
    end = max(start + own.time, state[window_of(alternative, END)])
    if end > latest:
        exclude(tree, state, alternative)
        return
    state[window_of(alternative, START)], state[window_of(alternative, END)] = start, end
    state[window_of(alternative, LATEST)] = latest
    loss, left = start - old_start + old_latest - latest, state[word_of(tree.operations_at, own.operation, LEFT)]
    tree.status[0].gain += loss / ((latest - end + loss / 2 + tree.epsilon) * left)
    _enqueue(tree, own.operation)


@inline
def _count_hop(tree: Tree, earlier: int, later: int) -> None:
    """A chain of more precedences than operations is a cycle, as in Bellman and Ford's algorithm."""
    hops = tree.operations[later].hops = max(tree.operations[later].hops, tree.operations[earlier].hops + 1)
    tree.status[0].failed |= hops >= len(tree.operations)


@inline
def precede(tree: Tree, state: Array, earlier: int, later: int, gap: int) -> None:
    """For two chosen alternatives."""
    alternatives = tree.model.alternatives
    narrow(tree, state, later, state[window_of(earlier, END)] + gap, NO_LIMIT)
    narrow(tree, state, earlier, NONE, state[window_of(later, LATEST)] - alternatives[later].time - gap)
    _count_hop(tree, alternatives[earlier].operation, alternatives[later].operation)


@inline
def least_gap(tree: Tree, row: int, later: Any) -> int:
    """The time from an alternative with this row to a later one on its machine, whatever comes between."""
    return int(max(tree.least_changeovers[row + later.column] + later.setup, later.least_setup))


@inline
def _pass_on(tree: Tree, state: Array, operation: int) -> None:
    """Fit an operation's alternatives into their shifts, and narrow its neighbours in its job."""
    model, own, ready, due = tree.model, tree.model.operations[operation], NEVER, -NEVER
    for alternative in range(own.first, own.end):
        if is_absent(state, alternative):
            continue
        time, machine = model.alternatives[alternative].time, model.alternatives[alternative].machine
        if model.machines[machine].shifts:
            start, end = fit(model.shifts, model.machines[machine], state[window_of(alternative, START)], time)
            state[window_of(alternative, START)], state[window_of(alternative, END)] = start, end
            if end > state[window_of(alternative, LATEST)]:
                exclude(tree, state, alternative)
                continue
        ready, due = (
            min(ready, state[window_of(alternative, END)]),
            max(due, state[window_of(alternative, LATEST)] - time),
        )
        tree.machines[machine].changed = True
    if not own.is_last:
        for alternative in range(own.end, model.operations[operation + 1].end):
            narrow(tree, state, alternative, ready, NO_LIMIT)
        _count_hop(tree, operation, operation + 1)
    if not own.is_first:
        for alternative in range(model.operations[operation - 1].first, own.first):
            narrow(tree, state, alternative, NONE, due)


@inline
def pass_along_jobs(tree: Tree, state: Array) -> None:
    status = tree.status[0]
    while status.queued and not status.failed:
        operation = tree.lists[QUEUE, status.first_queued]
        status.first_queued = status.first_queued + 1 if status.first_queued + 1 < tree.lists.shape[1] else 0
        tree.operations[operation].queued, status.queued = False, status.queued - 1
        status.work += 1
        _pass_on(tree, state, operation)


@inline
def is_chosen(tree: Tree, state: Array, alternative: int) -> bool:
    left = state[word_of(tree.operations_at, tree.model.alternatives[alternative].operation, LEFT)]
    return bool((left == 1) & (not is_absent(state, alternative)))


@inline
def earliest_end(state: Array, operation: Any) -> int:
    end = NEVER
    for alternative in range(operation.first, operation.end):
        end = min(end, state[window_of(alternative, END)])
    return end

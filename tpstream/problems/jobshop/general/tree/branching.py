"""The kernels of the tree."""

from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from .....kernels import bare, copy_into, inline
from ... import destructive
from ...instance import NEVER
from ...routes import Array
from ..model import add_cost, no_cost
from ..records import signed
from . import sequences
from .choices import MACHINE, NEXT, ON_TIME, ORDER, Choices, enter, learn, list_choices
from .layout import (
    ARCS,
    BOUND,
    END,
    KIND,
    LATEST,
    LEFT,
    LIMIT,
    NONE,
    NOT_NEXT,
    OPEN,
    RANK,
    RANKS,
    REMAINDER,
    ROOT,
    SOLVED,
    START,
    Tree,
    is_absent,
    window_of,
    word_of,
)
from .propagation import STEP_WORK, propagate, reset
from .windows import earliest_end, exclude, is_chosen, narrow

#: Rows of `nodes`: the two ways of a choice, and the node being branched.
_REFUSED, _TAKEN, _PARENT = range(3)
#: The gain of using up the loads' slack, relative to a window's.
_LOAD_GAIN = 10.0
_BISECTIONS = 16


class Data(NamedTuple):
    tree: Tree
    choices: Choices
    #: The ranges of value are sized as shares of `range_scale` times the limit's distance from `range_origin`.
    sizing: Array
    range_origin: int
    range_scale: int
    #: Scratch states.
    nodes: Array


@inline
def _apply(tree: Tree, state: Array, choice: Any, taken: bool) -> None:
    model, one = tree.model, choice.one
    if choice.kind == ORDER:
        sequences.add_arc(tree, state, one if taken else choice.other, choice.other if taken else one)
    elif choice.kind == MACHINE:
        operation = model.operations[model.alternatives[one].operation]
        for alternative in range(operation.first, operation.end):
            if (alternative == one) != taken and not is_absent(state, alternative):
                exclude(tree, state, alternative)
    elif choice.kind == ON_TIME:
        last, state[tree.jobs_at + one] = model.operations[model.jobs[one].end - 1], not taken
        for alternative in range(last.first, last.end):
            narrow(tree, state, alternative, NONE, model.jobs[one].due if taken else NEVER)
    else:
        sequences.rank(tree, state, one, taken)
        state[RANKS] += taken


@inline
def _try(data: Data, node: Array, choice: Any, taken: bool, load_slack: float) -> float:
    """Make the child in its row of `nodes`. Returns its gain, which is infinite if it holds no schedule."""
    tree, child, gain = data.tree, data.nodes[signed(taken)], inf
    copy_into(child, node)
    reset(tree)
    _apply(tree, child, choice, taken)
    if propagate(tree, child):
        status = tree.status[0]
        gain = status.gain + _LOAD_GAIN * max(load_slack - status.load_slack, 0.0) / (load_slack + tree.epsilon)
    learn(tree, data.choices, node, choice, taken, gain)
    return gain


@inline
def _solve(tree: Tree, node: Array, child: Array) -> int:
    """The earliest starts are the node's best schedule. If that is below its bound, another node stands for it."""
    model, total = tree.model, no_cost(tree.model.kind)
    for job in model.jobs:
        total = add_cost(model.kind, total, job, earliest_end(node, model.operations[job.end - 1]))
    copy_into(child, node)
    child[KIND] = SOLVED
    return int(total == node[BOUND])


@inline
def _look_ahead(data: Data, node: Array, children: Array) -> int:
    """Try both ways of a few choices, and branch on the one that gains most. A failure decides its choice at once."""
    tree, shortlist, load_slack = data.tree, data.choices.shortlist, data.tree.status[0].load_slack
    sequences.make_room(tree, node)
    count = list_choices(tree, data.choices, node)
    if not count:
        alternative = sequences.next_to_rank(tree, node)
        if alternative < 0:
            return _solve(tree, node, children[0]) if alternative == sequences.SCHEDULE else 0
        enter(shortlist, signed(NEXT), alternative, alternative, inf)
    best = refused = taken = -1.0
    for choice in shortlist[: max(count, 1)]:
        for way in False, True:
            refused, taken = taken, _try(data, node, choice, way, load_slack)
        if max(refused, taken) == inf:
            copy_into(children[0], data.nodes[_TAKEN if refused == inf else _REFUSED])
            return int(refused != taken)
        score = (refused + 0.1) * (taken + 0.1)
        if score > best:
            best, sooner = score, int(taken <= refused or choice.kind >= ON_TIME)
            copy_into(children[sooner], data.nodes[_TAKEN])
            copy_into(children[1 - sooner], data.nodes[_REFUSED])
        if tree.status[0].work > STEP_WORK:
            break
    return 2


@inline
def _bisect(tree: Tree, node: Array, trial: Array) -> None:
    """Raise the root's bound past the values that propagation alone refutes."""
    allowed = node[LIMIT] + 1
    for _ in range(_BISECTIONS):
        if node[BOUND] < allowed:
            copy_into(trial, node)
            trial[LIMIT] = (node[BOUND] + allowed - 1) // 2
            reset(tree)
            if propagate(tree, trial):
                allowed = trial[LIMIT]
            else:
                node[BOUND] = trial[LIMIT] + 1


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    tree, node = data.tree, data.nodes[_PARENT]
    if cutoff < state[BOUND]:
        return 0
    copy_into(node, state)
    node[LIMIT], tree.status[0].work = int(np.floor(min(cutoff, node[LIMIT]))), 0
    reset(tree)
    if not propagate(tree, node):
        return 0
    # Without a cutoff all schedules are to be visited, and ranges would only repeat them.
    if node[KIND] != OPEN and cutoff < inf:
        if node[KIND] == ROOT:
            _bisect(tree, node, data.nodes[_TAKEN])
            node[KIND] = REMAINDER
            copy_into(children[0], node)
            return int(node[BOUND] <= node[LIMIT])
        scale = data.range_scale * (node[LIMIT] - data.range_origin)
        width = destructive.next_width(data.sizing, max(scale, 0), node[LIMIT] - node[BOUND])
        if width:
            copy_into(children[0], node)
            copy_into(children[1], node)
            children[0, BOUND] += width
            children[1, KIND], children[1, LIMIT] = OPEN, node[BOUND] + width - 1
            return 2
    node[KIND] = OPEN
    count = _look_ahead(data, node, children)
    data.sizing[destructive.TOTAL] += tree.status[0].work
    return count


@bare
def value(data: Data, state: Array) -> float:
    return float(state[BOUND]) if state[KIND] == SOLVED else nan


@inline
def _has_valid_windows(tree: Tree, state: Array) -> bool:
    model, least = tree.model, NONE if state[KIND] == ROOT else 0
    for number, operation in enumerate(model.operations):
        left = 0
        for own in range(operation.first, operation.end):
            start, end, latest = state[window_of(own, START)], state[window_of(own, END)], state[window_of(own, LATEST)]
            left += start != NEVER
            if not (least <= start <= end <= latest <= model.horizon or start == end == -latest == NEVER):
                return False
        rank = state[word_of(tree.operations_at, number, RANK)]
        if not (
            0 < left == state[word_of(tree.operations_at, number, LEFT)] and NOT_NEXT <= rank <= len(model.operations)
        ):
            return False
    return True


@bare
def valid(data: Data, state: Array) -> bool:
    tree, arcs, alternatives = data.tree, state[data.tree.arcs_at :], data.tree.model.alternatives
    fields = ROOT <= state[KIND] <= OPEN and -(2**53) < state[BOUND] <= state[LIMIT] < 2**53
    if not (fields and 0 <= state[ARCS] <= len(arcs) // 2 and _has_valid_windows(tree, state)):
        return False
    for end in range(2 * state[ARCS]):
        if not (0 <= arcs[end] < len(alternatives) and is_chosen(tree, state, arcs[end])):
            return False
        if end % 2 and alternatives[arcs[end]].machine != alternatives[arcs[end - 1]].machine:
            return False
    return True

"""The order on a machine: the arcs and ranks that branching has decided, and whether earliest starts are a schedule.

An arc says that one operation comes somewhere before another, so it can demand only the least gap between them. The
true changeover is known once they are adjacent. Where the two differ, the machine is ranked from its first operation.
"""

from .....kernels import bare, inline
from ...instance import NEVER
from ...routes import Array
from ..model import setup_between
from ..records import signed
from .layout import (
    ARCS,
    END,
    LATEST,
    LISTED,
    NEXT_ARCS,
    NO_LIMIT,
    NONE,
    NOT_NEXT,
    RANK,
    START,
    UNRANKED,
    Tree,
    is_absent,
    window_of,
    word_of,
)
from .windows import is_chosen, least_gap, narrow, precede

#: What `next_to_rank` finds in place of an alternative.
SCHEDULE, DEAD_END = -1, -2


@inline
def add_arc(tree: Tree, state: Array, earlier: int, later: int) -> None:
    place = tree.arcs_at + 2 * state[ARCS]
    state[place], state[place + 1], state[ARCS] = earlier, later, state[ARCS] + 1
    tree.machines[tree.model.alternatives[earlier].machine].changed = True


@inline
def link_arcs(tree: Tree, state: Array) -> None:
    for machine in tree.machines:
        machine.first_arc = NONE
    for arc in range(state[ARCS]):
        machine = tree.machines[tree.model.alternatives[state[tree.arcs_at + 2 * arc]].machine]
        tree.lists[NEXT_ARCS, arc], machine.first_arc = machine.first_arc, arc


@inline
def follow_arcs(tree: Tree, state: Array, machine: int) -> None:
    arc, arcs, alternatives = tree.machines[machine].first_arc, state[tree.arcs_at :], tree.model.alternatives
    while arc != NONE and not tree.status[0].failed:
        earlier, later = arcs[2 * arc], arcs[2 * arc + 1]
        precede(tree, state, earlier, later, least_gap(tree, alternatives[earlier].row, alternatives[later]))
        arc = tree.lists[NEXT_ARCS, arc]


@inline
def make_room(tree: Tree, state: Array) -> None:
    """Drop the arcs that the windows imply, and if the list is still full, the loosest.

    Forgetting an arc loses no schedule. Nor can it lead in a circle, for the windows stay as narrow as it made them.
    """
    arcs, alternatives, kept, loosest, widest = state[tree.arcs_at :], tree.model.alternatives, 0, 0, 0
    for arc in range(state[ARCS]):
        earlier, later = arcs[2 * arc], arcs[2 * arc + 1]
        if state[window_of(later, END)] + alternatives[earlier].time <= state[window_of(earlier, LATEST)]:
            gap = state[window_of(later, START)] - state[window_of(earlier, END)]
            if gap > widest:
                loosest, widest = kept, gap
            arcs[2 * kept], arcs[2 * kept + 1], kept = earlier, later, kept + 1
    if 2 * kept == len(arcs):
        kept -= 1
        arcs[2 * loosest], arcs[2 * loosest + 1] = arcs[2 * kept], arcs[2 * kept + 1]
    state[ARCS] = kept


@bare
def detect_pairs(tree: Tree, state: Array, machine: int) -> None:
    """If an alternative and its changeover do not fit before a chosen one, it follows that one, and the reverse."""
    alternatives, own = tree.model.alternatives, tree.model.machines[machine]
    for one in tree.members[own.first : own.end]:
        if not is_chosen(tree, state, one):
            continue
        tree.status[0].work += (own.end - own.first) // 2
        end, latest_start = state[window_of(one, END)], state[window_of(one, LATEST)] - alternatives[one].time
        for other in tree.members[own.first : own.end]:
            if other != one and not is_absent(state, other):
                after = end + least_gap(tree, alternatives[one].row, alternatives[other])
                before = latest_start - least_gap(tree, alternatives[other].row, alternatives[one])
                follows = state[window_of(other, END)] > before
                precedes = after + alternatives[other].time > state[window_of(other, LATEST)]
                narrow(tree, state, other, after if follows else NONE, before if precedes else NEVER)


@inline
def _rank(tree: Tree, state: Array, alternative: int) -> int:
    return int(state[word_of(tree.operations_at, tree.model.alternatives[alternative].operation, RANK)])


@bare
def list_chosen(tree: Tree, state: Array, machine: int) -> int:
    """Fill LISTED with the ranked alternatives, and then the other chosen ones by start. Returns their number."""
    listed, own, count = tree.lists[LISTED], tree.model.machines[machine], 0
    for alternative in tree.members[own.first : own.end]:
        if is_chosen(tree, state, alternative):
            place, key = count, _key(tree, state, alternative)
            while place and _key(tree, state, listed[place - 1]) > key:
                listed[place], place = listed[place - 1], place - 1
            listed[place], count = alternative, count + 1
    return count


@inline
def _key(tree: Tree, state: Array, alternative: int) -> int:
    """Of two that start together, one of length 0 comes first."""
    rank = _rank(tree, state, alternative)
    if rank > UNRANKED:
        return rank - NEVER
    return int(2 * state[window_of(alternative, START)] + (tree.model.alternatives[alternative].time > 0))


@bare
def follow_ranks(tree: Tree, state: Array, machine: int) -> None:
    model, last, row = tree.model, NONE, tree.model.machines[machine].row
    for alternative in tree.lists[LISTED, : list_chosen(tree, state, machine)]:
        own, ranked = model.alternatives[alternative], _rank(tree, state, alternative) > UNRANKED
        gap = setup_between(model.changeovers, row, own) if ranked else least_gap(tree, row, own)
        if last == NONE:
            narrow(tree, state, alternative, gap, NO_LIMIT)
        else:
            precede(tree, state, last, alternative, gap)
        if ranked:
            last, row = alternative, own.row


@inline
def rank(tree: Tree, state: Array, alternative: int, is_next: bool) -> None:
    machine, ranked = signed(tree.model.alternatives[alternative].machine), 0
    for other in tree.lists[LISTED, : list_chosen(tree, state, machine) if is_next else 0]:
        if _rank(tree, state, other) > UNRANKED:
            ranked += 1
        else:
            state[word_of(tree.operations_at, tree.model.alternatives[other].operation, RANK)] = UNRANKED
    word = word_of(tree.operations_at, tree.model.alternatives[alternative].operation, RANK)
    state[word], tree.machines[machine].changed = ranked + 1 if is_next else NOT_NEXT, True


@inline
def _is_acyclic(tree: Tree) -> bool:
    """Whether the jobs' routes agree with the orders in `before`. Operations of length 0 could tie in a cycle."""
    operations, left, progress = tree.operations, len(tree.operations), True
    while progress:
        progress = False
        for number, own in enumerate(operations):
            in_job = tree.model.operations[number].is_first or operations[number - 1].done
            if not own.done and in_job and (own.before == NONE or operations[own.before].done):
                own.done, left, progress = True, left - 1, True
    return left == 0


@inline
def next_to_rank(tree: Tree, state: Array) -> int:
    """With every machine chosen: an alternative to rank next, on a machine where the setups do not fit."""
    model, elsewhere = tree.model, DEAD_END
    for machine in range(len(model.machines)):
        end, row, before, fits, candidate = 0, model.machines[machine].row, NONE, True, DEAD_END
        for alternative in tree.lists[LISTED, : list_chosen(tree, state, machine)]:
            own = model.alternatives[alternative]
            fits &= state[window_of(alternative, START)] >= end + setup_between(model.changeovers, row, own)
            tree.operations[own.operation].before, tree.operations[own.operation].done = before, False
            end, row, before = state[window_of(alternative, END)], own.row, own.operation
            if candidate == DEAD_END and _rank(tree, state, alternative) == UNRANKED:
                candidate = alternative
        if not fits:
            return candidate
        elsewhere = max(elsewhere, candidate)
    return SCHEDULE if _is_acyclic(tree) else elsewhere

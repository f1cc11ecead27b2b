"""Applies all rules to a node until no window changes."""

from .....kernels import bare, inline
from ...instance import NEVER
from ...routes import Array
from ..model import COUNT, MAXIMUM, SUM, add_cost, no_cost
from ..records import signed
from .edges import find_edges
from .layout import BOUND, KIND, LIMIT, NO_LIMIT, NONE, RANKS, ROOT, Tree
from .loads import weigh_loads
from .sequences import detect_pairs, follow_arcs, follow_ranks, link_arcs
from .windows import earliest_end, least_gap, narrow, pass_along_jobs

#: After so much work, a step goes on with the precedences alone, which a complete search needs.
STEP_WORK = 400_000
_MOST_FOR_PAIRS = 64


@inline
def reset(tree: Tree) -> None:
    """Comes before the changes that `propagate` is to follow up."""
    status = tree.status[0]
    status.failed, status.gain, status.load_slack, status.first_queued, status.queued = False, 0.0, 0.0, 0, 0
    for operation in tree.operations:
        operation.queued, operation.hops = False, 0
    for machine in tree.machines:
        machine.changed = False


@inline
def _release(tree: Tree, state: Array) -> None:
    model = tree.model
    for number, own in enumerate(model.alternatives):
        release = model.jobs[model.operations[own.operation].job].release
        narrow(tree, state, number, max(release, least_gap(tree, model.machines[own.machine].row, own)), NO_LIMIT)


@inline
def _limit_jobs(tree: Tree, state: Array) -> int:
    """Let no job end so late that the value would pass the limit. Returns the value if each ends as early as it can."""
    model, total = tree.model, no_cost(tree.model.kind)
    for number, job in enumerate(model.jobs):
        end = job.due + 1 if state[tree.jobs_at + number] else earliest_end(state, model.operations[job.end - 1])
        total = add_cost(model.kind, total, job, end)
    slack = state[LIMIT] - total
    tree.status[0].failed |= slack < 0
    for number, job in enumerate(model.jobs):
        last, latest = model.operations[job.end - 1], NEVER
        if model.kind == MAXIMUM:
            latest = job.due + state[LIMIT]
        elif model.kind == SUM and job.weight:
            latest = max(job.due, earliest_end(state, last)) + slack // job.weight
        elif model.kind == COUNT and job.weight > slack and not state[tree.jobs_at + number]:
            latest = job.due if earliest_end(state, last) <= job.due else NEVER
        for alternative in range(last.first, last.end):
            narrow(tree, state, alternative, NONE, min(latest, job.deadline))
    return total


@inline
def _visit(tree: Tree, state: Array, machine: int) -> None:
    own, status = tree.model.machines[machine], tree.status[0]
    follow_arcs(tree, state, machine)
    if state[RANKS] and not status.failed:
        follow_ranks(tree, state, machine)
    if status.work <= STEP_WORK:
        if own.has_changeovers and own.end - own.first <= _MOST_FOR_PAIRS and not status.failed:
            detect_pairs(tree, state, machine)
        if not status.failed:
            find_edges(tree, state, machine)


@bare
def propagate(tree: Tree, state: Array) -> bool:
    """False if the node holds no schedule. Otherwise its bound is brought up to date."""
    status, machines, is_root = tree.status[0], len(tree.machines), state[KIND] <= ROOT
    link_arcs(tree, state)
    if is_root:
        _release(tree, state)
    weighed, first = False, True
    while not status.failed:
        value = _limit_jobs(tree, state)
        if not (status.queued or first or status.failed):
            if not weighed:
                weigh_loads(tree, state, is_root)
                weighed = status.work > STEP_WORK
            if not status.queued:
                state[BOUND] = max(state[BOUND], value)
                break
        machine, quiet, first = signed(0), 0, False
        while quiet <= machines:
            pass_along_jobs(tree, state)
            if status.failed:
                break
            quiet += 1
            if tree.machines[machine].changed:
                tree.machines[machine].changed, quiet = False, 0
                _visit(tree, state, machine)
            machine = machine + 1 if machine + 1 < machines else 0
    return not status.failed

"""The conditions that compare nodes from different parts of the tree."""

from itertools import groupby, pairwise
from math import inf
from operator import attrgetter
from typing import Any, get_args

from ..budget import Budget
from ..engine.plain.dominance import Entry, Table
from ..problem import Selection
from ..search import solve
from ..usercode.watch import vouch_for
from .visit import Broken, Visit, better
from .walk import Walk


def check_agreement(walk: Walk, other: Walk) -> None:
    """Both walks take the same order, so their nodes pair up until the trees first differ."""
    name = type(other.original).__name__
    try:
        other.run()
    except Broken as broken:
        raise Broken(broken.condition, f"in {name}, {broken.reason}", broken.visit) from None
    senses_differ = walk.problem.sense != other.problem.sense
    for visit, twin in zip(walk.visits, other.visits, strict=False):
        for what, ours, theirs in ("bound", visit.bound, twin.bound), ("value", visit.value, twin.value):
            ours_scaled = ours * other.problem.value_scale
            theirs_scaled = theirs * walk.problem.value_scale
            if better(ours_scaled, theirs_scaled) or better(theirs_scaled, ours_scaled) or senses_differ:
                found = f"its {what} is {walk.shown(ours)}, but that of {twin.state!r:.200} in {name} is"
                raise Broken("agreement", f"{found} {other.shown(theirs)}", visit)
        if visit.children != twin.children:
            found = f"it has {visit.children} children, but {twin.state!r:.200} in {name} has {twin.children}"
            raise Broken("agreement", found, visit)


def check_dominance(walk: Walk) -> None:
    """No node may dominate one that leads to a better solution than its own best."""
    table = Table(keep_ties=False)
    # The worst come first, so the table holds only nodes that lead to worse solutions than the one in hand.
    compared = sorted((visit for visit in walk.visits if visit.dominance), key=attrgetter("best"), reverse=True)
    numbers = {visit: number for number, visit in enumerate(compared)}
    for _, equals in groupby(compared, attrgetter("best")):
        entries = [(visit, *_key_and_entry(visit, numbers[visit])) for visit in equals]
        for visit, key, entry in entries:
            if found := table.dominator(key, entry):
                _require_no_loss(walk, visit, dominator=compared[found.number])
        for visit, key, entry in entries:
            if visit.whole and not table.dominator(key, entry):
                table.insert(key, entry)


def _key_and_entry(visit: Visit, number: int) -> tuple[Any, Entry]:
    key, resources = visit.dominance[0], visit.dominance[1]
    return key, Entry(resources[0], tuple(resources[1:]), number)


def _require_no_loss(walk: Walk, visit: Visit, dominator: Visit) -> None:
    if better(visit.best, dominator.best):
        reach = "no solution" if dominator.best == inf else f"only {walk.shown(dominator.best)}"
        loss = f"it leads to {walk.shown(visit.best)}, but is dominated by {dominator.state!r:.200}"
        raise Broken("E2", f"{loss}, which leads to {reach}", visit)


def check_selection(walk: Walk) -> None:
    """A key gives a consistent rule if it depends on the state alone, and orders all states."""
    if not walk.select:
        return
    ranked = [visit for visit in walk.visits if visit.rank is not None]
    for visit in ranked:
        rank = walk.select(visit.state)
        if rank != visit.rank:
            raise Broken("S2", f"its selection key was {visit.rank!r:.80}, and then {rank!r:.80}", visit)
    try:
        ranked.sort(key=attrgetter("rank"))
    except TypeError as error:
        raise Broken("S2", f"the selection keys cannot be compared: {error}", ranked[0]) from None
    for one, other in pairwise(ranked):
        if not (one.rank < other.rank or one.rank == other.rank):
            raise Broken("S2", f"its selection key {other.rank!r:.80} has no order with {one.rank!r:.80}", other)


def check_searches(walk: Walk) -> None:
    """Real searches use the cutoff and every elimination together. They must do as well as the walk."""
    root = walk.visits[0]
    if not root.holder:
        return
    sign = 1 if walk.problem.sense == "min" else -1
    budget = Budget(steps=walk.most_nodes)
    for rule in get_args(Selection):
        result = solve(walk.original, select=rule, budget=budget)
        vouch_for(walk.original)  # the walk has found that its rules repeat themselves
        cost = inf if result.objective is None else sign * result.objective * walk.problem.value_scale
        if result.status in ("optimal", "infeasible") and better(root.best, cost):
            found = f"a search with select={rule} ends at {result.objective}"
            raise Broken("E2", f"{found}, for elimination loses this solution of {walk.shown(root.best)}", root.holder)

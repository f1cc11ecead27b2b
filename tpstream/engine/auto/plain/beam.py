"""The nodes of a beam, for Python states."""

from collections.abc import Iterable
from functools import cached_property
from math import inf
from operator import itemgetter, le
from typing import Any

from ....errors import Abandoned
from ....problem import Value, defines
from ...context import ABORT
from ...incumbents import number, value_of
from ...order import DEPTH_FIRST
from ...plain.tree import PlainTree
from ..allowance import Allowance
from ..beam import Beam, Pass, later_decisions
from ..tuning import Tuning
from .guard import PlainGuard

#: A child is its rank, then its resources, key, parent and state. The rank is whether it is off the best path, its
#: bound, its resources negated, and a number that no other child has.
_RANK, _RESOURCES, _KEY, _PARENT, _STATE = range(5)
_BOUND = 1
_NO_KEY: tuple[Any, tuple[Value, ...]] = None, ()


class PlainBeam(Beam):
    """A parent is its bound and its state."""

    _main: PlainTree
    stored_name = "plain beam"

    def __init__(self, main: PlainTree, guard: PlainGuard, allowance: Allowance, tuning: Tuning) -> None:
        super().__init__(main, allowance, tuning, tuning.plain_least_width)
        self._guard = guard
        #: Which part of a key that is a tuple holds the set.
        self._part: int | None = None

    @cached_property
    def _tree(self) -> PlainTree:
        """It holds no nodes, and serves to ask the problem under the guard's eyes."""
        return self._guard.side_tree(DEPTH_FIRST)

    def _dominance(self, state: Any) -> Any:
        return (self._main.uses_dominance and self._main.problem.dominance(state)) or _NO_KEY

    def _root(self) -> tuple[Any, Any]:
        root = self._main.problem.root()
        key, _ = self._dominance(root)
        return [(-inf, root)], [key]

    def _expand(self, current: Pass) -> int:
        problem, signal, sign = self._tree.problem, self._main.context.signal, self._main.incumbents.sign
        has_trivial = defines(problem, "trivial")
        parents_bound, parent = current.parents[current.expanded]
        corridor = self._corridor(current)
        cost = self._progress.cost
        worst = current.children[current.width - 1][_RANK] if current.selected else (True, inf)
        states = self._tree.children_of(parent) if parents_bound < cost else ()
        if corridor:
            states = self._within(states, corridor.too_soon)
        best, children, count = None, [], 0
        for state in states:
            if signal[ABORT]:
                raise Abandoned
            count += 1
            bound = problem.bound(state)
            bound = max(sign * (bound if type(bound) is int else number(bound, "a bound")), parents_bound)
            if bound >= cost:
                continue
            solution = problem.solution(state)
            if solution is not None and sign * value_of(solution) < cost:
                cost, best = sign * value_of(solution), (solution, bound)
            has_a_chance = corridor or bound <= worst[_BOUND]
            if has_a_chance and not (has_trivial and problem.trivial(state)):
                key, resources = self._dominance(state)
                is_off_the_path = not corridor or key != corridor.paths_key
                tie = (current.generated + count) * current.shuffle & 0xFFFFFFFF
                rank = is_off_the_path, bound, [-used for used in resources], tie
                if rank < worst:
                    children.append((rank, list(resources), key, current.expanded, state))
        if best:
            self._main.incumbents.offer(*best)
            self._found(current, current.expanded, cost)
        self._keep(current, children, count)
        return 1 + count + (self._tuning.corridor_work if corridor else 0)

    def _keep(self, current: Pass, children: list[Any], generated: int) -> None:
        """The children of the parent in hand."""
        current.children += children
        current.expanded += 1
        current.generated += generated
        if len(current.children) > self._tuning.surplus_factor * current.width:
            current.children = self._best(current)
            current.selected = len(current.children) == current.width

    def _within(self, states: Iterable[Any], too_soon: Any) -> Iterable[Any]:
        """The states that have taken none of these decisions. It is asked before the bound, which costs more."""
        part, dominance = self._part, self._main.problem.dominance
        first = self._progress.path[0] if part is None else self._progress.path[0][part]
        for state in states:
            try:
                key = dominance(state)[0]  # type: ignore[index]
                early = ((key if part is None else key[part]) ^ first) & too_soon
            except Exception:  # an infeasible or finished state need not have a key
                early = False
            if not early:
                yield state

    def _next_layer(self, current: Pass) -> tuple[Any, list[int], Any]:
        children = self._best(current)
        layer = [(child[_RANK][_BOUND], child[_STATE]) for child in children]
        return layer, [child[_PARENT] for child in children], [child[_KEY] for child in children]

    def _best(self, current: Pass) -> list[Any]:
        """As many of the best children as the width, without those that are found to be dominated."""
        fronts: dict[Any, list[list[Value]]] = {}
        kept, compared = [], self._tuning.rivals_compared
        for child in sorted(current.children, key=itemgetter(_RESOURCES)):  # after those that dominate it
            resources = child[_RESOURCES]
            if resources:
                front = fronts.setdefault(child[_KEY], [])
                if front and any(all(map(le, rival, resources)) for rival in front[-compared:]):
                    continue
                front.append(resources)
            kept.append(child)
        return sorted(kept, key=itemgetter(_RANK))[: current.width]

    def _decisions(self, path: list[Any]) -> list[Any]:
        """From the keys, or from their first part that serves, if they are tuples."""
        are_tuples = all(isinstance(key, tuple) for key in path)
        parts = range(min(map(len, path))) if are_tuples else [None]
        for part in parts:
            self._part = part
            sets = path if part is None else [key[part] for key in path]
            are_sets = set(map(type, sets)) in ({int}, {frozenset})
            if are_sets and (later := later_decisions(sets)):
                return later
        return []

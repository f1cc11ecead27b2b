"""The nodes of a beam, for Python states."""

from collections.abc import Iterable
from functools import cached_property
from math import inf
from operator import itemgetter, le
from typing import TYPE_CHECKING, Any

from ...errors import Abandoned
from ...problem import Value, defines
from ..auto.beam import Beam, Pass, later_decisions
from ..base import ABORT
from ..incumbents import number, value_of

if TYPE_CHECKING:
    from .engine import PlainEngine

#: A child is its rank, then its resources, key, parent and state. The rank is whether it is off the best path, its
#: bound, its resources negated, and a number that no other child has.
_RANK, _RESOURCES, _KEY, _PARENT, _STATE = range(5)
_BOUND = 1
_NO_KEY: tuple[Any, tuple[Value, ...]] = None, ()


class PlainBeam(Beam):
    """A parent is its bound and its state."""

    _engine: "PlainEngine"
    stored_name = "plain beam"
    #: Which part of a key that is a tuple holds the set.
    _part: int | None = None

    @cached_property
    def _tree(self) -> "PlainEngine":
        """It holds no nodes, and serves to ask the problem under the guard's eyes."""
        return self._engine.fork("depth")

    def _dominance(self, state: Any) -> Any:
        return (self._engine.uses_dominance and self._engine.problem.dominance(state)) or _NO_KEY

    def _root(self) -> tuple[Any, Any]:
        root = self._engine.problem.root()
        return [(-inf, root)], [self._dominance(root)[0]]

    def _expand(self, current: Pass) -> int:
        engine, problem, incumbents = self._engine, self._tree.problem, self._engine.incumbents
        parents_bound, parent = current.parents[current.expanded]
        corridor, cost, best, children, count = self._corridor(current), self._progress.cost, None, [], 0
        worst = current.children[current.width - 1][_RANK] if current.selected else (True, inf)
        has_trivial = defines(problem, "trivial")
        states = self._tree.children_of(parent) if parents_bound < cost else ()
        for state in self._within(states, corridor[0]) if corridor else states:
            if engine.signal[ABORT]:
                raise Abandoned
            count += 1
            bound = problem.bound(state)
            bound = max(incumbents.sign * (bound if type(bound) is int else number(bound, "a bound")), parents_bound)
            if bound >= cost:
                continue
            if (solution := problem.solution(state)) is not None and incumbents.sign * value_of(solution) < cost:
                cost, best = incumbents.sign * value_of(solution), (solution, bound)
            if (corridor or bound <= worst[_BOUND]) and not (has_trivial and problem.trivial(state)):
                key, resources = self._dominance(state)
                tie = (current.generated + count) * current.shuffle & 0xFFFFFFFF
                rank = not corridor or key != corridor[1], bound, [-used for used in resources], tie
                if rank < worst:
                    children.append((rank, list(resources), key, current.expanded, state))
        if best:
            engine.offer(*best)
            self._found(current, current.expanded, cost)
        current.children += children
        current.expanded, current.generated = current.expanded + 1, current.generated + count
        if len(current.children) > 2 * current.width:
            current.children = _best(current.children, current.width)
            current.selected = len(current.children) == current.width
        return 1 + count + 2 * bool(corridor)

    def _within(self, states: Iterable[Any], later: Any) -> Iterable[Any]:
        """Asked before the bound, which costs more."""
        part, dominance = self._part, self._engine.problem.dominance
        first = self._progress.path[0] if part is None else self._progress.path[0][part]
        for state in states:
            try:
                key = dominance(state)[0]  # type: ignore[index]
                early = ((key if part is None else key[part]) ^ first) & later
            except Exception:  # an infeasible or finished state need not have a key
                early = False
            if not early:
                yield state

    def _next_layer(self, current: Pass) -> tuple[Any, list[int], Any]:
        children, current.selected = _best(current.children, current.width), False
        layer = [(child[_RANK][_BOUND], child[_STATE]) for child in children]
        return layer, [child[_PARENT] for child in children], [child[_KEY] for child in children]

    def _decisions(self, path: list[Any]) -> list[Any]:
        tuples = all(isinstance(key, tuple) for key in path)
        for self._part in range(min(map(len, path))) if tuples else [None]:
            sets = path if self._part is None else [key[self._part] for key in path]
            if set(map(type, sets)) in ({int}, {frozenset}) and (later := later_decisions(sets)):
                return later
        return []


def _best(children: list[Any], width: int) -> list[Any]:
    fronts: dict[Any, list[list[Value]]] = {}
    kept = []
    for child in sorted(children, key=itemgetter(_RESOURCES)):  # a state comes after those that dominate it
        resources = child[_RESOURCES]
        if resources:
            front = fronts.setdefault(child[_KEY], [])
            if front and any(all(map(le, rival, resources)) for rival in front[-4:]):
                continue
            front.append(resources)
        kept.append(child)
    return sorted(kept, key=itemgetter(_RANK))[:width]

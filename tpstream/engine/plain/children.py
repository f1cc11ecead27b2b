"""Asks a problem all that a step needs to know about the children of a node, and changes nothing."""

from collections.abc import Callable, Iterable
from math import inf
from typing import Any, Final

from ...errors import Abandoned, ProblemError
from ...problem import Problem, Value, defines
from ..context import ABORT
from ..incumbents import Candidate, Incumbents, number
from ..order import Order

#: The key, the cost so far, and the other resources.
Dominance = tuple[Any, Value, tuple[Value, ...]]
#: Its place among its siblings, its bound, the user's selection key, its dominance and its state.
Child = tuple[int, Value, Any, Dominance | None, Any]
BOUND: Final = 1
#: How many children there are, those that are still open, their solutions, and their best guarantee.
Children = tuple[int, list[Child], list[Candidate], Value]


class Evaluator:
    def __init__(self, problem: Problem[Any], incumbents: Incumbents, uses_dominance: bool, order: Order) -> None:
        self._problem = problem
        self._incumbents = incumbents
        self._uses_dominance = uses_dominance
        self._key = order.key
        self._has_trivial = defines(problem, "trivial")
        self._has_guarantee = defines(problem, "guarantee")
        self.threshold = incumbents.threshold()
        #: Its ABORT drops the step in hand, if `may_drop_step` agrees.
        self.signal = bytearray(2)
        self.may_drop_step: Callable[[], bool] = lambda: True

    def evaluate(self, states: Iterable[Any], parents_bound: Value) -> Children:
        problem, incumbents, signal, limit = self._problem, self._incumbents, self.signal, self.threshold.limit
        children: list[Child] = []
        candidates: list[Candidate] = []
        guarantee: Value = inf
        place = -1
        for state in states:
            place += 1  # enumerate is slower for so few
            if signal[ABORT] and self.may_drop_step():
                raise Abandoned
            bound = problem.bound(state)
            bound = incumbents.sign * (bound if type(bound) is int else number(bound, "a bound"))
            if bound < parents_bound:
                bound = parents_bound
            if bound >= limit and not (bound == limit and self.threshold.ties):
                continue
            if signal[ABORT] and self.may_drop_step():
                raise Abandoned
            if (solution := problem.solution(state)) is not None and (candidate := incumbents.vet(solution, bound)):
                candidates.append(candidate)
            if self._has_guarantee and (promised := problem.guarantee(state)) is not None:
                guarantee = min(guarantee, incumbents.sign * number(promised, "a guarantee"))
            if not (self._has_trivial and problem.trivial(state)):
                dominance = self._dominance(state) if self._uses_dominance else None
                children.append((place, bound, self._key and self._key(state), dominance, state))
            elif incumbents.rules.all_optima:
                candidates += filter(None, map(incumbents.vet, problem.optima(state)))
        return place + 1, children, candidates, guarantee

    def survivors(self, children: list[Child]) -> list[Child]:
        return [child for child in children if self.threshold.admits(child[BOUND])]

    def classify(self, state: Any, bound: Value) -> Child:
        """For a node from a snapshot or a worker."""
        rank = self._key and self._key(state)
        dominance = self._dominance(state) if self._uses_dominance else None
        return 0, bound, rank, dominance, state

    def _dominance(self, state: Any) -> Dominance | None:
        if (answer := self._problem.dominance(state)) is None:
            return None
        try:
            key, resources = answer
            hash(key)
            cost, *others = [r if type(r) is int else number(r, "a resource") for r in resources]
        except (TypeError, ValueError) as error:
            raise ProblemError(f"dominance must give a hashable key and at least one resource: {error}") from error
        return key, cost, tuple(others)

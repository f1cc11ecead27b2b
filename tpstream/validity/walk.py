"""Visits every node with no elimination, and checks what can be seen on the way."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from math import inf
from operator import le
from typing import Any

from ..engine.context import RunContext
from ..engine.incumbents import number
from ..engine.rules import Rules
from ..engine.saved_workspace import WorkspaceCheck, restore_workspace, saved_attributes
from ..errors import InputError, ProblemError
from ..problem import BaseProblem, Problem, Value
from ..values.codec import Decoder, digest, encode, encode_strictly
from .visit import Broken, Visit, better

_PROBED_NODES = 200


def _dominates(one: Visit, other: Visit) -> bool:
    """Whether both have the same dominance key, and the first needs no more of any resource."""
    if not one.dominance or not other.dominance:
        return False
    return bool(one.dominance[0] == other.dominance[0]) and all(map(le, one.dominance[1], other.dominance[1]))


class Walk:
    def __init__(
        self,
        problem: BaseProblem,
        nodes: int,
        depth: int,
        select: Callable[[Any], Any] | None,
        solutions: Callable[[Any], Iterable[Any]] | None,
    ) -> None:
        self.original = problem
        self.select = select
        self.most_nodes = nodes
        self._deepest = depth
        self._solutions = solutions
        self._may_probe = True
        if not isinstance(problem, Problem):
            from ..compiled import CompiledProblem
            from ..engine.compiled.adapter import as_plain

            # A kernel without bounds checks must not be given a state that the engine would keep from it.
            assert isinstance(problem, CompiledProblem)
            numba_options = getattr(problem.branch, "targetoptions", None)
            self._may_probe = numba_options is None or numba_options.get("boundscheck", False)
            problem = as_plain(problem)
        self.problem: Problem[Any] = problem
        self.context = RunContext(problem, Rules(without=frozenset(["bound"])))
        self._incumbents = self.context.incumbents
        self._decoder = Decoder(type(self.original).__module__)
        self.visits: list[Visit] = []
        self.cut_short = False

    def shown(self, cost: Value) -> str:
        value = self._incumbents.shown(cost)
        return "infinite" if value is None else str(value)

    def run(self) -> None:
        visit: Visit | None = self._visit(self.problem.root(), None)
        while visit:
            if visit.todo and len(self.visits) < self.most_nodes:
                visit = self._visit(visit.todo.pop(), visit)
                continue
            if visit.todo:
                visit.whole = False
                self.cut_short = True
            if visit.whole and better(visit.guarantee, visit.best):
                raise Broken("5.2", f"no solution within it reaches its guarantee {self.shown(visit.guarantee)}", visit)
            if parent := visit.parent:
                parent.whole &= visit.whole
                if visit.best < parent.best:
                    parent.best, parent.holder = visit.best, visit.holder
            visit = parent

    def _visit(self, state: Any, parent: Visit | None) -> Visit:
        visit = Visit(state, parent, parent.depth + 1 if parent else 0)
        self.visits.append(visit)
        try:
            copy = self._through_snapshot(visit, state)
            visit.identity = digest(state)
            self._examine(visit, copy)
        except Broken:
            raise
        except Exception as error:
            raise Broken("error", f"{type(error).__name__}: {error}", visit) from error
        if digest(state) != visit.identity:
            visit.state = copy
            raise Broken("mutation", "a method changed the state that it was given", visit)
        return visit

    def _through_snapshot(self, visit: Visit, value: Any) -> Any:
        try:
            (copy,) = self._decoder.values(encode_strictly(value))
        except InputError as error:
            raise Broken("snapshot", str(error), visit) from None
        return copy

    def _examine(self, visit: Visit, copy: Any) -> None:
        problem, state, sign = self.problem, visit.state, self._incumbents.sign
        visit.bound = sign * number(problem.bound(state), "a bound")
        above = visit.parent.tightest if visit.parent else None
        visit.tightest = above if above and above.bound >= visit.bound else visit
        if visit.bound == inf:
            self._probe(visit, "E2", "its bound says that it holds no solution")
            return
        self._take_solution(visit)
        guarantee = problem.guarantee(state)
        if guarantee is not None:
            visit.guarantee = sign * guarantee
        if problem.trivial(state):
            self._probe(visit, "3.3", "it is called trivial")
            return
        visit.dominance = problem.dominance(state)
        visit.rank = self.select(state) if self.select else None
        if self._ends_here(visit):
            visit.whole = False
        else:
            visit.todo = self._children(visit, copy)
            visit.children = len(visit.todo)
            self._require_covered(visit)

    def _take_solution(self, visit: Visit) -> None:
        try:
            solution = self.problem.solution(visit.state)
            candidate = None if solution is None else self._incumbents.vet(solution)
        except ProblemError as error:
            raise Broken("solution", str(error), visit) from None
        tightest = visit.tightest
        if not candidate or not tightest:
            return
        self._through_snapshot(visit, candidate.solution)
        visit.value = visit.best = candidate.cost
        visit.holder = visit
        if better(candidate.cost, tightest.bound):
            claim = f"the bound {self.shown(tightest.bound)} at depth {tightest.depth}"
            raise Broken("5.1", f"{claim} cuts off a solution of value {self.shown(candidate.cost)}", visit)

    def _probe(self, visit: Visit, condition: str, claim: str) -> None:
        """Look below a node that the engine never branches. Its methods need not work there, so errors pass."""
        if not self._may_probe:
            return
        waiting = [visit]
        for below in waiting:  # it grows meanwhile
            try:
                solution = self.problem.solution(below.state)
                candidate = None if solution is None else self._incumbents.vet(solution)
                if candidate and better(candidate.cost, visit.best):
                    found = f"there is a solution of value {self.shown(candidate.cost)} within it"
                    raise Broken(condition, f"at depth {visit.depth} {claim}, but {found}", below)
                if len(waiting) < _PROBED_NODES:
                    waiting += (Visit(child, below, below.depth + 1) for child in self._expand(below.state)[0])
            except Broken:
                raise
            except Exception:
                continue

    def _ends_here(self, visit: Visit) -> bool:
        """Whether elimination would end a path that branching alone does not."""
        for above in visit.ancestors():
            if _dominates(above, visit):
                self.cut_short |= above.identity != visit.identity
                return True
            if above.identity == visit.identity:
                raise Broken("condition 3", f"branching returns to the state at depth {above.depth}", visit)
        if visit.depth <= self._deepest:
            return False
        if not any(above.best <= visit.tightest.bound for above in visit.ancestors()):  # type: ignore[union-attr]
            raise Broken("condition 3", f"branching passes the depth limit of {self._deepest}", visit)
        self.cut_short = True
        return True

    def _expand(self, state: Any) -> tuple[list[Any], list[bytes]]:
        """The children, and each as it was when it was yielded."""
        pairs = [(child, encode(child)) for child in self.problem.expand(state, self.context)]
        return [child for child, _ in pairs], [encoded for _, encoded in pairs]

    def _children(self, visit: Visit, copy: Any) -> list[Any]:
        context = self.context
        if visit.parent is None:
            try:
                WorkspaceCheck(self.problem, context.workspace)
            except InputError as error:
                raise Broken("snapshot", str(error), visit) from None
        saved = deepcopy(saved_attributes(context))

        def children_again(state: Any) -> list[str]:
            restore_workspace(context, deepcopy(saved))
            return list(map(digest, self._expand(state)[0]))

        try:
            children, as_yielded = self._expand(visit.state)
        except InputError as error:
            raise Broken("snapshot", f"in one of its children, {error}", visit) from None
        if digest(visit.state) != visit.identity or as_yielded != list(map(encode, children)):
            visit.state = copy
            raise Broken("mutation", "branch changed this state, or a child after yielding it", visit)
        expected = list(map(digest, children))
        try:
            survives = children_again(copy) == expected
        except Exception:
            survives = False
        if not survives and any(children_again(visit.state) != expected for _ in range(20)):
            raise Broken("determinism", "branch gave other children when it was asked again", visit)
        if not survives:
            raise Broken("snapshot", "the state has other children once it has been saved and loaded", visit)
        return children

    def _require_covered(self, visit: Visit) -> None:
        if self._solutions:
            own = self.problem.solution(visit.state)
            kept = {digest(x) for child in visit.todo for x in self._solutions(child)}
            if own:
                kept.add(digest(own.x))
            for x in self._solutions(visit.state):
                if digest(x) not in kept:
                    raise Broken("B1", f"its solution {x!r:.200} is in none of its children", visit)

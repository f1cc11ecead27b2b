"""What a problem has answered to a search other than the tree, kept so that the tree can take it over."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from types import SimpleNamespace
from typing import Any, cast

from ...problem import Context, Problem, Solution, Value, defines

_PASSED_ON = ("saved_workspace", "trivial", "optima", "guarantee", "dominance")


class Visits:
    """The children that the problem has given, and its first answers about them, which it might not give again."""

    def __init__(self, problem: Problem[Any]) -> None:
        self._problem = problem
        self.children: list[Any] = []
        #: What is left of a `branch` that a stop or an error cut short.
        self._unread: Iterator[Any] = iter(())
        #: The answers go by the id of a child or a root, so both must live as long as they do.
        self._roots: list[Any] = []
        self._bounds: dict[int, Value] = {}
        self._solutions: dict[int, Solution] = {}
        self._open: set[int] = set()

    @property
    def is_used(self) -> bool:
        return bool(self.children)

    def clear(self) -> None:
        self._unread = iter(())
        for kept in self.children, self._roots, self._bounds, self._solutions, self._open:
            kept.clear()

    def states(self) -> Iterator[Any]:
        return chain(self._unread, self.children)

    def recording(self) -> Problem[Any]:
        """Stands in for the problem, and notes its answers here."""
        return self._standing_in(
            root=self._root,
            branch=self._branch,
            expand=self._expand,
            bound=self._bound,
            solution=self._solution,
            trivial=self._trivial,
        )

    def replaying(self) -> Problem[Any]:
        """Stands in for the problem, and asks it only what it has not answered yet."""
        problem = self._problem
        return self._standing_in(
            bound=lambda state: self._bounds[id(state)] if id(state) in self._bounds else problem.bound(state),
            solution=lambda state: self._solutions.get(id(state)) or problem.solution(state),
            trivial=lambda state: id(state) not in self._open and problem.trivial(state),
        )

    def _standing_in(self, **methods: Callable[..., Any]) -> Problem[Any]:
        own = {name: getattr(self._problem, name) for name in _PASSED_ON}
        if not defines(self._problem, "trivial"):
            del methods["trivial"]
        return cast("Problem[Any]", SimpleNamespace(**own | methods))

    def _root(self) -> Any:
        self._roots.append(self._problem.root())
        return self._roots[-1]

    def _branch(self, state: Any) -> Iterator[Any]:
        return self._noting(self._problem.branch(state))

    def _expand(self, state: Any, context: Context) -> Iterator[Any]:
        return self._noting(self._problem.expand(state, context))

    def _noting(self, children: Iterable[Any]) -> Iterator[Any]:
        """One at a time, as the tree reads them: a generator may do and undo something around each."""
        self._unread, note = iter(children), self.children.append
        for child in self._unread:
            note(child)
            yield child

    def _bound(self, state: Any) -> Value:
        bound = self._problem.bound(state)
        self._bounds.setdefault(id(state), bound)
        return bound

    def _solution(self, state: Any) -> Solution | None:
        solution = self._problem.solution(state)
        if solution is not None:
            self._solutions.setdefault(id(state), solution)
        return solution

    def _trivial(self, state: Any) -> bool:
        trivial = self._problem.trivial(state)
        if not trivial:
            self._open.add(id(state))
        return trivial

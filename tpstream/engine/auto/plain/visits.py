"""What a problem has answered to a search other than the tree, kept so that the tree can take it over."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, tee
from types import SimpleNamespace
from typing import Any, cast

from ....problem import Context, Problem, defines

_PASSED_ON = ("saved_workspace", "root", "trivial", "optima", "guarantee", "dominance")

Rule = Callable[[Any], Any]


class Visits:
    """The children that the problem has given, and its first answers about them, which it might not give again."""

    def __init__(self, problem: Problem[Any]) -> None:
        self._problem = problem
        self._children: list[Any] = []
        #: The children of the latest branching, with those that a stop or an error has left unread.
        self._latest: Iterator[Any] | None = None
        #: For each rule, a state and its answer in turn. Pairs would keep the garbage collector busy.
        self._answers: dict[str, list[Any]] = {"bound": [], "solution": []}
        if defines(problem, "trivial"):
            self._answers["trivial"] = []

    def __len__(self) -> int:
        """The children, of which the latest count as one."""
        return len(self._children) + (self._latest is not None)

    def clear(self) -> None:
        self._latest = None
        for kept in self._children, *self._answers.values():
            kept.clear()

    def states(self) -> Iterator[Any]:
        return chain(self._latest or (), self._children)

    def recording(self) -> Problem[Any]:
        """Stands in for the problem, and notes its answers here."""
        problem = self._problem

        def branch(state: Any) -> Iterator[Any]:
            return self._noting(problem.branch(state))

        def expand(state: Any, context: Context) -> Iterator[Any]:
            return self._noting(problem.expand(state, context))

        rules = {name: _recording(getattr(problem, name), answers) for name, answers in self._answers.items()}
        return self._standing_in(branch=branch, expand=expand, **rules)

    def stop_recording(self, stand_in: Problem[Any]) -> None:
        """Let what `recording` gave pass each call straight on."""
        for name in "branch", "expand", *self._answers:
            setattr(stand_in, name, getattr(self._problem, name))

    def replaying(self) -> Problem[Any]:
        """Stands in for the problem, and asks it only what it has not answered yet."""
        rules = {name: _replaying(getattr(self._problem, name), answers) for name, answers in self._answers.items()}
        return self._standing_in(**rules)

    def _standing_in(self, **rules: Callable[..., Any]) -> Problem[Any]:
        own = {name: getattr(self._problem, name) for name in _PASSED_ON}
        return cast("Problem[Any]", SimpleNamespace(**own | rules))

    def _noting(self, children: Iterable[Any]) -> Iterator[Any]:
        """They are still made one at a time, as the tree reads them: a generator may do and undo something."""
        self._children += self._latest or ()
        given, self._latest = tee(children)
        return given


def _recording(rule: Rule, answers: list[Any]) -> Rule:
    def ask(state: Any) -> Any:
        answer = rule(state)
        if answer is not None:
            answers.append(state)
            answers.append(answer)
        return answer

    return ask


def _replaying(rule: Rule, answers: list[Any]) -> Rule:
    """`answers` keeps its states alive, so their ids are their own."""
    first: dict[int, Any] = {}
    for state, answer in zip(answers[::2], answers[1::2], strict=True):
        first.setdefault(id(state), answer)
    return lambda state: first[id(state)] if id(state) in first else rule(state)

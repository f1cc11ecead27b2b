"""A compiled problem, seen as a plain one: for `check`, and to hold both engines to the same steps."""

from collections.abc import Iterable, Sequence
from math import inf, isnan, nextafter
from typing import Any

import numpy as np

from ...compiled import CompiledProblem
from ...errors import ProblemError
from ...problem import BaseProblem, Context, Problem, Solution, Value
from ..incumbents import float_below
from .binding import Kernels, root_of
from .layout import Array

EXACT = 2.0**53
_SHARED = [name for name in vars(BaseProblem) if not name.startswith("_") and name != "workspace"]


def whole(value: float) -> Value:
    return int(value) if value.is_integer() else value


def solution_of(problem: CompiledProblem, state: Array, value: float) -> Solution:
    if EXACT <= abs(value) < inf:
        raise ProblemError(f"the value {value:g} is past 2**53, so a compiled search cannot compare it exactly")
    return Solution(whole(value), problem.decode(state.copy()))


def worst_kept(limit: Value, ties: bool) -> float:
    """`Incumbents.bar` as one float: the greatest cost that passes."""
    below = float_below(limit)
    return below if ties or below < limit else nextafter(below, -inf)


def as_plain(problem: CompiledProblem) -> Problem[Array]:
    shared = {name: staticmethod(v) if callable(v := getattr(problem, name)) else v for name in _SHARED}
    plain: Problem[Array] = type(type(problem).__name__, (_Adapter,), shared)(problem)
    return plain


class _Adapter(Problem[Array]):
    def __init__(self, problem: CompiledProblem) -> None:
        self._problem, self._workspace = problem, problem.workspace()
        self._kernels = Kernels(problem, self._workspace, self.root())
        self._data = self._kernels.data

    def workspace(self) -> Any:
        return self._workspace

    def root(self) -> Array:
        return root_of(self._problem)

    def expand(self, state: Array, context: Context) -> Iterable[Array]:
        sign = 1 if self.sense == "min" else -1
        cutoff = sign * worst_kept(sign * context.cutoff, context.wants(context.cutoff))
        children = np.zeros((self._problem.max_children, len(state)), state.dtype)
        return [row.copy() for row in children[: self._kernels.branch(self._data, state, cutoff, children)]]

    def solution(self, state: Array) -> Solution | None:
        value = float(self._kernels.value(self._data, state))
        return None if isnan(value) else solution_of(self._problem, state, value)

    def bound(self, state: Array) -> Value:
        return whole(float(self._kernels.bound(self._data, state))) if self._problem.bound else super().bound(state)

    def trivial(self, state: Array) -> bool:
        solved = self._problem.trivial and not isnan(self._kernels.value(self._data, state))
        return bool(solved and self._kernels.trivial(self._data, state))

    def guarantee(self, state: Array) -> Value | None:
        promised = float(self._kernels.guarantee(self._data, state))
        return None if isnan(promised) else whole(promised)

    def dominance(self, state: Array) -> tuple[Any, Sequence[Value]] | None:
        key, resources = (np.zeros(length, np.int64) for length in self._problem.dominance_shape)
        comparable = self._kernels.dominance(self._data, state, key, resources)
        return (key.tobytes(), resources.tolist()) if comparable else None

"""A compiled problem, seen as a plain one: for `check`, for debugging, and to hold both engines to the same steps."""

from collections.abc import Iterable, Sequence
from copy import copy
from math import isnan
from typing import Any

import numpy as np

from ...compiled import CompiledProblem, standing_in
from ...problem import BaseProblem, Context, Problem, Solution, Value
from ..incumbents import Threshold
from .binding import Kernels, root_of
from .floats import solution_of, whole, worst_kept
from .layout import Array

#: The adapter has all the members of `BaseProblem` from the compiled problem, but for these.
_OWN = "workspace", "solution_before_compiling", "kernels_to_compile"
_SHARED = [name for name in vars(BaseProblem) if not name.startswith("_") and name not in _OWN]


def as_plain(problem: CompiledProblem) -> "Adapter":
    return standing_in(problem, Adapter, _SHARED)(problem)


class Adapter(Problem[Array]):
    def __init__(self, problem: CompiledProblem) -> None:
        self.compiled = problem
        self._workspace = problem.workspace()
        self._kernels = Kernels(problem, self._workspace)
        self._kernels.compile()

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets the problem itself, whose engine takes the nodes that `InterpretedTree` lends."""
        return copy, (self.compiled,)

    def workspace(self) -> Any:
        return self._workspace

    def root(self) -> Array:
        return root_of(self.compiled)

    def expand(self, state: Array, context: Context) -> Iterable[Array]:
        sign = 1 if self.sense == "min" else -1
        cutoff = sign * worst_kept(Threshold(sign * context.cutoff, ties=context.wants(context.cutoff)))
        children = np.zeros((self.compiled.max_children, len(state)), state.dtype)
        count = int(self._kernels.call("branch", state, cutoff, children))
        return [row.copy() for row in children[:count]]

    def solution(self, state: Array) -> Solution | None:
        value = float(self._kernels.call("value", state))
        return None if isnan(value) else solution_of(self.compiled, state, value)

    def bound(self, state: Array) -> Value:
        return whole(float(self._kernels.call("bound", state))) if self.compiled.bound else super().bound(state)

    def trivial(self, state: Array) -> bool:
        solved = self.compiled.trivial and not isnan(self._kernels.call("value", state))
        return bool(solved and self._kernels.call("trivial", state))

    def guarantee(self, state: Array) -> Value | None:
        promised = float(self._kernels.call("guarantee", state))
        return None if isnan(promised) else whole(promised)

    def dominance(self, state: Array) -> tuple[Any, Sequence[Value]] | None:
        found = self._kernels.dominance(state)
        return found and (found[0].tobytes(), found[1].tolist())

    def valid(self, state: Array) -> bool:
        return bool(self._kernels.call("valid", state))

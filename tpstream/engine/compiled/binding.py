"""Compiles a problem's kernels for its own array types, and the engine's loop for those kernels."""

import inspect
from collections.abc import Callable
from functools import cache
from math import nan
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.errors import NumbaError

from ...compiled import CompiledProblem
from ...errors import ProblemError
from ...kernels.cache import drop_stale
from ...kernels.jit import bare, kernel
from .layout import Array


@bare
def _no_number(data: Any, state: Array) -> float:
    return nan


@bare
def _yes(data: Any, state: Array) -> bool:
    return True


@bare
def _not_comparable(data: Any, state: Array, key: Array, resources: Array) -> bool:
    return False


@bare
def _no_rank(state: Array) -> float:
    return 0.0


@cache
def _jitted(function: Any) -> Any:
    return function if numba.extending.is_jitted(function) else kernel(function)


@cache
def _entries_for(*signatures: Any) -> dict[Any, Callable[..., Any]]:
    """The engine's entry points for kernels of these types. Finding them again would take most of a short search."""
    return {}


def root_of(problem: CompiledProblem) -> Array:
    root = np.array(problem.root())
    if root.ndim != 1 or not len(root) or root.dtype.kind not in "iuf":
        raise ProblemError(f"root() must give a row of numbers, not an array of {root.dtype} with shape {root.shape}")
    return root


class Kernels:
    """A problem's kernels, with stand-ins for those that it leaves out."""

    def __init__(self, problem: CompiledProblem, workspace: Any, root: Array, key: Any = None) -> None:
        self._types: dict[Any, Any] = {}
        self._signatures: list[Any] = []
        self.data = problem.kernel_data(workspace)
        try:
            data = numba.typeof(self.data)
        except ValueError as error:
            raise ProblemError("workspace() must give a tuple of numbers and numpy arrays") from error
        state, words = numba.typeof(root), types.int64[::1]

        def bind(name: str, absent: Any, *more: Any) -> Any:
            own = getattr(problem, name, None)
            if own is None and absent is None:
                raise ProblemError(f"{type(problem).__name__} must define the kernel {name}")
            return self._compile(name, own.__func__ if inspect.ismethod(own) else own or absent, data, state, *more)

        self.branch = bind("branch", None, types.float64, state.copy(ndim=2))
        self.value = bind("value", None)
        self.bound = bind("bound", _no_number)
        self.guarantee = bind("guarantee", _no_number)
        self.trivial = bind("trivial", _yes)
        self.valid = bind("valid", _yes)
        self.dominance = bind("dominance", _not_comparable, words, words)
        self.key = self._compile("select", key or _no_rank, state)
        self._entries = _entries_for(*self._signatures)

    def _compile(self, name: str, function: Any, *arguments: Any) -> Any:
        try:
            compiled = _jitted(function)
            if not str(compiled.__module__).startswith("tpstream."):  # ours never change, and the walk takes time
                drop_stale(compiled)
            if arguments not in compiled.overloads:
                compiled.compile(arguments)
        except (NumbaError, TypeError, AttributeError) as error:
            raise ProblemError(f"numba cannot compile the kernel {name}: {error}") from None
        signature = compiled.overloads[arguments].signature
        if not isinstance(signature.return_type, types.Number | types.Boolean):
            raise ProblemError(f"the kernel {name} must always return a number, not {signature.return_type}")
        self._types[compiled] = types.FunctionType(signature)
        self._signatures.append(signature)
        return compiled

    def specialise(self, function: Any, *arguments: Any) -> Callable[..., Any]:
        """Compile `function` for arguments like these, and return it without numba's dispatch, which is slow."""
        if function not in self._entries:
            kinds = tuple(self._types[a] if numba.extending.is_jitted(a) else numba.typeof(a) for a in arguments)
            function.compile(kinds)
            self._entries[function] = function.overloads[kinds].entry_point
        return self._entries[function]

"""Compiles a problem's kernels for its own array types, and the engine's loop for those kernels."""

import copy
import inspect
from collections.abc import Callable
from functools import cache, lru_cache
from math import isnan, nan
from typing import Any, Self

import numba
import numpy as np
from numba.core import types
from numba.extending import is_jitted

from ...compiled import CompiledProblem
from ...errors import ProblemError
from ...kernels import bare, faults
from ...kernels.cache import drop_stale
from ...kernels.interpreter import as_python
from ...kernels.jit import JIT_DISABLED, is_built_in, jitted
from ...kernels.processes import Job, compiling_meanwhile, jobs_for
from .layout import Array
from .pointers import Pointer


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


#: For each kernel: its stand-in if the problem leaves it out, and what it returns if it is built in.
_KERNELS: dict[str, tuple[Any, Any]] = {
    "branch": (None, types.int64),
    "value": (None, types.float64),
    "bound": (_no_number, types.float64),
    "guarantee": (_no_number, types.float64),
    "trivial": (_yes, types.boolean),
    "valid": (_yes, types.boolean),
    "dominance": (_not_comparable, types.boolean),
    "select": (_no_rank, types.float64),
}
_jitted = lru_cache(256)(jitted)


@cache
def _entries_for(*signatures: Any) -> dict[Any, Callable[..., Any]]:
    """The engine's entry points for kernels of these types. Finding them again would take most of a short search."""
    return {}


def runs_as_python(problem: CompiledProblem) -> bool:
    branch = getattr(problem, "branch", None)
    is_ours = is_jitted(branch) and is_built_in(branch)
    return (JIT_DISABLED or not problem.jit) and not is_ours


def root_of(problem: CompiledProblem) -> Array:
    given = problem.root()
    try:
        root = np.array(given)
    except ValueError:  # nested, as a plain problem's state often is
        raise ProblemError(f"root() must give one flat row of numbers, not {given!r:.80}") from None
    if root.ndim != 1 or not len(root) or root.dtype.kind not in "iuf":
        raise ProblemError(f"root() must give a row of numbers, not an array of {root.dtype} with shape {root.shape}")
    return root


class Kernels:
    """A problem's kernels, with stand-ins for those that it leaves out. `compile` makes them ready."""

    def __init__(self, problem: CompiledProblem, workspace: Any, key: Any = None) -> None:
        """`key` is the function of a state by which the user selects nodes, if there is one."""
        self._problem = problem
        self._workspace = workspace
        self._as_python = runs_as_python(problem)
        self.root = root = root_of(problem)
        self.data = problem.kernel_data(workspace)
        try:
            data, state, words = numba.typeof(self.data), numba.typeof(root), types.int64[::1]
        except ValueError as error:
            raise ProblemError("workspace() must give a tuple of numbers and numpy arrays") from error
        self._arguments: dict[str, tuple[Any, ...]] = dict.fromkeys(_KERNELS, (data, state)) | {
            "branch": (data, state, types.float64, state.copy(ndim=2)),
            "dominance": (data, state, words, words),
            "select": (state,),
        }
        self._kernels = {
            name: self._kernel(name, key if name == "select" else getattr(problem, name, None)) for name in _KERNELS
        }
        self._bound: dict[Any, tuple[Any, ...]] = {}
        self._entries: dict[Any, Callable[..., Any]] = {}
        self._pointers: dict[Any, Pointer] = {}

    def with_data(self, data: Any) -> Self:
        """The same compiled kernels, which receive other data of the same type."""
        kernels = copy.copy(self)
        kernels.data = data
        return kernels

    def __getitem__(self, name: str) -> Any:
        return self._kernels[name]

    def _kernel(self, name: str, own: Any) -> Any:
        if own is None:
            stand_in, _ = _KERNELS[name]
            if stand_in is None:
                raise ProblemError(f"{type(self._problem).__name__} must define the kernel {name}")
            return stand_in.py_func if self._as_python else stand_in
        function = own.__func__ if inspect.ismethod(own) else own
        if is_jitted(function) and is_built_in(function):
            return function
        faults.require_parameters(name, function)
        if self._as_python:
            return as_python(function)
        compiled = function if is_jitted(function) else _jitted(function)
        drop_stale(compiled)
        return compiled

    def bind(self, function: Any, fixed: tuple[Any, ...], *samples: Any) -> Callable[..., Any]:
        """One of the engine's kernels, for further arguments like `samples`, without numba's slow dispatch."""
        self._bound[function] = (*fixed, *samples)
        entries, pointers = self._entries, self._pointers  # `compile` fills them later
        passed = cache(lambda: [pointers[value] if is_jitted(value) else value for value in fixed])
        return lambda *more: entries[function](*passed(), *more)

    def compile(self, memory: int = 0) -> None:
        """All that a run can call. Other processes help, if they fit in `memory` bytes."""
        if self._as_python:
            return
        others = jobs_for(self._problem.kernels_to_compile(self._workspace) if self._bound else ())
        jobs = {name: self._job(name) for name in _KERNELS}
        with compiling_meanwhile(self._groups([*jobs.values(), *others]), memory):
            for name, job in jobs.items():
                if not is_built_in(job.kernel):
                    self._compile(name, job)
        signatures = {name: self._compile(name, job) for name, job in jobs.items()}
        for kernel, signature in others:
            kernel.compile(signature)
        entries = _entries_for(*signatures.values())
        for function in self._bound:
            if function not in entries:
                entries[function] = function.compile(self._types(function, signatures))
        self._entries.update(entries)
        self._pointers.update({self[name]: Pointer(self[name].overloads[self._arguments[name]]) for name in _KERNELS})

    def _job(self, name: str) -> Job:
        """A built-in kernel is given its return type, so that the loop that calls it need not wait to learn that."""
        kernel, arguments = self[name], self._arguments[name]
        return Job(kernel, _KERNELS[name][1](*arguments) if is_built_in(kernel) else arguments)

    def _groups(self, jobs: list[Job]) -> list[list[Job]]:
        """What other processes can compile. Only built-in kernels have types that are known beforehand."""
        if all(is_built_in(self[name]) for name in _KERNELS):
            known = {name: self._job(name).signature for name in _KERNELS}
            loaded = _entries_for(*known.values())
            engine = [Job(function, self._types(function, known)) for function in self._bound if function not in loaded]
            return [engine, *([job] for job in jobs)]
        generic = []
        for function, arguments in self._bound.items():
            calls_the_problem = any(map(is_jitted, arguments))
            if not (function.overloads or calls_the_problem):
                generic.append(Job(function, self._types(function, {})))
        return [generic]

    def _types(self, function: Any, signatures: dict[str, Any]) -> tuple[Any, ...]:
        pointers = {self[name]: types.FunctionType(signature) for name, signature in signatures.items()}
        return tuple(pointers[value] if is_jitted(value) else numba.typeof(value) for value in self._bound[function])

    def _compile(self, name: str, job: Job) -> Any:
        kernel, arguments = job.kernel, self._arguments[name]
        if arguments not in kernel.overloads:
            try:
                kernel.compile(job.signature)
            except Exception as error:
                raise faults.compile_error(name, kernel, error) from None
        signature = kernel.overloads[arguments].signature
        if not isinstance(signature.return_type, types.Integer | types.Float | types.Boolean):
            raise faults.return_type_error(name, kernel, signature.return_type)
        return signature

    def call(self, name: str, state: Array, *more: Any) -> Any:
        """From Python. A fault is raised with its line."""
        return faults.call(name, self[name], (state,) if name == "select" else (self.data, state, *more))

    def dominance(self, state: Array) -> tuple[Array, Array] | None:
        key, resources = (np.zeros(length, np.int64) for length in self._problem.dominance_shape)
        return (key, resources) if self.call("dominance", state, key, resources) else None

    def find_fault(self, state: Array, cutoff: float, rows: Array, compares: bool) -> None:
        """Repeat the calls of a step that has failed in the loop, to raise the fault with its line."""
        sign = 1 if self._problem.sense == "min" else -1
        for child in rows[: int(self.call("branch", state, cutoff, rows))]:
            if self._problem.bound and sign * self.call("bound", child) > sign * cutoff:
                continue
            self.call("guarantee", child)
            if isnan(self.call("value", child)) or not (self._problem.trivial and self.call("trivial", child)):
                self.classify(child, compares)

    def classify(self, state: Array, compares: bool) -> None:
        """The calls that the loop makes for a node that it keeps, for their faults alone."""
        self.call("valid", state)
        self.call("select", state)
        if compares:
            self.dominance(state)

"""An exact tree search solver that streams its steps, keeps to budgets and resumes exactly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import kernels as kernels
    from .budget import Budget
    from .compiled import CompiledProblem
    from .consumers import Consumer, EarlyStop, JsonLines, Log
    from .errors import InputError, ProblemError
    from .events import Event, Result, Step
    from .kernels.jit import kernel
    from .plotting import plot
    from .problem import Context, Problem, Solution
    from .problems import load
    from .problems.saved import inspect
    from .search import Search, last_result, solve
    from .validity import check

# Imported on first use, so that a plain problem, or `tpstream --help`, never waits for numba.
_HOMES = {
    "budget": "Budget",
    "compiled": "CompiledProblem",
    "consumers": "Consumer EarlyStop JsonLines Log",
    "errors": "InputError ProblemError",
    "events": "Event Result Step",
    "kernels.jit": "kernel",
    "plotting": "plot",
    "problem": "Context Problem Solution",
    "problems": "load",
    "problems.saved": "inspect",
    "search": "Search last_result solve",
    "validity": "check",
}

__all__ = [
    "Budget",
    "CompiledProblem",
    "Consumer",
    "Context",
    "EarlyStop",
    "Event",
    "InputError",
    "JsonLines",
    "Log",
    "Problem",
    "ProblemError",
    "Result",
    "Search",
    "Solution",
    "Step",
    "check",
    "inspect",
    "kernel",
    "last_result",
    "load",
    "plot",
    "solve",
]


def _import_on_use(name: str) -> Any:
    if name == "kernels":
        return import_module(".kernels", __name__)
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f".{home}", __name__), name))
    raise AttributeError(f"module 'tpstream' has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __getattr__ = _import_on_use


def __dir__() -> list[str]:
    return __all__

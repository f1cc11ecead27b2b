"""An exact tree search solver that streams its steps, keeps to budgets and resumes exactly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .budget import Budget
    from .compiled import CompiledProblem
    from .consumers import EarlyStop, JsonLines, Log
    from .errors import InputError, ProblemError
    from .events import Event, Result, Step
    from .kernels.jit import kernel
    from .problem import Context, Problem, Solution
    from .problems import load
    from .search import Search, solve
    from .snapshot.contents import inspect
    from .validity import check

# Imported on first use, so that a plain problem, or `tpstream --help`, never waits for numba.
_HOMES = {
    "budget": "Budget",
    "compiled": "CompiledProblem",
    "consumers": "EarlyStop JsonLines Log",
    "errors": "InputError ProblemError",
    "events": "Event Result Step",
    "kernels.jit": "kernel",
    "problem": "Context Problem Solution",
    "problems": "load",
    "search": "Search solve",
    "snapshot.contents": "inspect",
    "validity": "check",
}

__all__ = [
    "Budget",
    "CompiledProblem",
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
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f".{home}", __name__), name))
    raise AttributeError(f"module 'tpstream' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

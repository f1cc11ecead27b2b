"""The five steps of the paper, for Python states and for array states. No I/O, clock or event loop."""

import sys

from ..compiled import CompiledProblem
from ..problem import BaseProblem, Problem, defines
from .base import Engine
from .rules import Rules
from .saved_workspace import WorkspaceCheck


def make_engine(problem: BaseProblem, rules: Rules, memory: int) -> Engine:
    """`memory` caps the address space that a compiled engine reserves."""
    # Without the module there are no kernels, and a plain problem must not wait for numba.
    if (jit := sys.modules.get("tpstream.kernels.jit")) and not type(problem).__module__.startswith("tpstream."):
        jit.drop_all_stale()
    if isinstance(problem, Problem):
        from .plain.engine import PlainEngine

        engine = PlainEngine(problem, rules)
        if defines(problem, "kernels_to_compile"):
            from ..kernels.processes import compile_calls

            compile_calls(problem.kernels_to_compile(engine.workspace), memory)
        return engine
    from .compiled.adapter import InterpretedEngine  # imports numba, which takes most of a second
    from .compiled.binding import runs_as_python
    from .compiled.engine import CompiledEngine

    assert isinstance(problem, CompiledProblem)
    try:
        return InterpretedEngine(problem, rules) if runs_as_python(problem) else CompiledEngine(problem, rules, memory)
    except (AttributeError, TypeError):
        WorkspaceCheck(problem, problem.workspace())  # `auto` looks up the saved attributes, so name one that is unfit
        raise

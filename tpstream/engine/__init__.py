"""The five steps of the paper, for Python states and for array states. No I/O, clock or event loop."""

from ..problem import BaseProblem, Problem
from .base import Engine
from .rules import Rules


def make_engine(problem: BaseProblem, rules: Rules, memory: int) -> Engine:
    """`memory` caps the address space that a compiled engine reserves."""
    if isinstance(problem, Problem):
        from .plain.engine import PlainEngine

        return PlainEngine(problem, rules)
    from .compiled.engine import CompiledEngine  # imports numba, which takes most of a second

    return CompiledEngine(problem, rules, memory)

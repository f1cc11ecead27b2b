"""The five steps of the paper, for Python states and for array states. No I/O, clock or event loop.

This module puts an engine together from its parts: a context, a tree with its store, and a selection rule.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..compiled import CompiledProblem
from ..problem import BaseProblem, defines
from .auto.rule import Auto
from .context import RunContext
from .control import Engine
from .order import BEST_FIRST, BREADTH_FIRST, CYCLIC, DEPTH_FIRST, Order
from .plain.tree import PlainTree
from .rules import Rules
from .saved_workspace import WorkspaceCheck
from .selection import SelectionRule
from .tree import Tree

#: For each name, the order that the store is made with, and the rule that drives it.
_SELECTION_RULES: dict[str, tuple[Order, type[SelectionRule]]] = {
    "depth": (DEPTH_FIRST, SelectionRule),
    "breadth": (BREADTH_FIRST, SelectionRule),
    "best": (BEST_FIRST, SelectionRule),
    "cyclic": (CYCLIC, SelectionRule),
    "auto": (CYCLIC, Auto),
}


def make_engine(problem: BaseProblem, rules: Rules, memory: int) -> Engine:
    """`memory` caps the address space that a compiled engine reserves."""
    _drop_stale_kernels(problem)
    if isinstance(problem, CompiledProblem):
        return _compiled_engine(problem, rules, memory)
    engine = _assemble(problem, rules, PlainTree)
    if defines(problem, "kernels_to_compile"):
        from ..kernels.processes import compile_calls

        compile_calls(problem.kernels_to_compile(engine.workspace), memory)
    return engine


def _compiled_engine(problem: CompiledProblem, rules: Rules, memory: int) -> Engine:
    # These import numba, which takes most of a second.
    from ..kernels.interpreter import as_python
    from .compiled.adapter import as_plain
    from .compiled.binding import runs_as_python
    from .compiled.interpreted import InterpretedTree
    from .compiled.tree import CompiledTree

    try:
        if runs_as_python(problem):
            return _assemble(as_plain(problem), replace(rules, select=as_python(rules.select)), InterpretedTree)
        return _assemble(problem, rules, partial(CompiledTree.main, memory=memory))
    except (AttributeError, TypeError):
        # `auto` looks up the saved attributes. If one of them is the cause, this names it.
        WorkspaceCheck(problem, problem.workspace())
        raise


def _assemble(problem: BaseProblem, rules: Rules, make_tree: Callable[[RunContext, Order], Tree]) -> Engine:
    if callable(rules.select):
        order, rule_type = Order(rules.select), SelectionRule
    else:
        order, rule_type = _SELECTION_RULES[rules.select]
    tree = make_tree(RunContext(problem, rules), order)
    return Engine(tree, rule_type(tree))


def _drop_stale_kernels(problem: BaseProblem) -> None:
    """A user may have edited a kernel since it was compiled in this process."""
    jit = sys.modules.get("tpstream.kernels.jit")  # without it there are no kernels, and no need to wait for numba
    if jit and not type(problem).__module__.startswith("tpstream."):
        jit.drop_all_stale()

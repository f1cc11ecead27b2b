"""A compiler for kernels that only other kernels call.

numba links a callee's LLVM code into each caller and optimises it there. To optimise it first by itself, and to make
machine code that never runs, takes a fifth of all compiling.
"""

from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        """Sets the code aside for callers, and leaves just the variables that numba writes to when it loads it."""
        self._finalized = True
        self._get_module_for_linking()
        self._finalized = False
        self._finalize_dynamic_globals()
        rest = self._codegen._create_empty_module(self.name)
        for symbol in self._final_module.global_variables:
            if symbol.name.startswith(_ENVIRONMENT):
                variable = ir.GlobalVariable(rest, ir.IntType(8).as_pointer(), symbol.name)
                variable.linkage = "common"
                variable.initializer = variable.value_type(None)
        self._final_module = binding.parse_assembly(str(rest))


class CalleeCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _ForLinking(self.state.targetctx.codegen(), "callee")
        self.state.library.enable_object_caching()

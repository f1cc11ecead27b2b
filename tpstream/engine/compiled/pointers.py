"""Kernels as arguments of the engine's loop, with their addresses looked up once."""

from functools import cache
from types import SimpleNamespace
from typing import Any

from numba.core.dispatcher import Dispatcher


class Pointer:
    """numba looks up the addresses of a kernel whenever it is passed, which would add a millisecond to each call.

    Its wrapper address protocol avoids that, but loses the kernel's exceptions. So this poses as a dispatcher.
    """

    def __init__(self, compiled: Any) -> None:
        library = SimpleNamespace(get_pointer_to_function=cache(compiled.library.get_pointer_to_function))
        self._compiled = SimpleNamespace(fndesc=compiled.fndesc, library=library)

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        return Dispatcher

    def get_compile_result(self, signature: Any) -> Any:
        return self._compiled

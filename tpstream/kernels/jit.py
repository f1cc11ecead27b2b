"""numba as this project uses it: kernels, and a clock for the time spent compiling."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from typing import Any, TypeVar, cast, overload
from weakref import WeakSet

from numba import config
from numba.core import event
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from ..system.clock import COMPILING
from .cache import KernelCache, drop_stale
from .callees import CalleeCompiler
from .lock import holding_compiler

Function = TypeVar("Function", bound=Callable[..., Any])
# All are spelt out, since numba gives a callee the options of whichever caller comes first.
_CHECKED = {"_nrt": True, "boundscheck": True}
_BARE = {"_nrt": False, "error_model": "numpy"}
_ALWAYS = {"nopython": True, "nogil": True, "fastmath": False}
_CALLEE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
#: NUMBA_DISABLE_JIT. It holds for users' code alone: ours relies on numba's 64-bit arithmetic.
JIT_DISABLED = bool(config.DISABLE_JIT)
_USERS_KERNELS: "WeakSet[Kernel]" = WeakSet()


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, bare: bool = False, inline: bool = False) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, bare: bool = False, inline: bool = False) -> Any:
    """Compile a function with numba, without the GIL and cached on disk.

    A `bare` kernel has no bounds checks and no reference counts. It is faster, but cannot make arrays or assign one
    slice to another.
    """
    if function is None:
        return partial(kernel, bare=bare, inline=inline)
    if JIT_DISABLED and not is_built_in(function):
        return function
    return jitted(function, bare, inline)


def jitted(function: Any, bare: bool = False, inline: bool = False) -> "Kernel":
    return Kernel(function, {}, _ALWAYS | (_BARE if bare else _CHECKED) | {"forceinline": inline})


def is_built_in(definition: Any) -> bool:
    return str(definition.__module__).startswith("tpstream.")


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Other kernels call a twin that Python cannot, since the wrappers for Python are a quarter of compilation."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._cache = KernelCache(self)
        if not is_built_in(self):
            _USERS_KERNELS.add(self)

    def compile(self, signature: Any) -> Any:
        with holding_compiler(), _jit_enabled() if config.DISABLE_JIT else nullcontext():
            return super().compile(signature)

    @cached_property
    def twin(self) -> Any:
        compiler = CalleeCompiler if is_built_in(self) else Compiler  # mutual recursion needs the callee's own code
        twin = CPUDispatcher(self.py_func, {}, self.targetoptions | _CALLEE, compiler)
        twin._cache = KernelCache(twin)
        return twin

    @property
    def _numba_type_(self) -> Any:
        return super()._numba_type_ if self.targetoptions["_nrt"] else self.twin._numba_type_


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """numba's own library is compiled on demand, and our kernels need it."""
    disabled = config.DISABLE_JIT
    config.DISABLE_JIT = False
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


def drop_all_stale() -> None:
    """Drop the stale code of the user's kernels that Python calls, as from a plain problem or a heuristic."""
    for one in list(_USERS_KERNELS):
        if one.overloads:
            drop_stale(one)


bare = kernel(bare=True)
inline = kernel(bare=True, inline=True)


def checked_inline(function: Function) -> Function:
    """Checks its indexes but counts no references, so that kernels of both kinds can call it at little cost."""
    return cast("Function", Kernel(function, {}, _ALWAYS | _BARE | {"boundscheck": True, "forceinline": True}))


class Listener(event.Listener):  # type: ignore[misc]
    """For numba's events. It is silent on a cache hit."""

    def __init__(self, kind: str, start: Callable[[], object], end: Callable[[Any], object]) -> None:
        self._start, self._end = start, end
        event.register(kind, self)

    def on_start(self, _: Any) -> None:
        self._start()

    def on_end(self, happening: Any) -> None:
        self._end(happening.data)


Listener("numba:compile", COMPILING.begin, lambda _: COMPILING.end())
Listener("numba:run_pass", COMPILING.abandon_if_stopping, lambda _: None)

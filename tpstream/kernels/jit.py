"""numba as this project uses it: kernels, their disk cache, and a clock for the time spent compiling."""

import hashlib
import os
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import cgutils, event, types
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from ..system.clock import COMPILING

Function = TypeVar("Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).resolve().parent.parent
_SHARED_KERNELS = ("kernels/jit.py", "kernels/random.py", "kernels/vectors.py")
_BARE = {"_nrt": False, "error_model": "numpy"}
_decorating = threading.Lock()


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
    options = {"nogil": True, "forceinline": inline} | (_BARE if bare else {"boundscheck": True})
    compiled = _cached(numba.njit(**options)(function), "entries")
    if bare:
        compiled.__class__ = _Twinned
    return compiled


class _Twinned(CPUDispatcher):  # type: ignore[misc]
    """Other kernels call a twin that Python cannot, since the wrappers for Python are a quarter of compilation."""

    @cached_property
    def _twin(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        return _cached(numba.jit(**options)(self.py_func), "callees")

    @property
    def _numba_type_(self) -> Any:
        return self._twin._numba_type_


def _cached(compiled: Any, shelf: str) -> Any:
    # With no folder of ours numba would turn to __pycache__, where nothing keeps the code fresh.
    if folder := _cache_folder(Path(compiled.py_func.__code__.co_filename).resolve()):
        with _decorating:
            configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / shelf)
            try:
                with suppress(RuntimeError):  # no source file: compile in every process
                    compiled.enable_caching()
            finally:
                numba.config.CACHE_DIR = configured
    return compiled


bare = kernel(bare=True)
inline = kernel(bare=True, inline=True)


@cache
def _cache_folder(source: Path) -> Path | None:
    """numba misses edits to a callee in another file, so the folder is named for all that a kernel may call."""
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if source.is_relative_to(_PACKAGE):
        owner = _PACKAGE.joinpath(*source.relative_to(_PACKAGE).parent.parts[:2])
        sources = [*owner.rglob("*.py"), *(_PACKAGE / name for name in _SHARED_KERNELS)]
    else:
        owner, sources = source, [source]
    edition = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(sources):
        with suppress(OSError):
            edition.update(path.read_bytes())
    place = hashlib.sha256(bytes(owner) + os.environ.get("NUMBA_BOUNDSCHECK", "").encode()).hexdigest()[:12]
    folder = Path(home, "tpstream", f"{owner.stem}-{place}", edition.hexdigest()[:12])
    with suppress(OSError):
        for outdated in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(outdated)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


def machine_code(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a function that is written as LLVM instructions; only kernels can call it."""
    return cast("Callable[..., Any]", intrinsic(definition))


@machine_code
def copy_into(_: Any, target: Any, source: Any) -> Any:
    """target[:len(source)] = source, as one memmove. Both are contiguous and of one type."""
    if not (target.dtype == source.dtype and target.layout == source.layout == "C"):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        into, out_of = (
            context.make_array(t)(context, builder, a) for t, a in zip(signature.args, arguments, strict=True)
        )
        cgutils.raw_memmove(builder, into.data, out_of.data, out_of.nitems, out_of.itemsize)
        return context.get_dummy_value()

    return types.void(target, source), generate


class _CompileListener(event.Listener):  # type: ignore[misc]
    """numba holds a global lock while it compiles, and is silent on a cache hit."""

    depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            COMPILING.begin(time.monotonic())

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            COMPILING.end(time.monotonic())


event.register("numba:compile", _CompileListener())

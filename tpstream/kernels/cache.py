"""Machine code on disk: one checksummed file for each kernel and signature, named for all that went into it.

numba's own cache watches a kernel's source file alone, and trusts what it reads. Here a file never changes its meaning,
so any number of installs, machines and processes can share a folder, and a bad file is only a miss.
"""

import hashlib
import io
import itertools
import os
import pickle
import secrets
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import sigutils, types
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import NullCache
from numba.core.codegen import RuntimeLinker
from numba.core.compiler import CompileResult
from numba.core.serialize import NumbaPickler

from ..system.clock import COMPILING
from .dependencies import Dependencies
from .lock import holding_compiler

#: Past this, the files that have gone unused for longest are removed. One family takes about 8 MB.
MOST_BYTES = 1 << 30
_DAY = 24 * 3600
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "USING_SVML", "DEBUG_NRT")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "tpstream", "kernels")


def is_writable() -> bool:
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
    return os.access(folder(), os.W_OK)


def normalised(signature: Any) -> tuple[Any, Any]:
    """The types of the arguments, and that of the result or None."""
    arguments, result = sigutils.normalize_signature(signature)
    return tuple(arguments), result


class KernelCache(NullCache):  # type: ignore[misc]
    """Takes the place of a numba dispatcher's cache."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        #: Of the dependencies from which the kernel's code in memory was made.
        self.digest: str | None = None

    def holds(self, signature: Any) -> bool:
        """Whether the code for this signature is in memory or on the disk."""
        in_memory = normalised(signature)[0] in self._kernel.overloads
        return in_memory or os.path.exists(self._entry(signature, self._kernel.targetctx)[1])

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        drop_stale(self._kernel)
        dependencies, path = self._entry(signature, context)
        with suppress(Exception):  # whatever is wrong with the file, compiling mends it
            if dependencies.complete:
                parts = _Unpickler(_read(path), dependencies.classes).load()
                return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        dependencies, path = self._entry(signature, result.target_context)
        if dependencies.complete and _stands_alone(result):
            with suppress(OSError, pickle.PicklingError, TypeError):
                _write(path, _pickled(result._replace(type_annotation="")._reduce(), dependencies.classes))

    def _entry(self, signature: Any, context: Any) -> tuple[Dependencies, Path]:
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        settings = repr([getattr(numba.config, name, None) for name in _SETTINGS])
        processor = context.codegen().magic_tuple()
        found = Dependencies(self._kernel, normalised(signature), versions, settings, processor)
        return found, folder() / found.digest[:40]


@holding_compiler()
def drop_stale(kernel: Any) -> None:
    """Forget the code in memory of this kernel and its callees, wherever a global or a callee has changed since.

    A callee that the user gave to `numba.njit` is moved to this cache, for the age of its code is not known.
    """
    for reached in Dependencies(kernel).kernels:
        twin = vars(reached).get("twin")  # not the property, which would make one
        for dispatcher in [reached, twin] if twin else [reached]:
            if not isinstance(dispatcher._cache, KernelCache):
                dispatcher._cache = KernelCache(dispatcher)
            if dispatcher is kernel or dispatcher.overloads or dispatcher._compiler._failed_cache:
                _renew(dispatcher)


def _renew(kernel: Any) -> None:
    digest = Dependencies(kernel).digest
    if digest != kernel._cache.digest:
        kernel._cache.digest = digest
        kernel._compiler._failed_cache.clear()
        if kernel._can_compile:
            kernel._reset_overloads()
        else:  # it was declared with its signatures
            with COMPILING.until(lambda: False):  # abandoned, it would have no code left for its other callers
                kernel.recompile()


def _stands_alone(result: Any) -> bool:
    """Whether another process can use the code: not if it holds an address, is half a mutual recursion, or yields."""
    symbols = result.library._get_module_for_linking().global_variables
    waiting = any(symbol.name.startswith(RuntimeLinker.PREFIX) for symbol in symbols)
    generator = isinstance(result.signature.return_type, types.Generator)
    return not (waiting or generator or result.lifted or result.objectmode or result.library.has_dynamic_globals)


def _pickled(value: Any, classes: list[type]) -> bytes:
    """Classes go by their place in the key: the next process may be unable to import them, yet has its own."""
    places = {id(kind): place for place, kind in enumerate(classes)}
    stream = io.BytesIO()

    class Pickler(NumbaPickler):  # type: ignore[misc]
        def persistent_id(self, part: Any) -> int | None:
            return places.get(id(part))

    Pickler(stream).dump(value)
    return stream.getvalue()


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, classes: list[type]) -> None:
        super().__init__(io.BytesIO(content))
        self._classes = classes

    def persistent_load(self, place: int) -> type:
        return self._classes[place]


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _read(path: Path) -> bytes:
    whole = path.read_bytes()
    checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, content):
        raise ValueError(f"{path} is damaged")
    with suppress(OSError):
        if path.stat().st_mtime < time.time() - _DAY:
            path.touch()  # so that `_trim` sees that it is in use
    return content


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _trim(path.parent)
    draft = path.with_suffix(f".{secrets.token_hex(8)}")
    try:
        draft.write_bytes(_checksum(path, content) + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache  # once in a process
def _trim(place: Path) -> None:
    """Keep the files that were used last, up to MOST_BYTES."""
    with suppress(OSError):
        stats = {file: file.stat() for file in place.iterdir()}
        total = 0
        for file in sorted(stats, key=lambda file: -stats[file].st_mtime):
            total += stats[file].st_size
            if total > MOST_BYTES:
                file.unlink()


def _number_symbols_at_random() -> None:
    """numba numbers its symbols from 1 in each process, so two cached versions of a kernel could get the same name.

    The linker would then take one for the other.
    """
    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(62))


_number_symbols_at_random()
os.register_at_fork(after_in_child=_number_symbols_at_random)

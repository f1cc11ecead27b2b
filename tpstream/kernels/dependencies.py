"""All that numba freezes into a kernel's machine code, as a digest that no path or line number enters."""

import hashlib
import os
import sys
from enum import Enum
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from ..values.code import inputs

_LITERALS = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...))
#: Where a class keeps them. From Python 3.14 they are a function, whose closure holds all of the class's namespace.
_ANNOTATIONS = ("__annotations__", "__annotate__", "__annotate_func__", "__annotations_cache__")


class Dependencies:
    """Walks from a kernel through its code, globals, closures and callees, and through any further `values`."""

    def __init__(self, *values: Any) -> None:
        #: Each comes after those that it calls.
        self.kernels: list[Any] = []
        self.classes: list[type] = []
        #: False if it met something whose content it cannot see. The digest then holds for this process only.
        self.complete = True
        self._words: list[Any] = []
        self._seen: dict[int, tuple[int, Any]] = {}  # holds the values, so that their ids stay their own
        self._generating = False
        self._add(values)
        self.digest = hashlib.sha256(repr(self._words).encode()).hexdigest()

    def _add(self, value: Any) -> None:
        if type(value) in _LITERALS:
            self._words.append(value)
        elif isinstance(value, tuple):
            self._words.append(["tuple", len(value)])
            if type(value) is not tuple:
                self._add(type(value))
            for part in value:
                self._add(part)
        elif isinstance(value, Enum):
            self._add((type(value), value.name))
        elif isinstance(value, np.ndarray | np.generic):
            content = hashlib.sha256(value.tobytes()).digest()
            self._words.append([type(value).__name__, value.dtype, value.shape, value.strides, content])
        elif isinstance(value, np.dtype):
            self._words.append(value)
        elif isinstance(value, types.Type):
            self._add((type(value), *_type_parts(value)))
        elif isinstance(value, dict) and self._generating:
            self._add(tuple(value.items()))
        elif id(value) in self._seen:
            self._words.append(["again", self._seen[id(value)][0]])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_definition(value)

    def _add_definition(self, value: Any) -> None:
        if isinstance(value, Dispatcher):
            options = [*value.targetoptions.items(), *value.locals.items()]
            self._words.append(sorted((name, _in_order(setting)) for name, setting in options))
            self._add_function(value.py_func)
            self.kernels.append(value)
        elif isinstance(value, _Intrinsic):
            self._add_generators(value._defn)
        elif name := _library_name(value):
            self._words.append(["library", name])
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, FunctionType):
            # A generator just calls it. For a kernel, numba looks up some other implementation.
            self.complete &= self._generating
            self._add_function(value)
        else:
            self.complete = False
            self._words.append(["object", id(value)])

    def _add_generators(self, *values: Any) -> None:
        """Add Python functions that write machine code while numba compiles."""
        was_generating = self._generating
        self._generating = True
        self._add(values)
        self._generating = was_generating

    def _add_function(self, function: Any) -> None:
        self._words.append([function.__module__, function.__qualname__, _code(function.__code__)])
        self._add(tuple(inputs(function, lambda module: not _is_library(module))))

    def _add_class(self, kind: Any) -> None:
        self.classes.append(kind)
        self._words.append([kind.__module__, kind.__qualname__])
        if issubclass(kind, Enum):
            self._add(tuple((name, member.value) for name, member in kind.__members__.items()))
        elif issubclass(kind, tuple) and hasattr(kind, "_fields"):
            self._add((kind._fields, tuple(getattr(kind, "_field_defaults", {}).items())))
        elif issubclass(kind, types.Type):
            parts = (part for name, part in vars(kind).items() if name not in _ANNOTATIONS)
            self._add_generators(*(part for part in parts if isinstance(part, FunctionType | dict)))
        elif not issubclass(kind, BaseException):
            self.complete = False


def _in_order(setting: Any) -> Any:
    return sorted(setting) if isinstance(setting, set) else setting


def _is_library(module: Any) -> bool:
    """Whether its name says all about it, given the versions in the cache's key."""
    package = getattr(module, "__name__", "").partition(".")[0]
    file = getattr(module, "__file__", None)
    if package in sys.stdlib_module_names:  # a user's profile.py has such a name too
        return file is None or file.startswith(os.path.dirname(os.__file__))
    return package in ("numpy", "numba", "llvmlite")


def _library_name(value: Any) -> str | None:
    if isinstance(value, ModuleType):
        return value.__name__ if _is_library(value) else None
    name = getattr(value, "__name__", "")
    for home in getattr(value, "__module__", None), "numpy", "numpy.random", "random":
        module = sys.modules.get(home or "")
        if _is_library(module) and vars(module).get(name) is value:
            return f"{home}.{name}"
    return None


def _type_parts(kind: Any) -> tuple[Any, ...]:
    """A numba type's name leaves out the fields of a named tuple, and its key may hold an address."""
    if isinstance(kind, types.FunctionType):
        return kind.signature.return_type, *kind.signature.args
    if isinstance(kind, types.Omitted):
        return (kind.value,)
    return (kind.name,) if isinstance(kind, types.Record) else (kind.key,)


@lru_cache(4096)
def _code(code: CodeType) -> bytes:
    body = code.co_code, code.co_exceptiontable, code.co_names, [_constant(part) for part in code.co_consts]
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars, code.co_flags
    return hashlib.sha256(repr((body, arguments)).encode()).digest()


def _constant(value: Any) -> Any:
    if isinstance(value, CodeType):
        return _code(value)
    return sorted(map(repr, value)) if isinstance(value, frozenset) else value

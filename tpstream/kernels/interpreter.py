"""A user's kernel as plain Python, with all the user's kernels that it calls."""

from types import CellType, FunctionType, ModuleType
from typing import Any

from numba.extending import is_jitted

from ..values.code import attributes, captured, is_installed
from .jit import is_built_in


def as_python(kernel: Any) -> Any:
    """A copy, which sees its globals as they are now, just as compiled code would."""
    return _plain(kernel, None, {})


def _plain(value: Any, reader: FunctionType | None, copies: dict[Any, Any]) -> Any:
    """`reader` is the function that refers to the value."""
    if is_jitted(value) and not is_built_in(value):
        value = value.py_func
    if isinstance(value, FunctionType) and not (reader and is_installed(value.__code__.co_filename)):
        return copies.get(value) or _copy_function(value, copies)
    if reader and isinstance(value, ModuleType) and not is_installed(getattr(value, "__file__", None) or "<frozen "):
        return copies.get((value, reader)) or _copy_module(value, reader, copies)
    return value


def _copy_function(function: FunctionType, copies: dict[Any, Any]) -> FunctionType:
    code, space = function.__code__, dict(function.__globals__)
    cells = {name: CellType() for name in code.co_freevars}
    copy = copies[function] = FunctionType(code, space, None, function.__defaults__, tuple(cells.values()))
    copy.__kwdefaults__ = function.__kwdefaults__
    for name, value in captured(function).items():
        if name in cells:
            cells[name].cell_contents = _plain(value, function, copies)
        else:
            space[name] = _plain(value, function, copies)
    return copy


def _copy_module(module: ModuleType, reader: FunctionType, copies: dict[Any, Any]) -> ModuleType:
    copy = copies[module, reader] = ModuleType(module.__name__)
    vars(copy).update(vars(module))
    vars(copy).update({name: _plain(value, reader, copies) for name, value in attributes(reader, module).items()})
    return copy

"""What a function takes from outside its own body: globals, attributes of modules, closures and defaults."""

import dis
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_INSTALLED = (os.path.dirname(os.__file__) + os.sep, os.path.dirname(os.path.dirname(__file__)) + os.sep, "<frozen ")


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


@lru_cache(4096)
def _names(code: CodeType) -> tuple[list[str], list[str]]:
    """The globals that the code reads, and all its names. `dis` would add a tenth of a second to every start."""
    read: set[str] = set()
    every: set[str] = set()
    for part in nested(code):
        every.update(part.co_names)
        high_bits = 0
        for operation, low_bits in zip(part.co_code[::2], part.co_code[1::2], strict=True):
            argument = high_bits | low_bits
            if operation == _LOAD_GLOBAL:
                read.add(part.co_names[argument >> 1])  # the lowest bit is a flag
            high_bits = argument << 8 if operation == dis.EXTENDED_ARG else 0
    return sorted(read), sorted(every)


def global_names(code: CodeType) -> list[str]:
    """The globals and built-ins that the code reads."""
    return _names(code)[0]


def captured(function: FunctionType) -> dict[str, Any]:
    """The globals and the variables of enclosing functions that it reads, as far as they have a value yet."""
    code, space = function.__code__, function.__globals__
    values = {name: space[name] for name in global_names(code) if name in space}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            values[name] = cell.cell_contents
    return values


def attributes(function: FunctionType, holder: Any) -> dict[str, Any]:
    """Those attributes of a module that the function may read."""
    return {name: getattr(holder, name) for name in _names(function.__code__)[1] if hasattr(holder, name)}


def positional_defaults(function: FunctionType) -> dict[str, Any]:
    """The defaults of the parameters that are not keyword-only, from the last to the first."""
    parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
    return dict(zip(reversed(parameters), reversed(function.__defaults__ or ()), strict=False))


def inputs(function: FunctionType, opens: Callable[[ModuleType], bool]) -> list[tuple[str, Any]]:
    """All that the function takes from outside, by name. A module that `opens` accepts is replaced by its parts."""
    keyword_defaults = sorted((function.__kwdefaults__ or {}).items())
    found = [*captured(function).items(), *keyword_defaults, *positional_defaults(function).items()]
    taken = []
    opened: dict[ModuleType, str] = {}
    for name, value in found:  # grows as modules are opened
        if not (isinstance(value, ModuleType) and opens(value)):
            taken.append((name, value))
        elif value in opened:
            taken.append((name, opened[value]))
        else:
            opened[value] = name
            found += [(f"{name}.{part}", held) for part, held in attributes(function, value).items()]
    return taken


def is_installed(file: str) -> bool:
    """Whether a source file belongs to Python, to an installed package or to tpstream, and not to the user."""
    return file.startswith(_INSTALLED) or not {"site-packages", "dist-packages"}.isdisjoint(file.split(os.sep))

"""Looking into Python objects: whose they are, and what they hold."""

import dataclasses
import hashlib
import importlib.util
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache
from importlib.machinery import ModuleSpec
from types import FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ..problem import BaseProblem
from ..values.code import is_installed

_EMPTY_BY_DEFAULT = (int, float, list, set, dict)


def _is_own_spec(spec: ModuleSpec) -> bool:
    file = spec.origin if spec.has_location else next(iter(spec.submodule_search_locations or ()), None)
    return file is not None and not is_installed(file)


def is_own_module(module: ModuleType | None) -> bool:
    """Whether it is the user's. A script or a notebook has no spec."""
    spec = getattr(module, "__spec__", None)
    return spec is None or _is_own_spec(spec)


def is_own_class(kind: type) -> bool:
    """Whether it is the user's. Under a profiler or runpy, a script's classes name the tool's `__main__`."""
    return kind.__module__ == "__main__" or is_own_module(sys.modules.get(kind.__module__))


def import_own(name: str, function: FunctionType) -> ModuleType | None:
    """A module that the function imports, if it is the user's. A digest must not depend on whether it has run yet."""
    with suppress(Exception):
        name = importlib.util.resolve_name(name, function.__globals__.get("__package__"))
        spec = importlib.util.find_spec(name.partition(".")[0])
        if spec and _is_own_spec(spec):
            return importlib.import_module(name)
    return None


def is_generated(function: FunctionType) -> bool:
    """Whether a special method comes from dataclass, namedtuple or the like, and so differs between versions."""
    code, home = function.__code__, str(function.__module__)
    return "__create_fn__" in code.co_qualname or home.startswith("namedtuple_") or is_installed(code.co_filename)


def _members(value: Any, wanted: type) -> list[str]:
    """The names in its class that are of this type."""
    kind: type = type(value)
    return _class_members(kind, wanted)


@lru_cache(256)
def _class_members(kind: type, wanted: Any) -> list[str]:
    return [name for base in kind.__mro__ for name, member in vars(base).items() if isinstance(member, wanted)]


def is_cached_property(value: Any, name: str) -> bool:
    return name in _members(value, cached_property)


def unwrapped(value: Any) -> Any:
    """The function within a property, a static method, a kernel or an installed decorator."""
    if isinstance(value, property | cached_property):
        return unwrapped(value.fget if isinstance(value, property) else value.func)
    is_own = isinstance(value, FunctionType) and not is_installed(value.__code__.co_filename)
    if is_own or isinstance(value, type | ModuleType | MethodType) or not wraps(value):
        return value
    return unwrapped(value.__wrapped__)


def wraps(value: Any) -> bool:
    """Whether it has `__wrapped__`. This runs no `__getattr__`, which may answer to any name."""
    return hasattr(type(value), "__wrapped__") or "__wrapped__" in getattr(value, "__dict__", ())


def is_record(value: Any) -> bool:
    """Whether its attributes are its content."""
    if isinstance(value, type | Enum) or unwrapped(value) is not value:
        return False
    return (
        dataclasses.is_dataclass(value) or isinstance(value, Namespace | SimpleNamespace) or is_own_class(type(value))
    )


def stored(value: Any) -> dict[str, Any]:
    """Its own attributes, in slots or not."""
    slots = [name for name in _members(value, MemberDescriptorType) if hasattr(value, name)]
    return {name: getattr(value, name) for name in slots} | getattr(value, "__dict__", {})


def member_attributes(member: Enum) -> dict[str, Any]:
    """Its value and what the user has given it, without those that `enum` keeps for itself."""
    own = {name: part for name, part in vars(member).items() if not (name.startswith("_") and name.endswith("_"))}
    return own | {"value": member.value}


def hidden(value: Any) -> set[str]:
    """The attributes that a fingerprint does not cover."""
    if dataclasses.is_dataclass(value):
        return set(stored(value)) - {field.name for field in dataclasses.fields(value) if field.compare}
    if isinstance(value, BaseProblem):
        return set(stored(value)) - set(vars(value))
    return set(stored(value))


def items(value: Any) -> Any:
    """What a number, a text, an array or an ordered container holds, in a form for msgpack. None for anything else."""
    if isinstance(value, Enum):
        return [value.name, value.value]
    if isinstance(value, np.ndarray | np.generic):
        content = value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).digest()
        return [value.dtype.str, value.shape, content]
    if isinstance(value, int):
        return hex(value)
    if isinstance(value, str | bytes | float | range):
        return repr(value)
    if isinstance(value, defaultdict) and value.default_factory in _EMPTY_BY_DEFAULT:  # reading it adds keys
        return [(key, part) for key, part in value.items() if type(part) not in _EMPTY_BY_DEFAULT or part]
    if isinstance(value, Mapping | Sequence):
        parts = value.items() if isinstance(value, Mapping) else value
        return [getattr(value, "default_factory", None), *parts]
    if hasattr(type(value), "__array__"):  # a data frame, say
        labels = [getattr(value, name, None) for name in ("columns", "index")]
        return [np.asarray(value), *(list(label) for label in labels if isinstance(label, Collection))]
    return None

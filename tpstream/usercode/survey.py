"""Every variable that a problem's rules can read, with a digest of what it holds at this moment.

It starts from the rules, and follows their globals, closures and defaults, and the functions, classes and modules that
those hold. An attribute of the problem, a class or a module is reached if any reached function mentions its name.
"""

import builtins
import operator
import sys
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache, partial
from inspect import isroutine
from types import (
    BuiltinMethodType,
    CodeType,
    FunctionType,
    MappingProxyType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import Any, NamedTuple

import numpy as np

from ..problem import BaseProblem, Problem
from ..values.code import global_names, is_installed, positional_defaults
from . import objects
from .content import MOST_BYTES, Content, Seen, content_of, is_immutable
from .kinds import CACHED_FUNCTION, base_content, is_code, shows_nothing, some_results
from .libraries import FOR_OUTPUT, FORGETFUL, READ_ONLY, is_machine_code, package_of
from .syntax import REFLECTION, Syntax
from .writes import Writes

#: The methods on whose answers a proof rests. Kernels can write only to what `workspace` gives them.
_RULES = {"workspace", "root", "branch", "expand", "solution", "bound", "trivial", "optima", "guarantee", "dominance"}
#: The special methods of a problem that a search does not depend on.
_APART_FROM_THE_SEARCH = {"__init__", "__post_init__", "__new__", "__repr__", "__str__", "__eq__", "__hash__"}
_REFLECTION = REFLECTION | {"hasattr"}
#: With one of these, code can reach any variable of any module.
_ESCAPES = {"globals", "eval", "exec", "__import__"}
_ESCAPES_THROUGH_SYS = {"modules", "_getframe"}
_TABLES = (dict, list, set, deque, bytearray, np.ndarray)

#: The id of what holds a variable, and its name.
Key = tuple[int, str]


class Variable(NamedTuple):
    name: str
    value: Any
    content: Content
    #: Of a cached property: computes its value afresh.
    compute: Callable[[], Any] | None


class _Mentions(NamedTuple):
    read: frozenset[str]
    mutated_attributes: frozenset[str]
    imports: tuple[str, ...]
    writes: Writes


@lru_cache(1024)
def _mentions(code: CodeType, file: str) -> _Mentions:
    """Code objects of different files can be equal, so the file is a part of the cache's key."""
    syntax = Syntax(code)
    attributes = frozenset(name for path in syntax.mutated() for name in path[1:])
    return _Mentions(frozenset(syntax.read()), attributes, tuple(syntax.imports()), syntax.writes())


class Survey:
    """Given an `earlier` one, it stops looking at a value as soon as that proves to have grown."""

    def __init__(self, problem: BaseProblem, earlier: Mapping[Key, Variable] = MappingProxyType({})) -> None:
        self.variables: dict[Key, Variable] = {}
        #: The libraries, functions and caches through which the rules could keep state unnoticed.
        self.blind_spots: set[str] = set()
        #: The attributes that the rules' own text writes to.
        self.mutated_attributes: set[str] = set()
        self._writes = Writes.NOTHING
        self._problem, self._earlier = problem, earlier
        self._names = set(_RULES) if isinstance(problem, Problem) else {"workspace"}
        homes = {package_of(kind.__module__) for kind in type(problem).__mro__}
        #: An installed problem's own package is followed like a user's files.
        self._homes = homes - FORGETFUL
        #: What holds variables, by id. Keeping them here keeps their ids their own.
        self._holders: dict[int, Any] = {}
        #: Those of them whose attributes are taken by name.
        self._namespaces: list[Any] = []
        #: Modules, classes and loggers of libraries, on which the user may have hung a table.
        self._library_objects: list[Any] = []
        self._waiting: deque[tuple[Any, str, Any]] = deque()
        self._add_namespace(problem)
        self._add_class(type(problem))
        self._follow()

    def has_looked_for(self, key: Key) -> bool:
        """Whether this variable would be in the survey, had it existed."""
        holder, name = key
        return holder in self._holders and self._is_read(name)

    def shows_no_write(self) -> bool:
        """Whether the rules' text rules out that they write to any of the variables."""
        variables = self.variables.values()
        if self._writes is Writes.ANYTHING or self._uses_reflection:
            return False
        if any(variable.content.seen is not Seen.WHOLE for variable in variables):
            return False
        cached_properties = {variable.name for variable in variables if isinstance(variable.value, cached_property)}
        filled = {variable.name for variable in variables if variable.compute}
        if cached_properties - filled:  # their values are yet to be seen
            return False
        if self._writes is Writes.NOTHING:
            return True
        return all(is_code(variable.value) or is_immutable(variable.value) for variable in variables)

    @property
    def _uses_reflection(self) -> bool:
        return not _REFLECTION.isdisjoint(self._names)

    def content_of(self, value: Any, most_bytes: int = MOST_BYTES) -> Content:
        return content_of(value, self._describe, most_bytes)

    def _follow(self) -> None:
        while True:
            for holder in self._namespaces:
                self._queue_attributes(holder)
            for holder in self._library_objects:
                self._queue_tables(holder)
            if not self._waiting:
                return
            while self._waiting:
                self._add_variable(*self._waiting.popleft())

    def _is_read(self, name: str) -> bool:
        return name in self._names or self._uses_reflection

    def _queue_attributes(self, holder: Any) -> None:
        attributes = vars(holder) if isinstance(holder, type | ModuleType | FunctionType) else objects.stored(holder)
        for name, value in list(attributes.items()):
            if (id(holder), name) not in self.variables and self._is_reached(holder, name, value):
                self._waiting.append((holder, name, value))

    def _queue_tables(self, holder: Any) -> None:
        attributes = getattr(holder, "__dict__", {})
        for name in self._names:
            value = attributes.get(name)
            is_table = isinstance(value, _TABLES) or (value is not None and self._is_own(type(value).__module__))
            if is_table and not name.startswith("__") and (id(holder), name) not in self.variables:
                self._waiting.append((holder, name, value))

    def _is_reached(self, holder: Any, name: str, value: Any) -> bool:
        if not name.startswith("__"):
            return self._is_read(name) and name != "_abc_impl"
        if not isinstance(value, FunctionType | staticmethod | classmethod):
            return name in self._names and isinstance(value, _TABLES)  # as in `self.__seen__`
        if name.startswith("__annotate"):
            return False
        # Python calls a special method, or a module's `__getattr__`, though no code mentions it.
        is_the_problems = isinstance(holder, type) and isinstance(self._problem, holder)
        return not (is_the_problems and name in _APART_FROM_THE_SEARCH)

    def _add_variable(self, holder: Any, name: str, value: Any) -> None:
        key = id(holder), name
        if key in self.variables:
            return
        self._holders[id(holder)] = holder
        if before := self._earlier.get(key):
            content = content_of(value, self._describe, before.content.size, before.content.has_cycles)
        else:
            content = self.content_of(value)
        compute = None
        if objects.is_cached_property(holder, name):
            compute = partial(getattr(type(holder), name).func, holder)
        self.variables[key] = Variable(name, value, content, compute)

    def _add_namespace(self, holder: Any) -> bool:
        """Returns whether it is new."""
        if id(holder) in self._holders:
            return False
        self._holders[id(holder)] = holder
        self._namespaces.append(holder)
        return True

    def _add_library_object(self, holder: Any) -> None:
        if id(holder) not in self._holders:
            self._holders[id(holder)] = holder
            self._library_objects.append(holder)

    def _is_own(self, module: str | None) -> bool:
        if module in ("__main__", "builtins", None):
            return module == "__main__"
        return self._is_own_module(str(module), sys.modules.get(str(module)))

    def _is_own_module(self, name: str, module: ModuleType | None) -> bool:
        """Whether it is the user's, and can be looked into."""
        is_users = package_of(name) in self._homes or objects.is_own_module(module)
        return is_users and not is_machine_code(name, module)

    def _add_library(self, module: str | None) -> None:
        package = package_of(module)
        if package not in FORGETFUL | FOR_OUTPUT:
            self.blind_spots.add(package)
        elif package not in READ_ONLY:
            self._writes = max(self._writes, Writes.CONTAINERS)

    def _add_class(self, kind: type) -> None:
        for base in kind.__mro__:
            if not self._is_own(base.__module__):
                self._add_library(base.__module__)
                self._add_library_object(base)
            elif self._add_namespace(base):
                if issubclass(base, Enum):
                    self._waiting.append((base, base.__name__, tuple(base.__members__.values())))
                if self._is_own(type(base).__module__):  # a metaclass may hold the one instance, as of a singleton
                    self._add_class(type(base))

    def _add_module(self, module: ModuleType) -> None:
        if self._is_own_module(module.__name__, module):
            self._add_namespace(module)
        else:
            self._add_library(module.__name__)
            self._add_library_object(module)

    def _add_function(self, function: FunctionType) -> None:
        code, space = function.__code__, function.__globals__
        if is_installed(code.co_filename) and package_of(space.get("__name__")) not in self._homes:
            self._add_library(space.get("__name__"))
            for name in {"__wrapped__", "registry"} & vars(function).keys():  # the user's code within a decorator
                self._waiting.append((function, name, vars(function)[name]))
        elif self._add_namespace(function):
            self._add_body(function)

    def _add_body(self, function: FunctionType) -> None:
        code = function.__code__
        mentions = _mentions(code, code.co_filename)
        self._names |= mentions.read
        self.mutated_attributes |= mentions.mutated_attributes
        if is_installed(code.co_filename) or not objects.is_generated(function):  # by dataclass, say
            self._writes = max(self._writes, mentions.writes)
        self._queue_globals(function, mentions.read)
        self._note_escapes(mentions.read)
        self._queue_closure(function, mentions.read)
        defaults = positional_defaults(function) | (function.__kwdefaults__ or {})
        self._waiting += ((function, name, value) for name, value in defaults.items())
        for name in mentions.imports:
            if module := objects.import_own(name, function) or sys.modules.get(name):
                self._add_module(module)
            elif "." not in name:
                self._add_library(name)

    def _queue_globals(self, function: FunctionType, read: frozenset[str]) -> None:
        space = function.__globals__
        self._holders[id(space)] = space
        for name in read.intersection(global_names(function.__code__)):
            if name in space:
                self._waiting.append((space, name, space[name]))
            elif name in _ESCAPES:
                self.blind_spots.add(f"{name}()")
            elif hasattr(builtins, name):
                self._waiting.append((vars(builtins), name, getattr(builtins, name)))

    def _note_escapes(self, read: frozenset[str]) -> None:
        if "cache_info" in read:  # its hits tell which states have been seen
            self.blind_spots.add("cache_info()")
        if "__subclasses__" in read:
            self.blind_spots.add("__subclasses__()")
        if "sys" in read:
            self.blind_spots |= {f"sys.{name}" for name in read & _ESCAPES_THROUGH_SYS}

    def _queue_closure(self, function: FunctionType, read: frozenset[str]) -> None:
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if name in read:
                self._holders[id(cell)] = cell
                with suppress(ValueError):  # it has no value yet
                    self._waiting.append((cell, name, cell.cell_contents))

    def _describe(self, value: Any) -> list[Any] | None:
        """The parts that stand for an object in a digest. Code stands for itself, and is followed."""
        if isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, ModuleType):
            self._add_module(value)
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, np.ndarray) and value.nbytes > MOST_BYTES // 2 and is_immutable(value):
            return [value.shape, value.__array_interface__["data"][0]]  # a view of it may be made anew each time
        elif package_of(type(value).__module__) in FOR_OUTPUT:
            self._add_library_object(value)
        elif isinstance(value, Enum):
            return [type(value), objects.member_attributes(value)]
        elif value is not self._problem and not shows_nothing(value):
            if self._is_own(type(value).__module__):
                return self._describe_own_object(value)
            return self._describe_library_object(value)
        return [id(value)]

    def _describe_own_object(self, value: Any) -> list[Any] | None:
        """Its cached properties are variables of their own, and its own way of being pickled may leave out a table."""
        attributes = objects.stored(value)
        cached = [name for name in attributes if objects.is_cached_property(value, name)]
        for name in cached:
            self._waiting.append((value, name, attributes.pop(name)))
        return [type(value), attributes, base_content(value)]

    def _look_at_results(self, cached_function: Any) -> None:
        """They cannot be watched, since the cache grows harmlessly. A list or an array is likely to be data."""
        mutable = [result for result in some_results(cached_function) if not is_immutable(result)]
        if not all(isinstance(result, list | np.ndarray) for result in mutable):
            raise TypeError("a cached function may hand out a table")
        if mutable:
            self.blind_spots.add(f"what {cached_function.__wrapped__.__name__}() has cached")

    def _describe_library_object(self, value: Any) -> list[Any] | None:
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, BuiltinMethodType | MethodWrapperType):
            if not isinstance(value.__self__, ModuleType | type):  # as after `mark = seen.add`
                self._writes = Writes.ANYTHING
            return [value.__name__, value.__self__]  # which is the module of a built-in function
        if isinstance(value, cached_property):
            return []  # what counts is the value that it gives
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, MappingProxyType):
            return [dict(value)]
        if isinstance(value, Iterator):
            raise TypeError("an iterator changes as it is read")
        if isinstance(value, operator.attrgetter | operator.methodcaller):
            self._names.add("getattr")
        if isinstance(value, CACHED_FUNCTION):
            self._look_at_results(value)
        if isinstance(value, MethodDescriptorType | WrapperDescriptorType):  # such as dict.setdefault
            self._writes = Writes.ANYTHING
        is_routine = isroutine(value) and not isinstance(value, staticmethod | classmethod | CACHED_FUNCTION)
        self._add_library(getattr(value if is_routine else type(value), "__module__", None))
        return [value.__wrapped__] if objects.wraps(value) else None

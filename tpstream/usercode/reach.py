"""Digests of the user's code and data that a problem's methods can reach.

An attribute is reached if any reached function mentions its name. What those functions write to is scratch space, such
as a memo or a counter, and is left out.
"""

import hashlib
import sys
from collections import deque
from collections.abc import Collection, Iterable, Set
from contextlib import suppress
from enum import Enum
from functools import partial, partialmethod
from types import FunctionType, MethodType, ModuleType
from typing import Any

import msgpack

from ..compiled import CompiledProblem
from ..problem import BaseProblem, Problem
from ..values.code import attributes, inputs, is_installed
from . import objects
from .objects import is_cached_property, is_generated, is_own_class, is_own_module, is_record
from .syntax import REFLECTION, Syntax

_HOOKS = {"value", *(name for kind in (Problem, CompiledProblem) for name in dir(kind) if not name.startswith("_"))}
_WITHOUT_EFFECT_ON_A_PROOF = {"fingerprint", "default_select", "jit"}
_INITIALISERS = {"__init__", "__post_init__", "__new__"}
_FOR_DISPLAY = {"__repr__", "__str__", "__format__", "__annotate__", "__annotate_func__"}


class Reach:
    """`code` and `data` give each name its digests, of which one must match for it to count as unchanged."""

    def __init__(self, problem: BaseProblem) -> None:
        self.code: dict[str, list[str]] = {}
        #: The problem's attributes, as far as its default fingerprint leaves them out.
        self.data: dict[str, list[str]] = {}
        self._problem = problem
        #: The names that the reached functions mention.
        self._names = _HOOKS - _WITHOUT_EFFECT_ON_A_PROOF
        #: Classes and objects whose attributes are taken by name: the label, and the names taken so far.
        self._holders: dict[int, tuple[Any, str, set[str]]] = {}
        #: Still to be looked into: functions with their labels, and values with their owners' labels and their names.
        self._functions: deque[tuple[str, FunctionType]] = deque()
        self._values: deque[tuple[str, str, Any]] = deque()
        #: By the id of a function: its key in `code`.
        self._labels: dict[int, str] = {}
        #: Ids of containers, names of variables, and attributes with the name of their class.
        self._scratch: set[int | str | tuple[str, str]] = set()
        self._digests: dict[int, tuple[Any, str]] = {id(problem): (problem, "the problem")}
        #: Whether the attribute being digested holds anything that the default fingerprint leaves out.
        self._met_hidden = False
        self._add_class(type(problem))
        self._follow()

    def _follow(self) -> None:
        """Functions come before values, since they show which values are scratch."""
        taken = set()
        while True:
            self._follow_functions()
            waiting = [name for name in self._attributes(self._problem) if name not in taken and self._is_read(name)]
            if self._values:
                self._add_value(*self._values.popleft())
            elif waiting:
                taken.add(waiting[0])
                self._add_attribute(waiting[0])
            else:
                return

    def _follow_functions(self) -> None:
        while True:
            for holder, label, taken in list(self._holders.values()):
                for name, member in self._members(holder).items():
                    if name not in taken:
                        taken.add(name)
                        self._queue(label, name, member)
            if not self._functions:
                return
            self._add_function(*self._functions.popleft())

    def _is_read(self, name: str) -> bool:
        return name in self._names or not REFLECTION.isdisjoint(self._names)

    def _queue(self, owner: str, name: str, value: Any) -> None:
        function = objects.unwrapped(value)
        if isinstance(function, FunctionType):
            self._label(function)
        self._values.append((owner, name, value))

    def _add_value(self, owner: str, name: str, value: Any) -> None:
        if not self._scratch.isdisjoint([id(value), name, (owner, name)]):
            return
        # Of a record such as parsed options, which may hold the budget too, only the attributes that are read count.
        if is_record(value) and value is not self._problem and not isinstance(value, Collection):
            self._add_class(type(value))
            self._holders.setdefault(id(value), (value, type(value).__qualname__, set()))
            value = type(value)
        _enter(self.code, f"{owner}: {name}", [self._digest(value)])

    def _add_attribute(self, name: str) -> None:
        self._met_hidden = name in objects.hidden(self._problem)
        content = self._digest(getattr(self._problem, name))
        if self._met_hidden:
            self.data[name] = [content]

    def _label(self, function: FunctionType) -> str:
        """The name that stands for a function in digests. A new one is queued, unless it is a library's."""
        if id(function) not in self._labels:
            if is_installed(function.__code__.co_filename) and not self._is_method(function):
                return function.__name__
            label = _enter(self.code, function.__code__.co_qualname, [])
            self._labels[id(function)] = label
            self._functions.append((label, function))
        return self._labels[id(function)]

    def _is_method(self, function: FunctionType) -> bool:
        """Whether it is the problem's own. Installed code does not count, but it shows which attributes do."""
        homes = {(kind.__module__, kind.__qualname__) for kind in type(self._problem).__mro__}
        return (function.__module__, function.__qualname__.rpartition(".")[0]) in homes

    def _add_function(self, label: str, function: FunctionType) -> None:
        syntax = Syntax(function.__code__)
        taken = dict(inputs(function, is_own_module))
        self._names |= syntax.names()
        self._scratch |= syntax.rebound()
        for path in syntax.mutated():
            self._add_scratch(function, path, taken)
        if is_installed(function.__code__.co_filename):
            del self.code[label]
            return
        self.code[label] = syntax.digests
        for name in syntax.imports():
            if module := objects.import_own(name, function):
                taken |= {f"{name}.{part}": value for part, value in attributes(function, module).items()}
        for name, value in taken.items():
            if not name.startswith("__"):  # __file__ and __name__ depend on how the file is run
                self._queue(label, name, value)

    def _add_scratch(self, function: FunctionType, path: list[str], taken: dict[str, Any]) -> None:
        """Note that the function writes to this path. `taken` is what it takes from outside."""
        code = function.__code__
        root, *rest = path
        dotted = ".".join(path)
        if dotted in taken:  # a global, or a variable of a module
            target = taken[dotted]
            if isinstance(target, Collection) and not isinstance(target, str | tuple):
                self._scratch.add(id(target))
            elif rest:
                self._scratch.add(dotted)
        elif rest and root in taken:  # an attribute of a global object or class
            kind = taken[root] if isinstance(taken[root], type) else type(taken[root])
            self._scratch.add((kind.__qualname__, rest[0]))
        elif rest and root in code.co_varnames[:1] and code.co_name not in _INITIALISERS:  # an attribute of self
            self._scratch.add((code.co_qualname.rpartition(".")[0], rest[0]))

    def _add_class(self, kind: type) -> None:
        for base in kind.__mro__:
            ours = base.__module__.partition(".")[0] in ("tpstream", *sys.stdlib_module_names)
            if is_own_class(base) or (isinstance(self._problem, base) and not ours):
                self._holders.setdefault(id(base), (base, base.__qualname__, set()))

    def _members(self, holder: Any) -> dict[str, Any]:
        """The members that are reached. The problem's initialisers are not: its attributes show what they did."""
        if not isinstance(holder, type):
            return {name: value for name, value in self._attributes(holder).items() if self._is_read(name)}
        shadowed: set[str] = set()
        skipped = _FOR_DISPLAY
        if isinstance(self._problem, holder):
            shadowed = set(objects.stored(self._problem))
            skipped = _FOR_DISPLAY | _INITIALISERS | _WITHOUT_EFFECT_ON_A_PROOF

        def counts(name: str, member: Any) -> bool:
            function = objects.unwrapped(member)
            if isinstance(function, FunctionType):
                return not is_generated(function) if name.startswith("__") else self._is_read(name)
            is_constant = not hasattr(type(member), "__get__")
            internal = name.startswith(("__", "_abc_")) or issubclass(holder, Enum)
            return is_constant and not internal and name not in shadowed and self._is_read(name)

        return {name: part for name, part in sorted(vars(holder).items()) if name not in skipped and counts(name, part)}

    def _attributes(self, value: Any) -> dict[str, Any]:
        kinds = [kind.__qualname__ for kind in type(value).__mro__]
        return {
            name: part
            for name, part in sorted(objects.stored(value).items())
            if not (name.startswith("__") or is_cached_property(value, name))
            and self._scratch.isdisjoint((kind, name) for kind in kinds)
        }

    def _digest(self, value: Any) -> str:
        if id(value) not in self._digests:
            self._digests[id(value)] = value, "itself"  # for a value that contains itself
            with suppress(ValueError, RecursionError):  # too deep to see into
                content = self._content(value) if type(value) not in (list, dict) else value
                packed = msgpack.packb(content, default=self._part, strict_types=True, unicode_errors="surrogatepass")
                self._digests[id(value)] = value, hashlib.sha256(packed).hexdigest()[:16]
        return self._digests[id(value)][1]

    def _part(self, value: Any) -> Any:
        return list(value) if type(value) is tuple else self._digest(value)

    def _content(self, value: Any) -> Any:
        """What msgpack can pack of it, one level deep."""
        if isinstance(value, type):
            self._add_class(value)
            members = {name: member.value for name, member in getattr(value, "__members__", {}).items()}
            return [value.__name__, members, getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})]
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, partial | partialmethod):
            return [value.func, value.args, value.keywords]
        function = objects.unwrapped(value)
        if isinstance(function, FunctionType):
            return self._label(function)
        if isinstance(function, MethodType):
            return [function]
        if is_own_class(type(value)) and id(type(value)) not in self._holders:
            self._add_class(type(value))
            self._follow_functions()
        if is_record(value):
            held = self._attributes(value)
            self._met_hidden |= not objects.hidden(value).isdisjoint(held)
            return [type(value).__name__, held, self._items(value)]
        content = self._items(value)
        if content is not None:
            return content
        if type(value).__module__.partition(".")[0] in sys.stdlib_module_names:
            compares_by_value = any("__eq__" in vars(kind) for kind in type(value).__mro__[:-1])
            if compares_by_value and " at 0x" not in repr(value):  # a path or a date, say
                return repr(value)
        elif isinstance(value, Iterable):  # a graph or a sparse matrix, say
            return self._attributes(value)
        return getattr(value, "__name__", type(value).__name__)  # a logger or a lock, say

    def _items(self, value: Any) -> Any:
        return sorted(map(self._digest, value)) if isinstance(value, Set) else objects.items(value)


def _enter(entries: dict[str, list[str]], name: str, digests: list[str]) -> str:
    """Add an entry, with primes after its name until that is new. Returns the name."""
    while name in entries:
        name += "'"
    entries[name] = digests
    return name

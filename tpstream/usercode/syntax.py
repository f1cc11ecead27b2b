"""What one function's own text says: its digests, and what it writes to and imports."""

import ast
import dis
import linecache
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

from ..system.quiet import ignoring_warnings
from ..values.code import nested
from ..values.codec import digest
from .writes import Writes, writes_of

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
#: With one of these names in the code, any attribute may be read.
REFLECTION = {"getattr", "vars", "__dict__", "attrgetter", "methodcaller", "asdict", "astuple", "fields"}
_WITHOUT_EFFECT = {"annotation", "returns", "type_comment", "type_params", "decorator_list", "kind", "ctx"}
_PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "RESUME", "NOT_TAKEN"}
_MUTATORS = {"append", "appendleft", "add", "extend", "insert", "update", "clear", "remove", "discard", "fill"}
_MUTATORS_WITH_RESULT = {"setdefault", "pop", "popitem"}


class Syntax:
    def __init__(self, code: CodeType) -> None:
        linecache.checkcache(code.co_filename)
        nodes, compiled = _parsed("".join(linecache.getlines(code.co_filename)))
        instructions = _instructions(code)
        self._code = code
        #: Several if lambdas share its line, and none if there is no source.
        self._nodes = nodes.get((code.co_name, code.co_firstlineno), [])
        #: Two functions are the same if they share one. The first holds within a version of Python, and the second
        #: across them. It is left out if the file is gone, or has been edited since it was imported.
        self.digests = [instructions]
        rivals = [other for other in compiled if _place(other) == _place(code)]
        if len(self._nodes) == len(rivals) == 1 and _instructions(rivals[0]) == instructions:
            self.digests.append(digest(_tree(self._nodes[0]))[:16])

    def _walk(self) -> Iterator[ast.AST]:
        return (part for node in self._nodes for part in ast.walk(node))

    @property
    def _is_as_imported(self) -> bool:
        """Whether its source is at hand, and gives the code that runs."""
        return len(self.digests) > 1

    def writes(self) -> Writes:
        """What it only writes to is not looked into, so the methods of that could do anything."""
        is_followed = self._is_as_imported and self.read() >= self.names() | set(self._code.co_freevars)
        return writes_of(self._walk()) if is_followed else Writes.ANYTHING

    def names(self) -> set[str]:
        """Those of globals and attributes."""
        return {name for part in nested(self._code) for name in part.co_names}

    def read(self) -> set[str]:
        """Its names and those of its closure, but for what it only counts up, assigns to or appends to."""
        names = self.names() | set(self._code.co_freevars)
        if not self._is_as_imported or any(
            isinstance(node, ast.Try) for node in self._walk()
        ):  # an error may be an answer
            return names
        written = {part for node in self._walk() for target in _written_blindly(node) for part in _chain(target)}
        spellings = {node: _spelling(node) for node in self._walk() if isinstance(node, ast.Name | ast.Attribute)}
        read = {name for node, name in spellings.items() if node not in written}
        return names - (set(spellings.values()) - read)

    def imports(self) -> Iterator[str]:
        """The modules that it imports within its body; a relative one has its dots."""
        for part in nested(self._code):
            steps = [step for step in dis.get_instructions(part) if step.opname not in _PADDING]
            for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
                if step.opname == "IMPORT_NAME":
                    yield (module := "." * level.argval + step.argval)
                    yield from (f"{module}{'.' * bool(step.argval)}{name}" for name in names.argval or ())

    def rebound(self) -> set[str]:
        """The variables outside it that it assigns to."""
        stores = (i for part in nested(self._code) for i in dis.get_instructions(part) if i.opname.startswith("STORE_"))
        return {i.argval for i in stores if i.opname == "STORE_GLOBAL" or i.argval in self._code.co_freevars}

    def mutated(self) -> Iterator[list[str]]:
        """What it changes in place or sets, each as a path such as ["self", "memo"]. It needs the source."""
        stores = Counter(node.id for node in self._walk() if isinstance(node, ast.Name) and type(node.ctx) is ast.Store)
        aliases = {
            target.id: _path(node.value)
            for node in self._walk()
            if isinstance(node, ast.Assign) and not any(isinstance(n, ast.Subscript) for n in ast.walk(node.value))
            for target in node.targets
            if isinstance(target, ast.Name) and stores[target.id] == 1  # after x = x[:], it is a copy
        }
        for path in filter(None, map(_target, self._walk())):
            yield (aliases.get(path[0]) or path[:1]) + path[1:]


def _written_blindly(node: ast.AST) -> list[ast.expr]:
    """What a statement writes to without learning anything from it."""
    match node:
        case ast.AugAssign(target):
            return [target]
        case ast.Assign(targets):
            return targets
        case ast.Expr(ast.Call(ast.Attribute(owner, "append" | "extend" | "add"))):
            return [owner]
    return []


def _chain(node: ast.expr) -> Iterator[ast.expr]:
    """Of `self.calls[kind]`: that, `self.calls` and `self`."""
    yield node
    if isinstance(node, ast.Attribute | ast.Subscript):
        yield from _chain(node.value)


def _spelling(node: ast.Name | ast.Attribute) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr


def _target(node: ast.AST) -> list[str]:
    match node:
        case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store() | ast.Del()):
            return _path(node)
        case ast.Expr(ast.Call(ast.Attribute(owner, method))) if method in _MUTATORS:
            return _path(owner)
        case ast.Call(ast.Attribute(owner, "setdefault"), [ast.Constant(str(name)), *_]) if _is_dict_of(owner):
            return [*_path(owner), name]
        case ast.Call(ast.Attribute(owner, method)) if method in _MUTATORS_WITH_RESULT:
            return _path(owner)
        case ast.Call(ast.Name("setattr") | ast.Attribute(_, "__setattr__"), [owner, ast.Constant(str(name)), _]):
            return [*_path(owner), name]
    return []


def _is_dict_of(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and node.attr == "__dict__"


def _path(node: ast.AST) -> list[str]:
    match node:
        case ast.Name(name):
            return [name]
        case ast.Subscript(owner, ast.Constant(str(name))) if _is_dict_of(owner):
            return [*_path(owner), name]
        case ast.Subscript(owner) | ast.Attribute(owner, "__dict__"):
            return _path(owner)
        case ast.Attribute(owner, name) if path := _path(owner):
            return [*path, name]
    return []


def _place(code: CodeType) -> tuple[str, int]:
    return code.co_name, code.co_firstlineno


@lru_cache(16)
def _parsed(source: str) -> tuple[dict[tuple[str, int], list[Definition]], list[CodeType]]:
    """A file's functions by name and first line, and the code that it compiles to."""
    try:
        with ignoring_warnings():  # its import has given them already
            tree = ast.parse(source)
            compiled = compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return {}, []
    nodes: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, Definition):
            first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
            nodes.setdefault((getattr(node, "name", "<lambda>"), first), []).append(node)
    return nodes, list(nested(compiled))


def _tree(node: Any) -> Any:
    """Without docstrings and annotations, nor the empty fields that versions of Python add."""
    if isinstance(node, list):
        return [_tree(part) for part in node if not (isinstance(part, ast.Expr) and type(part.value) is ast.Constant)]
    if isinstance(node, ast.AnnAssign):
        return _tree(ast.Assign([node.target], node.value)) if node.value else None
    if not isinstance(node, ast.AST):
        return repr(node)
    parts = {name: _tree(part) for name, part in ast.iter_fields(node) if name not in _WITHOUT_EFFECT and part != []}
    return [type(node).__name__, sorted(parts.items())]


def _instructions(code: CodeType) -> str:
    """Without what layout, docstrings and imports elsewhere in the file can change."""
    kept = [instruction for instruction in dis.get_instructions(code) if instruction.opname not in _PADDING]
    offsets = [instruction.offset for instruction in kept]

    def argument(instruction: dis.Instruction) -> Any:
        value = instruction.argval
        if instruction.opcode in dis.hasjrel:
            return bisect_left(offsets, value)
        if isinstance(value, CodeType):
            return _instructions(value)
        if instruction.opname == "KW_NAMES":
            return code.co_consts[instruction.arg or 0]
        return sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)

    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return digest([parameters, [(i.opname.replace("METHOD", "ATTR"), argument(i)) for i in kept]])[:16]

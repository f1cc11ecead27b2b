"""What one function's own text says: its digests, and what it reads, writes to and imports."""

import ast
import dis
import linecache
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType

from ..system.quiet import ignoring_warnings
from ..values.code import nested
from .digests import bytecode_digest, significant_instructions, syntax_digest
from .writes import Writes, writes_of

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
#: With one of these names in the code, any attribute may be read.
REFLECTION = {"getattr", "vars", "__dict__", "attrgetter", "methodcaller", "asdict", "astuple", "fields"}
_MUTATORS = {"append", "appendleft", "add", "extend", "insert", "update", "clear", "remove", "discard", "fill"}
_MUTATORS_WITH_RESULT = {"setdefault", "pop", "popitem"}


class Syntax:
    def __init__(self, code: CodeType) -> None:
        linecache.checkcache(code.co_filename)
        nodes, compiled = _parsed("".join(linecache.getlines(code.co_filename)))
        instructions = bytecode_digest(code)
        self._code = code
        #: Several if lambdas share its line, and none if there is no source.
        self._nodes = nodes.get((code.co_name, code.co_firstlineno), [])
        #: Two functions are the same if they share one. The first holds within a version of Python, and the second
        #: across them. It is left out if the file is gone, or has been edited since it was imported.
        self.digests = [instructions]
        recompiled = [other for other in compiled if _place(other) == _place(code)]
        if len(self._nodes) == len(recompiled) == 1 and bytecode_digest(recompiled[0]) == instructions:
            self.digests.append(syntax_digest(self._nodes[0]))

    def _walk(self) -> Iterator[ast.AST]:
        return (part for node in self._nodes for part in ast.walk(node))

    @property
    def _is_as_imported(self) -> bool:
        """Whether its source is at hand, and gives the code that runs."""
        return len(self.digests) > 1

    def writes(self) -> Writes:
        """What the function may write to."""
        # What it only writes to is not looked into, so the methods of that could do anything.
        is_followed = self._is_as_imported and self.read() >= self._all_names()
        return writes_of(self._walk()) if is_followed else Writes.ANYTHING

    def _all_names(self) -> set[str]:
        return self.names() | set(self._code.co_freevars)

    def names(self) -> set[str]:
        """The names of the globals and attributes that it mentions."""
        return {name for part in nested(self._code) for name in part.co_names}

    def read(self) -> set[str]:
        """Its names and those of its closure, but for what it only counts up, assigns to or appends to."""
        names = self._all_names()
        if not self._is_as_imported:
            return names
        if any(isinstance(node, ast.Try) for node in self._walk()):  # a write that fails may tell it something
            return names
        written = {part for node in self._walk() for target in _written_blindly(node) for part in _chain(target)}
        spellings = {node: _spelling(node) for node in self._walk() if isinstance(node, ast.Name | ast.Attribute)}
        read = {name for node, name in spellings.items() if node not in written}
        return names - (set(spellings.values()) - read)

    def imports(self) -> Iterator[str]:
        """The modules that it imports within its body; a relative one has its dots."""
        for part in nested(self._code):
            steps = significant_instructions(part)
            # An import follows two constants: its number of leading dots, and the names after `import` in a `from`.
            for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
                if step.opname != "IMPORT_NAME":
                    continue
                module = "." * level.argval + step.argval
                yield module
                prefix = f"{module}." if step.argval else module
                yield from (f"{prefix}{name}" for name in names.argval or ())

    def rebound(self) -> set[str]:
        """The variables outside it that it assigns to."""
        instructions = (step for part in nested(self._code) for step in dis.get_instructions(part))
        stores = (step for step in instructions if step.opname.startswith("STORE_"))
        return {
            step.argval for step in stores if step.opname == "STORE_GLOBAL" or step.argval in self._code.co_freevars
        }

    def mutated(self) -> Iterator[list[str]]:
        """What it changes in place or sets, each as a path such as ["self", "memo"]. It needs the source."""
        aliases = self._aliases()
        for node in self._walk():
            path = _target(node)
            if path:
                root = aliases.get(path[0]) or path[:1]
                yield root + path[1:]

    def _aliases(self) -> dict[str, list[str]]:
        """The path that each local name stands for, as after `memo = self.memo`."""
        stores = Counter(node.id for node in self._walk() if isinstance(node, ast.Name) and type(node.ctx) is ast.Store)
        aliases = {}
        for node in self._walk():
            if not isinstance(node, ast.Assign):
                continue
            if any(isinstance(part, ast.Subscript) for part in ast.walk(node.value)):
                continue
            for target in node.targets:
                if isinstance(target, ast.Name) and stores[target.id] == 1:  # after x = x[:], it is a copy
                    aliases[target.id] = _path(node.value)
        return aliases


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
    """The path of what this node changes. Empty if it changes nothing."""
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
    """The names in a chain of attributes, without its subscripts. Empty if it does not start from a name."""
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

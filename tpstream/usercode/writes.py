"""What a function's text shows about its power to write to anything but the values that it makes itself."""

import ast
from collections.abc import Iterable
from enum import IntEnum

#: The methods by which a list, a dict or a set changes itself.
_MUTATORS = {"add", "append", "clear", "discard", "extend", "insert", "pop", "popitem", "remove", "reverse", "sort"}
_MUTATORS |= {"setdefault", "update", "difference_update", "intersection_update", "symmetric_difference_update"}
_SETTERS = {"setattr", "delattr"}
_MAKERS = {"list", "dict", "set", "sorted", "len", "int", "float"}
_NEW_VALUES = (ast.Constant, ast.List, ast.Dict, ast.Set, ast.ListComp, ast.DictComp, ast.SetComp, ast.BinOp)


class Writes(IntEnum):
    NOTHING = 0
    #: It could write to a list, a dict or the like, if it were to reach one.
    CONTAINERS = 1
    ANYTHING = 2


def writes_of(nodes: Iterable[ast.AST]) -> Writes:
    """What a function may write to, given all its nodes. In doubt, it errs towards more."""
    nodes = list(nodes)
    own = _own_values(nodes)
    return max((_writes_of(node, own) for node in nodes), default=Writes.ANYTHING)


def _own_values(nodes: list[ast.AST]) -> set[str]:
    """The local names that only ever stand for a value made on the spot."""
    harmless = {node.target for node in nodes if isinstance(node, ast.AugAssign)}
    made = {target for node in nodes if isinstance(node, ast.Assign) and _is_new(node.value) for target in node.targets}
    stores = [node for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    others = {node.id for node in stores if node not in made | harmless}
    others |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    others |= {node.name for node in nodes if isinstance(node, ast.MatchAs) and node.name}
    return {node.id for node in stores if node in made} - others


def _is_new(value: ast.expr) -> bool:
    match value:
        case ast.Call(ast.Name(name)):
            return name in _MAKERS
    return isinstance(value, _NEW_VALUES)


def _writes_of(node: ast.AST, own: set[str]) -> Writes:
    def into(owner: ast.expr) -> Writes:
        return Writes.NOTHING if isinstance(owner, ast.Name) and owner.id in own else Writes.CONTAINERS

    match node:
        case ast.Global() | ast.Nonlocal() | ast.Attribute(ctx=ast.Store() | ast.Del()):
            return Writes.ANYTHING
        case ast.Name(name) if name in _SETTERS:
            return Writes.ANYTHING
        case ast.Attribute(_, name) if name.startswith("__"):
            return Writes.ANYTHING
        case ast.Subscript(owner, ctx=ast.Store() | ast.Del()) | ast.AugAssign(ast.Name() as owner):
            return into(owner)
        case ast.Attribute(owner, name) if name in _MUTATORS:
            return into(owner)
    return Writes.NOTHING

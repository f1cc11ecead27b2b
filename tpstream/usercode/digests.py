"""Two digests of a function, which comments, docstrings and layout do not change."""

import ast
import dis
from bisect import bisect_left
from types import CodeType
from typing import Any

from ..values.codec import digest

_WITHOUT_EFFECT = {"annotation", "returns", "type_comment", "type_params", "decorator_list", "kind", "ctx"}
_PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "RESUME", "NOT_TAKEN"}


def syntax_digest(definition: ast.AST) -> str:
    """A digest of the syntax tree. It holds across versions of Python."""
    return digest(_tree(definition))[:16]


def _tree(node: Any) -> Any:
    """The tree as lists, without docstrings, annotations and the empty fields that versions of Python add."""
    if isinstance(node, list):
        return [_tree(part) for part in node if not _is_bare_constant(part)]
    if isinstance(node, ast.AnnAssign):
        return _tree(ast.Assign([node.target], node.value)) if node.value else None
    if not isinstance(node, ast.AST):
        return repr(node)
    parts = {name: _tree(part) for name, part in ast.iter_fields(node) if name not in _WITHOUT_EFFECT and part != []}
    return [type(node).__name__, sorted(parts.items())]


def _is_bare_constant(node: Any) -> bool:
    return isinstance(node, ast.Expr) and type(node.value) is ast.Constant


def significant_instructions(code: CodeType) -> list[dis.Instruction]:
    """The instructions, without those that layout or imports elsewhere in the file can add."""
    return [instruction for instruction in dis.get_instructions(code) if instruction.opname not in _PADDING]


def bytecode_digest(code: CodeType) -> str:
    """A digest of the instructions. It needs no source, but holds only within a version of Python."""
    instructions = significant_instructions(code)
    offsets = [instruction.offset for instruction in instructions]

    def argument(instruction: dis.Instruction) -> Any:
        value = instruction.argval
        if instruction.opcode in dis.hasjrel:
            return bisect_left(offsets, value)
        if isinstance(value, CodeType):
            return bytecode_digest(value)
        if instruction.opname == "KW_NAMES":
            return code.co_consts[instruction.arg or 0]
        return sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)

    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    body = [(instruction.opname.replace("METHOD", "ATTR"), argument(instruction)) for instruction in instructions]
    return digest([parameters, body])[:16]

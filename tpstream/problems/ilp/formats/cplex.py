"""The CPLEX LP format. HiGHS reads it, but drops a constant on the left of a row and lets a binary exceed 1."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ....reading.source import Source
from ..instance import Program
from .highs_files import read_with_highs, warn_about

_COMMENT = re.compile(r"\\.*")
_DECIMAL_COMMA = re.compile(r"(?<![^-+<>=:\s])\d++,\d+(?=[A-Za-z_]|\s)")
_SECTION = re.compile(
    r"""^[ \t]*(?:(?P<rows>subject[ \t]+to|such[ \t]+that|st\.?|s\.t\.) | (?P<binaries>bin|binary|binaries)
    | bounds? | gen | generals? | integers? | semi | semis | semi-continuous | sos | end)(?=\s|$)(?![ \t]*[:<>=])""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_TOKEN = re.compile(
    r"""(?P<label>[^-+<>=*:\s]+\s*:) | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)
    | (?P<sign>[-+]) | (?P<relation>[<>=]+) | (?P<other>\*|[^-+<>=*\s]+)""",
    re.VERBOSE | re.ASCII,
)


def read_cplex(source: Source) -> Program:
    text = _COMMENT.sub("", source.text)
    if comma := _DECIMAL_COMMA.search(text):  # HiGHS would take the comma for the start of a name
        line = text.count("\n", 0, comma.start()) + 1
        raise source.error(line, f"expected a decimal point, found {comma[0][:40]!r}")
    headers = list(_SECTION.finditer(text))
    pieces, binaries = [text[: headers[0].start()] if headers else text], []
    for header, following in zip(headers, [*headers[1:], None], strict=False):
        body = text[header.end() : following and following.start()]
        pieces += header[0], _move_constants(body) if header["rows"] else body
        binaries += body.split() if header["binaries"] else []
    return _confine(source, read_with_highs(source, "".join(pieces), "lp"), binaries)


def _move_constants(rows: str) -> str:
    """`x - 1 >= 2` becomes `x - 0 >= 3`. Anything that is not a row is left for HiGHS to refuse."""
    edits: list[tuple[int, int, str]] = []
    moved, sign, on_right = Decimal(0), 1, False
    signs: list[re.Match[str]] = []
    pending: re.Match[str] | None = None  # a number on the left, until it is known whether a variable follows
    for token in _TOKEN.finditer(rows):
        kind = token.lastgroup
        if pending:
            if kind in ("sign", "relation"):
                moved += sign * Decimal(pending[0])
                edits.append((*pending.span(), "0"))
            pending, sign, signs = None, 1, []
        if kind == "sign":
            sign *= -1 if token[0] == "-" else 1
            signs.append(token)
        elif kind == "number" and not on_right:
            pending = token
        else:
            if on_right and moved and kind == "number":
                edits += [(*old.span(), "") for old in signs]
                edits.append((*token.span(), str(sign * Decimal(token[0]) - moved)))
            moved = Decimal(0) if on_right else moved
            sign, signs, on_right = 1, [], kind == "relation"
    pieces: list[str] = []
    done = 0
    for start, end, replacement in edits:
        pieces += rows[done:start], replacement
        done = end
    return "".join([*pieces, rows[done:]])


def _confine(source: Source, program: Program, binaries: list[str]) -> Program:
    binary = np.zeros(len(program.names), bool)
    binary[[program.places[name] for name in binaries if name in program.places]] = True
    wider = binary & program.integer & ((program.lower < 0) | (program.upper > 1))
    names = [program.names[column] for column in np.flatnonzero(wider)]
    warn_about(source, names, "declared binary but given wider bounds: kept within 0 and 1")
    lower, upper = np.maximum(program.lower, 0), np.minimum(program.upper, 1)
    return replace(program, lower=np.where(wider, lower, program.lower), upper=np.where(wider, upper, program.upper))

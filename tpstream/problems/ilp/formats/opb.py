"""Linear pseudo-Boolean problems: `min: +2 x1 -3 ~x2;` and then rows such as `+1 x1 +1 x2 >= 1;`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from ....reading.numbers import Exact, number
from ....reading.source import Source
from ....system.log import logger
from ..instance import LARGEST, Program, decimal

_TOKEN = re.compile(r"(?i:min|max|soft)\s*:|[<>=]+|[-+;*]|[\d.]+(?:[eE][-+]?\d+)?|[^-+;*<>=\s]+", re.ASCII)
_STANDARD_NAME, _ANY_NAME = re.compile(r"~?x\d+", re.ASCII), re.compile(r"~?[^\W\d][\w\[\](),.#]*")
_CLAIM = re.compile(r"^\*.*#constraint=\s*(\d{1,18})", re.MULTILINE | re.ASCII)


class Token(NamedTuple):
    line: int
    text: str


class Sum(NamedTuple):
    terms: dict[str, Exact]
    constant: Exact


class Row(NamedTuple):
    terms: dict[str, float]
    lower: float
    upper: float


def read_opb(source: Source) -> Program:
    claim = _CLAIM.search(source.text)
    # lp_solve's files look much the same but have continuous variables, so other names need a sign that this is OPB.
    names = _ANY_NAME if claim or ".opb" in source.name.lower() else _STANDARD_NAME
    maximise, costs, offset, rows = False, {}, 0.0, []
    for place, tokens in enumerate(_statements(source)):
        line, label = tokens[0].line, tokens[0].text.lower()
        if label.startswith("soft") and label.endswith(":"):
            raise source.error(line, "soft constraints (WBO) are not supported; expected linear OPB")
        if place == 0 and label.rstrip(": \t") in ("min", "max") and label.endswith(":"):
            terms, constant = _sum(source, tokens[1:], names)
            maximise, offset = label.startswith("max"), _float(source, line, constant)
            costs = {name: _float(source, line, cost) for name, cost in terms.items()}
        else:
            rows.append(_row(source, tokens, names))
    if claim and int(claim[1]) != len(rows):
        message = f"the header announces {claim[1]} constraints, but there are {len(rows)}"
        if len(rows) < int(claim[1]):
            raise source.error(source.lines[-1], f"{message}; is the file cut short?")
        logger().warning(f"{source.name}: {message}")
    try:
        return _program(maximise, costs, offset, rows)
    except ValueError as error:
        raise source.error(None, str(error)) from None


def _statements(source: Source) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        for word in [] if text.lstrip().startswith("*") else _TOKEN.findall(text):
            if word == "*" and not tokens:  # a comment after the semicolon
                break
            if word != ";":
                tokens.append(Token(line, word))
            elif tokens:
                yield tokens
                tokens = []
    if tokens:
        raise source.error(tokens[-1].line, "expected ; at the end of this OPB statement; is the file cut short?")


def _row(source: Source, tokens: list[Token], names: re.Pattern[str]) -> Row:
    place = next((place for place, token in enumerate(tokens) if token.text[0] in "<>="), len(tokens))
    left, line = _sum(source, tokens[:place], names), tokens[-1].line
    if place == len(tokens) or (relation := tokens[place].text) not in (">=", "=", "<="):
        raise source.error(line, "expected >=, = or <= in this OPB row")
    right = " ".join(token.text for token in tokens[place + 1 :]).replace("- ", "-").replace("+ ", "+")
    if " " in right:
        raise source.error(tokens[place].line, f"expected one number and then ; after {relation}, found {right[:40]!r}")
    side = _float(source, line, number(source, line, right, "a right-hand side", signed=True) - left.constant)
    terms = {name: _float(source, line, coefficient) for name, coefficient in left.terms.items()}
    return Row(terms, -inf if relation == "<=" else side, inf if relation == ">=" else side)


def _sum(source: Source, tokens: list[Token], names: re.Pattern[str]) -> Sum:
    """A negated variable ~x is 1 - x."""
    terms: dict[str, Exact] = defaultdict(int)
    constant: Exact = 0
    sign: int | None = 1  # None between one term and the start of the next
    size: Exact | None = None
    for line, text in tokens:
        if text in "+-":
            constant += 0 if size is None else (sign or 1) * size
            sign, size = (sign if sign and size is None else 1) * (-1 if text == "-" else 1), None
        elif text[0] in "0123456789." and size is None:
            sign, size = sign or 1, number(source, line, text, "a coefficient")
        elif names.fullmatch(text):
            if sign is None:
                raise source.error(line, f"expected a coefficient before {text[:40]}; products are not supported")
            coefficient = sign * (1 if size is None else size)
            constant += coefficient * text.startswith("~")
            terms[text.lstrip("~")] += -coefficient if text.startswith("~") else coefficient
            sign = size = None
        elif text != "*" or size is None:
            hint = "if this is lp_solve's format, convert it to MPS or CPLEX LP"
            raise source.error(line, f"expected an OPB term such as +2 x1, found {text[:40]!r}; {hint}")
    if tokens and sign and size is None:
        raise source.error(tokens[-1].line, "expected a term after the sign")
    return Sum(terms, constant + (0 if size is None else (sign or 1) * size))


def _float(source: Source, line: int, value: Exact) -> float:
    if not -LARGEST < value < LARGEST or decimal(float(value)) != value:
        raise source.error(line, "expected numbers of at most 15 digits, which can be held exactly")
    return float(value)


def _program(maximise: bool, costs: dict[str, float], offset: float, rows: list[Row]) -> Program:
    names = sorted({*costs, *(name for row in rows for name in row.terms)}, key=lambda name: (len(name), name))
    places = {name: column for column, name in enumerate(names)}
    entries = [sorted((places[name], value) for name, value in row.terms.items() if value) for row in rows]
    return Program(
        maximise=maximise,
        offset=offset,
        names=tuple(names),
        costs=np.array([costs.get(name, 0) for name in names], float),
        lower=np.zeros(len(names)),
        upper=np.ones(len(names)),
        integer=np.ones(len(names), bool),
        row_names=tuple(f"R{row}" for row in range(len(rows))),
        row_lower=np.array([row.lower for row in rows], float),
        row_upper=np.array([row.upper for row in rows], float),
        starts=np.cumsum([0, *map(len, entries)], dtype=np.int64),
        columns=np.array([column for row in entries for column, _ in row], np.int64),
        coefficients=np.array([value for row in entries for _, value in row], float),
    )

"""Linear pseudo-Boolean problems: `min: +2 x1 -3 ~x2;` and then rows such as `+1 x1 +1 x2 >= 1;`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ....reading.numbers import Exact, number
from ....reading.source import Source
from ..instance import LARGEST, decimal
from .draft import OBJECTIVE, Draft, interval

_TOKEN = re.compile(r"(?i:min|max|soft)\s*:|[<>=]+|[-+;*]|[\d.]+(?:[eE][-+]?\d+)?|[^-+;*<>=\s]+", re.ASCII)
_NAME = re.compile(r"~?[^\W\d][\w\[\](),.#]*")
_CLAIM = re.compile(r"^\*.*#constraint=\s*(\d{1,18})", re.MULTILINE | re.ASCII)
_VARIABLES = re.compile(r"#variable=\s*(\d{1,18})", re.ASCII)
_COMMENT = re.compile(r"(?:^|(?<=;))[ \t]*+(?:[*#]|//).*", re.MULTILINE)
_STAR_COMMENT = re.compile(r"^\*", re.MULTILINE)
#: What is usual for lp_solve and no part of OPB: a name other than x1, x2, ..., or a term with no coefficient.
_LP_SOLVE = re.compile(r"(?<![\w.])(?!x\d+\b|(?i:min|max|soft)\s*:)[^\W\d]|(?:\A|[-+:;])\s*+x\d")
#: What only some readers of OPB allow.
_LOOSE = re.compile(r"(?i:max)\s*:|<=|\d\.\d|\dx")
LP_SOLVE = (
    "this looks like lp_solve's LP format, which is not supported; convert it with lp_solve -parse FILE -wfmps OUT"
)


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


def read_opb(source: Source) -> Draft:
    draft = Draft(source)
    claim = _CLAIM.search(source.text)
    declared = claim or source.layout == "opb" or ".opb" in source.name.lower()
    if not declared:
        _tell_from_lp_solve(draft)
    costs, rows = {}, []
    for place, tokens in enumerate(_statements(source)):
        line, label = tokens[0].line, tokens[0].text.lower()
        if label.startswith("soft") and label.endswith(":"):
            raise source.error(line, "soft constraints (WBO) are not supported; expected linear OPB")
        if place == 0 and label.rstrip(": \t") in ("min", "max") and label.endswith(":"):
            terms, constant = _sum(source, tokens[1:])
            draft.maximise, draft.offset = label.startswith("max"), _float(source, line, constant)
            costs = {name: _float(source, line, cost) for name, cost in terms.items()}
        else:
            rows.append(_row(source, tokens))
    _fill(draft, costs, rows)
    if claim:
        _compare_counts(draft, claim)
    return draft


def _tell_from_lp_solve(draft: Draft) -> None:
    """Its files can look the same, but their variables are continuous. This is for a file with no header or suffix."""
    text = _COMMENT.sub("", draft.source.text)
    if "~x" in text or _STAR_COMMENT.search(draft.source.text):  # neither is lp_solve's
        return
    loose, named_lp = _LOOSE.search(text), ".lp" in draft.source.name.lower()
    if sign := _LP_SOLVE.search(text) or (named_lp and loose):
        draft.line = text.count("\n", 0, sign.end()) + 1
        raise draft.error(f"{LP_SOLVE}. If it is OPB, with 0-1 variables only, give --layout opb")
    if loose or named_lp:
        draft.warn("read as OPB, so every variable is 0 or 1; if it is in lp_solve's format, convert it to MPS")


def _compare_counts(draft: Draft, claim: re.Match[str]) -> None:
    if (rows := len(draft.row_names)) != int(claim[1]):
        message = f"the header has #constraint= {claim[1]}, but the file has {rows}"
        if rows < int(claim[1]):
            draft.line = draft.source.text.rstrip().count("\n") + 1
            raise draft.error(f"{message}; is the file cut short?")
        draft.warn(message)
    if (variables := _VARIABLES.search(claim[0])) and int(variables[1]) != len(draft.columns):
        draft.warn(f"the header has #variable= {variables[1]}, but the file has {len(draft.columns)}")


def _statements(source: Source) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        for word in [] if text.lstrip().startswith(("*", "#", "//")) else _TOKEN.findall(text):
            if word == "*" and not tokens:  # a comment after the semicolon
                break
            if word != ";":
                tokens.append(Token(line, word))
            elif tokens:
                yield tokens
                tokens = []
    if tokens:
        raise source.error(tokens[-1].line, "expected ; at the end of this OPB statement; is the file cut short?")


def _row(source: Source, tokens: list[Token]) -> Row:
    place = next((place for place, token in enumerate(tokens) if token.text[0] in "<>="), len(tokens))
    left, line = _sum(source, tokens[:place]), tokens[-1].line
    if place == len(tokens) or (relation := tokens[place].text) not in (">=", "=", "<="):
        raise source.error(line, "expected >=, = or <= in this OPB row")
    right = " ".join(token.text for token in tokens[place + 1 :]).replace("- ", "-").replace("+ ", "+")
    if " " in right:
        raise source.error(tokens[place].line, f"expected one number and then ; after {relation}, found {right[:40]!r}")
    side = _float(source, line, number(source, line, right, "a right-hand side", signed=True) - left.constant)
    terms = {name: _float(source, line, coefficient) for name, coefficient in left.terms.items()}
    return Row(terms, *interval(relation, side))


def _sum(source: Source, tokens: list[Token]) -> Sum:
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
        elif _NAME.fullmatch(text):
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


def _fill(draft: Draft, costs: dict[str, float], rows: list[Row]) -> None:
    for name in sorted({*costs, *(name for row in rows for name in row.terms)}, key=lambda name: (len(name), name)):
        draft.bound(name, 0.0, 1.0)
    draft.integer.update(draft.columns.values())
    for place, terms in enumerate([costs, *(row.terms for row in rows)], OBJECTIVE):
        for name, value in terms.items():
            draft.add_entry(place, name, value)
    for row in rows:
        draft.add_row(None, row.lower, row.upper)

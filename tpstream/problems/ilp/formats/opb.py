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
#: The sizes that the opening comment announces.
_HEADER = re.compile(r"^\*.*#constraint=\s*(\d{1,18})", re.MULTILINE | re.ASCII)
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
    header = _HEADER.search(source.text)
    is_declared_opb = header or source.layout == "opb" or ".opb" in source.name.lower()
    if not is_declared_opb:
        _tell_from_lp_solve(draft)
    costs = {}
    rows = []
    for place, tokens in enumerate(_statements(source)):
        line, first_word = tokens[0]
        label = first_word.lower().rstrip(": \t") if first_word.endswith(":") else ""
        if label.startswith("soft"):
            raise source.error(line, "soft constraints (WBO) are not supported; expected linear OPB")
        if place == 0 and label in ("min", "max"):
            terms, constant = _read_sum(source, tokens[1:])
            draft.maximise = label == "max"
            draft.offset = _exact_float(source, line, constant)
            costs = {name: _exact_float(source, line, cost) for name, cost in terms.items()}
        else:
            rows.append(_read_row(source, tokens))
    _fill(draft, costs, rows)
    if header:
        _compare_counts(draft, header)
    return draft


def _tell_from_lp_solve(draft: Draft) -> None:
    """Refuse a file that looks like lp_solve's, and warn of one that could be. Its variables would be continuous."""
    text = _COMMENT.sub("", draft.source.text)
    if "~x" in text or _STAR_COMMENT.search(draft.source.text):  # neither is lp_solve's
        return
    loose_syntax = _LOOSE.search(text)
    is_named_lp = ".lp" in draft.source.name.lower()
    giveaway = _LP_SOLVE.search(text)
    if is_named_lp and not giveaway:
        giveaway = loose_syntax
    if giveaway:
        draft.line = text.count("\n", 0, giveaway.end()) + 1
        raise draft.error(f"{LP_SOLVE}. If it is OPB, with 0-1 variables only, give --layout opb")
    if loose_syntax or is_named_lp:
        draft.warn("read as OPB, so every variable is 0 or 1; if it is in lp_solve's format, convert it to MPS")


def _compare_counts(draft: Draft, header: re.Match[str]) -> None:
    rows = len(draft.row_names)
    announced_rows = int(header[1])
    message = f"the header has #constraint= {header[1]}, but the file has {rows}"
    if rows < announced_rows:
        draft.point_at_end()
        raise draft.error(f"{message}; is the file cut short?")
    if rows > announced_rows:
        draft.warn(message)
    variables = _VARIABLES.search(header[0])
    if variables and int(variables[1]) != len(draft.columns):
        draft.warn(f"the header has #variable= {variables[1]}, but the file has {len(draft.columns)}")


def _statements(source: Source) -> Iterator[list[Token]]:
    """Yield the tokens of each statement, without its semicolon."""
    tokens: list[Token] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        if text.lstrip().startswith(("*", "#", "//")):
            continue
        for word in _TOKEN.findall(text):
            if word == "*" and not tokens:  # a comment after the semicolon
                break
            if word != ";":
                tokens.append(Token(line, word))
            elif tokens:
                yield tokens
                tokens = []
    if tokens:
        raise source.error(tokens[-1].line, "expected ; at the end of this OPB statement; is the file cut short?")


def _read_row(source: Source, tokens: list[Token]) -> Row:
    last_line = tokens[-1].line
    place = next((place for place, token in enumerate(tokens) if token.text[0] in "<>="), len(tokens))
    left = _read_sum(source, tokens[:place])
    if place == len(tokens) or tokens[place].text not in (">=", "=", "<="):
        raise source.error(last_line, "expected >=, = or <= in this OPB row")
    relation_line, relation = tokens[place]
    right = " ".join(token.text for token in tokens[place + 1 :]).replace("- ", "-").replace("+ ", "+")
    if " " in right:
        raise source.error(relation_line, f"expected one number and then ; after {relation}, found {right[:40]!r}")
    right_side = number(source, last_line, right, "a right-hand side", signed=True)
    side = _exact_float(source, last_line, right_side - left.constant)
    terms = {name: _exact_float(source, last_line, coefficient) for name, coefficient in left.terms.items()}
    return Row(terms, *interval(relation, side))


def _read_sum(source: Source, tokens: list[Token]) -> Sum:
    """Add up the terms by variable. A negated variable ~x is 1 - x."""
    terms: dict[str, Exact] = defaultdict(int)
    constant: Exact = 0
    # The sign and the number of the term being read, which is not open between a variable and the next sign or number.
    sign = 1
    size: Exact | None = None
    is_term_open = True
    for line, text in tokens:
        if text in ("+", "-"):
            if size is not None:  # the number before this sign had no variable
                constant += sign * size
                sign, size = 1, None
            if text == "-":
                sign = -sign
            is_term_open = True
        elif text[0] in "0123456789." and size is None:
            size = number(source, line, text, "a coefficient")
            is_term_open = True
        elif _NAME.fullmatch(text):
            if not is_term_open:
                raise source.error(line, f"expected a coefficient before {text[:40]}; products are not supported")
            coefficient = sign if size is None else sign * size
            if text.startswith("~"):
                constant += coefficient
                terms[text[1:]] -= coefficient
            else:
                terms[text] += coefficient
            sign, size = 1, None
            is_term_open = False
        elif text != "*" or size is None:
            hint = "if this is lp_solve's format, convert it to MPS or CPLEX LP"
            raise source.error(line, f"expected an OPB term such as +2 x1, found {text[:40]!r}; {hint}")
    if size is not None:
        constant += sign * size
    elif tokens and is_term_open:
        raise source.error(tokens[-1].line, "expected a term after the sign")
    return Sum(terms, constant)


def _exact_float(source: Source, line: int, value: Exact) -> float:
    if not -LARGEST < value < LARGEST or decimal(float(value)) != value:
        raise source.error(line, "expected numbers of at most 15 digits, which can be held exactly")
    return float(value)


def _variables(costs: dict[str, float], rows: list[Row]) -> list[str]:
    """Return the names of all variables, with x2 before x10."""
    names = set(costs)
    for row in rows:
        names.update(row.terms)
    return sorted(names, key=lambda name: (len(name), name))


def _fill(draft: Draft, costs: dict[str, float], rows: list[Row]) -> None:
    for name in _variables(costs, rows):
        draft.bound(name, 0.0, 1.0)
    draft.integer.update(draft.columns.values())
    for name, cost in costs.items():
        draft.add_entry(OBJECTIVE, name, cost)
    for place, row in enumerate(rows):
        for name, coefficient in row.terms.items():
            draft.add_entry(place, name, coefficient)
        draft.add_row(None, row.lower, row.upper)

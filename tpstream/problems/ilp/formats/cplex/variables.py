"""The sections of an LP file that speak of single variables: Bounds, Generals and Binaries."""

import re
from math import inf

from ..draft import Draft
from ..text import NUMBER, Section, suggestion
from .statement import KEYWORDS, Statement
from .tokens import OPERATORS, Lexer

_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_NO_NAME = re.compile(rf"[-+]?{NUMBER}|[-+*:<>=]+")


def read_bounds(lexer: Lexer, section: Section) -> None:
    statement = Statement(lexer.draft)
    for _, tokens in lexer.lines(section):
        statement.add_line(tokens)
    while statement.next is not None:
        _read_bound(statement)


def _read_bound(statement: Statement) -> None:
    """Read `x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`."""
    sides: dict[str, float] = {}  # by the relation as it would follow the variable
    value = statement.take_number()
    if value is not None:
        relation = statement.take_relation()
        if not relation:
            raise statement.error("<=, >= or = after a number", "; a bound has no coefficient, so make this a row")
        sides[_MIRRORED[relation]] = value

    name = statement.next
    if not isinstance(name, str) or name in OPERATORS:
        raise statement.error("a variable in this bound")
    statement.locate()
    statement.place += 1

    if relation := statement.take_relation():
        if sides and {relation, *sides} != {"<=", ">="}:
            raise statement.draft.error("expected <= twice or >= twice in a bound with two sides")
        value = statement.take_number()
        if value is None:
            raise statement.error("a number", "; a bound has one variable, so make this a row")
        sides[relation] = value
    elif not sides:
        if str(statement.next).lower() != "free":
            raise statement.error("<=, >=, = or free after a variable", "; a bound has one variable")
        statement.place += 1
        sides = {">=": -inf, "<=": inf}
    fixed = sides.get("=")
    statement.draft.bound(name, sides.get(">=", fixed), sides.get("<=", fixed))


def read_list(draft: Draft, section: Section) -> list[int]:
    """Return the columns of the variables under Generals or Binaries."""
    listed = []
    is_indented = "\n " in section.text
    for line, text in section.lines():
        draft.line = line
        for name in text.split():
            if name not in draft.columns:
                looks_like_header = is_indented and text.rstrip() == name and name.isalpha()
                _check_new_name(draft, name, looks_like_header)
            listed.append(draft.column(name))
    return listed


def _check_new_name(draft: Draft, word: str, looks_like_header: bool) -> None:
    """A variable may be in no row, but these words are more likely slips, which would change other variables."""
    if _NO_NAME.fullmatch(word):
        raise draft.error(f"expected only the names of variables in this section, found {word[:40]!r}")
    parts = [part for part in re.split("[,;]", word) if part]
    if all(part in draft.columns for part in parts):
        raise draft.error(f"expected blanks between the names, with no comma or semicolon, found {word[:40]!r}")
    hint = suggestion(word, KEYWORDS) if word.isalpha() else ""
    if hint or looks_like_header:
        raise draft.error(f"{word[:40]!r} is neither a section nor a variable of the rows above{hint}")


def confine_binaries(draft: Draft, binaries: list[int]) -> None:
    """Keep these columns within 0 and 1, and within any narrower bounds that they were given."""
    wider = [column for column in binaries if draft.lower.get(column, 0) < 0 or 1 < draft.upper.get(column, 1) < inf]
    draft.note_columns(wider, "declared binary but given wider bounds: kept within 0 and 1")
    for column in binaries:
        draft.lower[column] = max(draft.lower.get(column, 0.0), 0.0)
        draft.upper[column] = min(draft.upper.get(column, 1.0), 1.0)

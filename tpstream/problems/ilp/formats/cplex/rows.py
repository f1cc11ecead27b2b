"""The objective and the rows of an LP file. Either may run over many lines."""

from collections.abc import Iterator
from decimal import Decimal
from math import isfinite

from ..draft import OBJECTIVE, interval
from ..text import Section
from .statement import Statement
from .tokens import OPERATORS, RELATIONS, Lexer, Token


def read_objective(lexer: Lexer, section: Section) -> None:
    draft = lexer.draft
    statement = Statement(draft)
    if section.text.lstrip()[:15].lower() == "multi-objective":
        raise draft.error("expected one objective, found several; blend them into one")
    for label, tokens in lexer.lines(section):
        if label and (statement.label or statement.tokens):
            raise draft.error(f"expected Subject To before the row {label[:40]}")
        statement.label = statement.label or label
        statement.add_line(tokens)
    for constant in statement.take_sum(OBJECTIVE):
        draft.offset += constant
    if statement.next is not None:
        raise statement.error("Subject To before the first row")


def read_rows(lexer: Lexer, section: Section) -> None:
    draft = lexer.draft
    for statement in _statements(lexer, section):
        if section.kind == "cuts":
            _read_row(statement, None)
            name = statement.label or f"line {draft.line}"
            draft.note("user cut", name, "left out: a cut must follow from the other rows")
        else:
            draft.add_row(statement.label, *_read_row(statement, len(draft.row_names)))


def _statements(lexer: Lexer, section: Section) -> Iterator[Statement]:
    """Yield the statement of each row.

    A row ends with the first line that has a relation, unless that line ends in an operator or opens a range.
    """
    statement = None
    has_relation = False
    for label, tokens in lexer.lines(section):
        if label and not tokens and label.lower() == "bounds":
            lexer.draft.note("label", label, "taken for a row's name; a section's header has no colon")
        if statement and label:
            yield statement  # unfinished, which reading it will say
        if not statement or label:
            statement = Statement(lexer.draft, label)
            has_relation = False
        opens_range = bool(statement.label) and not statement.tokens and _opens_range(tokens)
        statement.add_line(tokens)
        if not opens_range and not RELATIONS.keys().isdisjoint(tokens):
            has_relation = True
        if has_relation and tokens[-1] not in OPERATORS:
            yield statement
            statement = None
    if statement:
        yield statement


def _opens_range(tokens: list[Token]) -> bool:
    """Whether a line is like `-1 <= x + y`, with the upper side still to come."""
    if not tokens or isinstance(tokens[-1], float):
        return False
    relation_places = [place for place, token in enumerate(tokens) if token in RELATIONS]
    starts_with_number = all(isinstance(token, float) or token in OPERATORS for token in tokens[:2])
    return starts_with_number and relation_places in ([1], [2])


def _read_row(statement: Statement, row: int | None) -> tuple[float, float]:
    """Read `sum <= 4` or `1 <= sum <= 4`, and return the lower and upper side, less the sum's constants."""
    first_side, first_relation = _take_first_side(statement)
    constants = statement.take_sum(row)
    relation = statement.take_relation()
    if not relation:
        raise statement.error("<=, >= or = and a number to end the row")
    side = statement.take_number()
    if side is None:
        raise statement.error("a number after the relation", "; move the variables to the left-hand side")
    if statement.next is not None:
        raise statement.error("the end of the line", "; one row a line, with its variables on the left-hand side")
    if not first_relation:
        lower, upper = interval(relation, side)
    elif first_relation == relation == "<=":
        lower, upper = first_side, side
    elif first_relation == relation == ">=":
        lower, upper = side, first_side
    else:
        raise statement.draft.error("expected <= twice or >= twice in a row with two sides")
    if constants:
        return _subtract(lower, constants), _subtract(upper, constants)
    return lower, upper


def _take_first_side(statement: Statement) -> tuple[float, str]:
    """Take the number and the relation that open a range. In any other row, take nothing and return no relation."""
    if RELATIONS.keys().isdisjoint(statement.tokens[1:3]):
        return 0, ""
    side = statement.take_number()
    relation = statement.take_relation()
    has_second_relation = not RELATIONS.keys().isdisjoint(statement.tokens[statement.place :])
    if side is not None and relation and has_second_relation:
        return side, relation
    statement.place = 0
    return 0, ""


def _subtract(side: float, constants: list[float]) -> float:
    """Subtract in decimals, so that 0.3 less 0.1 and 0.2 is 0."""
    if not all(map(isfinite, [side, *constants])):
        return side - sum(constants)
    total = sum(Decimal(repr(constant)) for constant in constants)
    return float(Decimal(repr(side)) - total) if total else side

"""Numbers, relations and sums, taken one after the other from a list of tokens."""

from bisect import bisect_right

from .....errors import InputError
from ..draft import Draft
from ..text import suggestion
from .tokens import OPERATORS, RELATIONS, Token

KEYWORDS = ("Subject", "Bounds", "Generals", "Integers", "Binaries", "Binary")
_INFINITY = ("inf", "infinity")
_QUADRATIC = "quadratic terms are not supported; expected a linear sum"
#: The tokens that have an error of their own, whatever was expected.
_CAUSES: dict[Token, str] = {
    "[": _QUADRATIC,
    "^": _QUADRATIC,
    "->": "indicator constraints are not supported; model each with a large coefficient",
    "/": "found a slash; write a division as a decimal number, and start a comment with \\",
    ";": "found a semicolon, which ends statements in lp_solve's format; CPLEX LP has none",
    "#": "found a # inside a line; a comment starts with \\",
    ":": "found a colon inside a line; a row's name starts its line and holds no blanks",
}


class Statement:
    """The tokens of the objective, a row or a list of bounds, read from left to right."""

    def __init__(self, draft: Draft, label: str | None = None) -> None:
        self.draft = draft
        self.label = label
        self.tokens: list[Token] = []
        #: The place of the next token.
        self.place = 0
        #: For each line, its number and how many tokens there are up to its end.
        self._lines: list[int | None] = []
        self._ends: list[int] = []

    def add_line(self, tokens: list[Token]) -> None:
        self.tokens += tokens
        self._lines.append(self.draft.line)
        self._ends.append(len(self.tokens))

    @property
    def next(self) -> Token | None:
        return self.tokens[self.place] if self.place < len(self.tokens) else None

    def locate(self) -> None:
        """Make the line of the next token the one that messages name."""
        self.draft.line = self._lines[min(bisect_right(self._ends, self.place), len(self._lines) - 1)]

    def error(self, expected: str, hint: str = "") -> InputError:
        """Return the error for the next token. A likelier cause replaces the `hint`."""
        self.locate()
        token = self.next
        if token in _CAUSES:
            return self.draft.error(_CAUSES[token])
        for nearby in self.tokens[max(self.place - 1, 0) : self.place + 1]:
            if isinstance(nearby, str):
                hint = suggestion(nearby, KEYWORDS) or hint
        if ":" in self.tokens[self.place : self.place + 4]:
            hint = "; a row's name starts its line and holds no blanks"
        return self.draft.error(f"expected {expected}, found {_shown(token)}{hint}")

    def take_number(self) -> float | None:
        """Take a number with its signs. If none is next, take nothing and return None."""
        sign, tokens = 1.0, self.tokens
        for place in range(self.place, len(tokens)):
            token = tokens[place]
            if isinstance(token, float) or token.lower() in _INFINITY:
                self.place = place + 1
                return sign * float(token)
            if token not in ("+", "-"):
                break
            sign = -sign if token == "-" else sign
        return None

    def take_relation(self) -> str | None:
        token = self.next
        if token not in RELATIONS:
            return None
        self.place += 1
        return RELATIONS[str(token)]

    def take_sum(self, row: int | None) -> list[float]:
        """Take the tokens up to a relation. Add their terms to the row, if there is one, and return their constants."""
        tokens, add_entry = self.tokens, self.draft.add_entry
        constants: list[float] = []
        # The sign and the number of the term being read, which is not open between a variable and the next sign.
        sign = 1.0
        size: float | None = None
        is_term_open = True
        start = self.place
        for place in range(start, len(tokens)):
            self.place = place
            token = tokens[place]
            if isinstance(token, float):
                if not is_term_open or size is not None:
                    raise self.error("+ or - before a number", "; a coefficient goes before its variable")
                size = token
            elif token not in OPERATORS:
                if not is_term_open:
                    raise self.error("+, - or a relation after a variable")
                if row is not None:
                    add_entry(row, token, sign if size is None else sign * size)
                sign, size = 1.0, None
                is_term_open = False
            elif token == "+" or token == "-":
                if size is not None:  # the number before this sign had no variable
                    constants.append(sign * size)
                    sign, size = 1.0, None
                if token == "-":
                    sign = -sign
                is_term_open = True
            elif token in RELATIONS:
                break
            elif token != "*":
                raise self.error("a linear term")
            elif size is None or not self._name_follows():
                raise self.error("a linear term", "; products are not supported, and a comment starts with \\")
        else:
            self.place = len(tokens)
        if size is not None:
            constants.append(sign * size)
        elif is_term_open and self.place > start:
            raise self.error("a term after the sign")
        return constants

    def _name_follows(self) -> bool:
        """Whether the token after the next is a name."""
        if self.place + 1 == len(self.tokens):
            return False
        following = self.tokens[self.place + 1]
        return isinstance(following, str) and following not in OPERATORS


def _shown(token: Token | None) -> str:
    if token is None:
        return "nothing"
    return f"{token:g}" if isinstance(token, float) else repr(token[:40])

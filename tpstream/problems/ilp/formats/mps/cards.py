"""The data lines of an MPS file, which the format calls cards, as lists of fields."""

import re
from collections.abc import Iterator

from ..draft import Draft
from ..text import Section

COMMENT_MARKS = "*#/$"
_FORTRAN = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)[dD][-+]?\d++")
_NUMBER_START = re.compile(r"[-+]?\.?[0-9]")
_INDENTED = re.compile(r"\n[ \t]++\S")
#: The six fields of the fixed layout start in columns 2, 5, 15, 25, 40 and 50. A number may fill the gap after it.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{15})(.{8})  \s*+(\S*+)\s*+")
_FIXED_COMMENT = re.compile(r"^(.{14}|.{39})(?<= )\$\s.*")
ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
#: The sections whose cards start with a code, such as L or UP.
_CODED_SECTIONS = (*ROW_SECTIONS, "BOUNDS")


class NotANumber(Exception):
    """Its argument is the word."""


def number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        if not _FORTRAN.fullmatch(word):
            raise NotANumber(word) from None
        return float(word.upper().replace("D", "E"))
    if value != value or "_" in word:  # Python would take nan and 1_000
        raise NotANumber(word)
    return value


def starts_like_number(word: str) -> bool:
    return bool(_NUMBER_START.match(word))


def fixed_fields(kind: str, text: str) -> list[str] | None:
    """Return a card's fields in the fixed layout, or None if it does not keep to that.

    Blank fields are left out, except for the first name.
    """
    if "'MARKER'" in text:
        return ["", *text[text.index("'MARKER'") :].split()]
    match = _FIXED.fullmatch(_FIXED_COMMENT.sub(r"\1", text).ljust(49))
    if not match:
        return None
    code, first_name, *rest = map(str.strip, match.groups())
    second_name, value = rest[:2]
    needs_code = kind in _CODED_SECTIONS
    needs_second_name = kind not in ROW_SECTIONS
    if " " in value or bool(code) != needs_code or bool(second_name) != needs_second_name:
        return None
    fields = [first_name, *filter(None, rest)]
    return [code, *fields] if code else fields


class Cards:
    """The cards of a file, without its comments.

    A comment's mark may also start a name, so this needs the names that are known so far.
    """

    def __init__(self, draft: Draft, sections: dict[str, list[Section]], fixed: bool) -> None:
        self.draft = draft
        self.sections = sections
        self.fixed = fixed
        #: Each declared row's place in the program, by name.
        self.rows: dict[str, int] = {}
        #: By kind of section: the name of its first set, and of the one that the last card was in.
        self._first_sets: dict[str, str] = {}
        self._latest_sets: dict[str, str] = {}

    def lines(self, *kinds: str) -> Iterator[tuple[str, str, list[str]]]:
        """Yield the section's kind, the text and the words of each card, in the file's order."""
        draft = self.draft
        sections = [section for kind in kinds for section in self.sections[kind]]
        for section in sorted(sections, key=lambda section: section.line):
            kind = section.kind
            cards_are_indented = bool(_INDENTED.search(section.text))
            for line, text in section.lines():
                draft.line = line
                words = text.split()
                if "$" in text:
                    words = self._before_comment(kind, words)
                if not words:
                    continue
                if words[0][0] in COMMENT_MARKS:
                    stands_out = cards_are_indented and not text[0].isspace()
                    if stands_out or self._is_comment(kind, words):
                        continue
                yield kind, text, words

    def fields(self, *kinds: str) -> Iterator[tuple[str, list[str]]]:
        """Yield the section's kind and the fields of each card."""
        for kind, text, words in self.lines(*kinds):
            if self.fixed:
                words = fixed_fields(kind, text) or words
            yield kind, words

    def in_first_set(self, kind: str, name: str) -> bool:
        """Whether a card is in the first of its section's alternative sets of values.

        A card that names no set stays in that of the card before it.
        """
        name = name or self._latest_sets.get(kind, "")
        if not name:
            return True
        self._latest_sets[kind] = name
        first = self._first_sets.setdefault(kind, name)
        if name in ("*", "#"):
            self.draft.note("set", name, "whose mark was taken for its name; a comment starts in column 1")
        if name != first:
            self.draft.note(f"further {kind} set", name, f"ignored: only the first, {first[:60]}, counts")
        return name == first

    def _before_comment(self, kind: str, words: list[str]) -> list[str]:
        """Drop the comment that a `$` starts in the place of a row's name, or after the last field."""
        columns = self.draft.columns
        known_names = columns if kind == "BOUNDS" else self.rows
        first_place = 2 if kind in _CODED_SECTIONS else 1
        for place, word in enumerate(words[first_place:], first_place):
            if word[0] != "$" or word in known_names:
                continue
            is_new_variable = kind == "BOUNDS" and place == 2 and word != "$" and words[1] not in columns
            if not is_new_variable:
                return words[:place]
        return words

    def _is_comment(self, kind: str, words: list[str]) -> bool:
        """Whether a line that starts with a comment's mark is a comment. It is a card if it has the shape of one."""
        if kind in _CODED_SECTIONS or len(words) < 2 or words[0].startswith("//"):
            return True
        if words[1] == "'MARKER'" or (words[0] in self.rows and starts_like_number(words[1])):
            return False
        is_bare_mark = not words[0].strip(COMMENT_MARKS)
        if is_bare_mark and words[1] not in self.rows:
            return True
        has_value = len(words) >= 3 and (starts_like_number(words[2]) or starts_like_number(words[-1]))
        return not has_value

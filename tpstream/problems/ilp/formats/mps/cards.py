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
    """Those that are not blank, or None if the line does not keep to the fixed layout."""
    if "'MARKER'" in text:
        return ["", *text[text.index("'MARKER'") :].split()]
    match = _FIXED.fullmatch(_FIXED_COMMENT.sub(r"\1", text).ljust(49))
    if not match:
        return None
    code, first, *rest = map(str.strip, match.groups())
    if " " in rest[1]:
        return None
    if bool(rest[0]) == (kind in ROW_SECTIONS) or bool(code) != (kind in (*ROW_SECTIONS, "BOUNDS")):
        return None
    return [*filter(None, [code]), first, *filter(None, rest)]


class Cards:
    """Leaves out comments. Their marks may also start names, so it needs the names that are known so far."""

    def __init__(self, draft: Draft, sections: dict[str, list[Section]], fixed: bool) -> None:
        self.draft, self.sections, self.fixed = draft, sections, fixed
        self.rows: dict[str, int] = {}
        self._first_sets: dict[str, str] = {}
        self._latest_sets: dict[str, str] = {}

    def lines(self, *kinds: str) -> Iterator[tuple[str, str, list[str]]]:
        """The section's kind, the text and the words of each card."""
        draft = self.draft
        for section in sorted((part for kind in kinds for part in self.sections[kind]), key=lambda part: part.line):
            kind, indented = section.kind, bool(_INDENTED.search(section.text))
            for draft.line, text in section.lines():
                words = text.split()
                if "$" in text:
                    words = self._before_comment(kind, words)
                if not words or (
                    words[0][0] in COMMENT_MARKS
                    and ((indented and not text[0].isspace()) or self._is_comment(kind, words))
                ):
                    continue
                yield kind, text, words

    def fields(self, *kinds: str) -> Iterator[tuple[str, list[str]]]:
        for kind, text, words in self.lines(*kinds):
            yield kind, (self.fixed and fixed_fields(kind, text)) or words

    def in_first_set(self, kind: str, name: str) -> bool:
        """A section may hold several sets of values, as alternatives. A card that names none stays in its set."""
        name = self._latest_sets[kind] = name or self._latest_sets.get(kind, "")
        first = self._first_sets.setdefault(kind, name) if name else name
        if name in ("*", "#"):
            self.draft.note("set", name, "whose mark was taken for its name; a comment starts in column 1")
        if name != first:
            self.draft.note(f"further {kind} set", name, f"ignored: only the first, {first[:60]}, counts")
        return name == first

    def _before_comment(self, kind: str, words: list[str]) -> list[str]:
        """A `$` starts a comment in the place of a row's name, or after the last field."""
        columns = self.draft.columns
        for place, word in enumerate(words):
            if word[0] != "$" or place == 0 or word in (columns if kind == "BOUNDS" else self.rows):
                continue
            if kind == "BOUNDS" and place == 2 and word != "$" and words[1] not in columns:
                continue  # a variable that only its bounds mention
            if place > 1 or kind not in (*ROW_SECTIONS, "BOUNDS"):
                return words[:place]
        return words

    def _is_comment(self, kind: str, words: list[str]) -> bool:
        """For a line that starts with a comment's mark. It is a card if it has the shape of one."""
        if kind in (*ROW_SECTIONS, "BOUNDS") or len(words) < 2 or words[0].startswith("//"):
            return True
        if words[1] == "'MARKER'" or (words[0] in self.rows and starts_like_number(words[1])):
            return False
        if not words[0].strip(COMMENT_MARKS) and words[1] not in self.rows:
            return True
        return len(words) < 3 or not (starts_like_number(words[2]) or starts_like_number(words[-1]))

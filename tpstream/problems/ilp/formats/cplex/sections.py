"""An LP file cut into sections. Writers do not keep variables from being named like keywords."""

import re
from functools import cache, partial
from typing import NamedTuple

from ..draft import Draft
from ..text import NUMBER, LineCounter, Section
from .comments import ROWS, SENSE, plain_text
from .tokens import LISTS

_HEADER = re.compile(
    rf"""\n(?P<indent>[ \t]*+)(?=[msluigpbe])(?P<keyword>
      (?P<objective>{SENSE}) | (?P<rows>{ROWS})
    | (?P<lazy>lazy[ \t]++constraints?(?:[ \t]++-?\d(?=[ \t]*+\n))?) | (?P<cuts>user[ \t]++cuts)
    | (?P<unsupported>general[ \t]++constraints?|gencons|sos[12]?|pwl|pwlobj|scenario)
    | (?P<semi>semi-continuous|semis?) | (?P<bounds>bounds?) | (?P<binaries>binary|binaries|bin)
    | (?P<generals>generals?|gen|integers?|int) | (?P<end>end)
    )(?=\s)(?![ \t]*+[:<>=])""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_KINDS = ("objective", "rows", "lazy", "cuts", "unsupported", "semi", "bounds", "binaries", "generals", "end")
#: A sign, unless it starts a bound, as in `bounds -5 <= x`.
_SIGN_FOLLOWS = re.compile(rf"[ \t]*+[-+](?![ \t]*+(?:{NUMBER}|inf\w*+)[ \t]*+[<>=]++[ \t]*+[^-+\d\s])", re.IGNORECASE)
_FREE_FOLLOWS = re.compile(r"[ \t]++free\s", re.IGNORECASE)
#: That of the next line that is not blank.
_INDENT = re.compile(r"\s*\n([ \t]*+)\S")
_LINDO = re.compile(r"\s*+(?:gin|inte|free|sub|slb)[ \t]", re.IGNORECASE)
#: How many characters before a keyword are looked at.
_NEARBY = 200


class _Header(NamedTuple):
    line: int
    match: re.Match[str]


def split_sections(draft: Draft) -> list[Section]:
    """Return the sections before End, in the file's order."""
    text = plain_text(draft)
    headers = _find_headers(draft, text)
    if not headers or text[: headers[0].match.start()].strip():
        draft.line = Section("", 0, text).first_line
        raise draft.error("expected Minimize or Maximize, and then the objective")
    ends = [*(header.match.start() for header in headers[1:]), len(text)]
    sections = []
    for (line, match), end in zip(headers, ends, strict=True):
        kind = "maximise" if match["keyword"].lower().startswith("max") else _kind(match)
        sections.append(Section(kind, line, text[match.end() : end]))
    _check_end(draft, sections.pop())
    return sections


def _find_headers(draft: Draft, text: str) -> list[_Header]:
    keywords = list(_HEADER.finditer(text))
    classifier = _KeywordClassifier(draft, text, keywords)
    counter = LineCounter(text)
    headers: list[_Header] = []
    for match in keywords:
        line = draft.line = counter.line_at(match.end())
        if headers:
            current = headers[-1].match
            if not classifier.is_header(match, current):
                continue
            if current["end"]:
                raise draft.error(f"expected one model that stops at End, found {match['keyword']} after it")
        headers.append(_Header(line, match))
    return headers


def _kind(header: re.Match[str]) -> str:
    return next(kind for kind in _KINDS if header[kind])


def _check_end(draft: Draft, last: Section) -> None:
    if last.kind != "end":
        draft.point_at_end()
        raise draft.error("expected End as the last line; is the file cut short?")
    draft.line = last.first_line
    if _LINDO.match(last.text):
        raise draft.error("declarations after END are LINDO's format; move them before it, under Generals or Bounds")
    if last.text.strip():
        draft.warn("what follows End is ignored")


class _KeywordClassifier:
    """Tells whether a keyword at the start of a line opens a section, or is a variable."""

    def __init__(self, draft: Draft, text: str, keywords: list[re.Match[str]]) -> None:
        self._draft = draft
        self._text = text
        #: By kind: the position of the last keyword.
        self._last_starts = {_kind(match): match.start() for match in keywords}
        self._is_variable = cache(partial(_stands_as_variable, text))

    def is_header(self, match: re.Match[str], current: re.Match[str]) -> bool:
        """`current` is the header of the section in which the keyword stands."""
        text, word = self._text, match["keyword"]
        within = _kind(current)
        if within in LISTS:
            return self._is_header_after_list(match, current)
        if within == "end":
            return not match["end"]
        if " " in word:
            return True
        before = text[max(match.start() - _NEARBY, current.end()) : match.start()].rstrip()
        if before.endswith(("+", "-", "*")):
            return False
        if within == "bounds":
            return not (_FREE_FOLLOWS.match(text, match.end()) and self._is_variable(word))
        if _SIGN_FOLLOWS.match(text, match.end()):
            # Only the first row may start with a sign on its header's line.
            objective_has_terms = bool(before) and not before.endswith(":")
            return within == "objective" and bool(match["rows"]) and objective_has_terms
        rows_are_to_come = not match["rows"] and self._last_starts.get("rows", 0) > match.start()
        return not (within == "objective" and rows_are_to_come and self._is_variable(word))

    def _is_header_after_list(self, match: re.Match[str], current: re.Match[str]) -> bool:
        """In a list only the layout can tell. Most writers indent the list, and PuLP capitalises its headers."""
        word = match["keyword"]
        if match["end"]:
            return match.start() == self._last_starts["end"] or not self._is_variable(word)
        margin = len(current["indent"])
        is_indented = len(match["indent"]) > margin
        if " " in word or not self._is_variable(word):
            if is_indented:
                self._draft.note("word", word, "indented like a variable, but taken for the start of a section")
            return True
        if is_indented:
            return False
        if self._has_indented_neighbour(match, margin):
            return True
        if _kind(match) == _kind(current):
            return False
        if _letter_case(word) == _letter_case(current["keyword"]):
            raise self._draft.error(f"{word} could be the variable or the start of a section; indent the variables")
        self._draft.note("word", word, f"under {current['keyword']} taken for the variable, not for a section")
        return False

    def _has_indented_neighbour(self, match: re.Match[str], margin: int) -> bool:
        below = _INDENT.match(self._text, match.end())
        above = _INDENT.match(self._text, self._text.rfind("\n", 0, match.start()))
        return any(indent and len(indent[1]) > margin for indent in (below, above))


def _stands_as_variable(text: str, word: str) -> bool:
    """Whether the word is somewhere where no header can be: inside a line, or before an operator."""
    escaped = re.escape(word)
    # The word leads the pattern, and the look-behind follows it, because a search for a literal is fast.
    pattern = rf"{escaped}(?<![^-+*:<>=\s\d]{escaped})(?=[-+<>=\s])(?P<operator>[ \t]*+[-+<>=])?"
    for match in re.finditer(pattern, text):
        before = text[max(match.start() - _NEARBY, 0) : match.start()]
        starts_line = before.rstrip(" \t").endswith("\n")
        if match["operator"] or not starts_line:
            return True
    return False


def _letter_case(word: str) -> tuple[bool, bool]:
    return word.islower(), word.isupper()

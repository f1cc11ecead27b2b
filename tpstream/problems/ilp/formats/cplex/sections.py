"""An LP file cut into sections. Writers do not keep variables from being named like keywords."""

import re
from functools import cache, partial

from ..draft import Draft
from ..text import NUMBER, Section
from .comments import ROWS, SENSE, plain_text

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


def split_sections(draft: Draft) -> list[Section]:
    """In the file's order, up to End."""
    text = plain_text(draft)
    candidates = list(_HEADER.finditer(text))
    judge = _Judge(draft, text, candidates)
    headers: list[tuple[int, re.Match[str]]] = []
    line = counted = 0
    for match in candidates:
        line, counted = line + text.count("\n", counted, match.end()), match.end()
        draft.line = line
        if not headers or judge.is_header(match, headers[-1][1]):
            if headers and headers[-1][1]["end"]:
                raise draft.error(f"expected one model that stops at End, found {match['keyword']} after it")
            headers.append((line, match))
    if not headers or text[: headers[0][1].start()].strip():
        draft.line = Section("", 0, text).first_line
        raise draft.error("expected Minimize or Maximize, and then the objective")
    ends = [match.start() for _, match in headers[1:]]
    *sections, last = (
        Section("maximise" if match["keyword"][:3].lower() == "max" else _kind(match), line, text[match.end() : end])
        for (line, match), end in zip(headers, [*ends, len(text)], strict=True)
    )
    _check_end(draft, last)
    return sections


def _kind(header: re.Match[str]) -> str:
    return next(kind for kind in _KINDS if header[kind])


def _check_end(draft: Draft, last: Section) -> None:
    if last.kind != "end":
        draft.line = draft.source.text.rstrip().count("\n") + 1
        raise draft.error("expected End as the last line; is the file cut short?")
    draft.line = last.first_line
    if _LINDO.match(last.text):
        raise draft.error("declarations after END are LINDO's format; move them before it, under Generals or Bounds")
    if last.text.strip():
        draft.warn("what follows End is ignored")


class _Judge:
    """Tells whether a keyword at the start of a line opens a section, or is a variable."""

    def __init__(self, draft: Draft, text: str, candidates: list[re.Match[str]]) -> None:
        self.draft, self.text = draft, text
        self.last = {_kind(match): match.start() for match in candidates}
        self.is_variable = cache(partial(_stands_as_variable, text))

    def is_header(self, match: re.Match[str], current: re.Match[str]) -> bool:
        within, text = _kind(current), self.text
        if within in ("generals", "binaries", "semi"):
            return self._opens_after_list(match, current)
        if within == "end":
            return not match["end"]
        if " " in match["keyword"]:
            return True
        before = text[max(match.start() - _NEARBY, current.end()) : match.start()].rstrip()
        if before.endswith(("+", "-", "*")):
            return False
        if within == "bounds":
            return not (_FREE_FOLLOWS.match(text, match.end()) and self.is_variable(match["keyword"]))
        if _SIGN_FOLLOWS.match(text, match.end()):
            # Only the first row may start with a sign on its header's line.
            return within == "objective" and bool(match["rows"]) and bool(before) and not before.endswith(":")
        rows_follow = within == "objective" and self.last.get("rows", 0) > match.start() and not match["rows"]
        return not (rows_follow and self.is_variable(match["keyword"]))

    def _opens_after_list(self, match: re.Match[str], current: re.Match[str]) -> bool:
        """In a list only the layout can tell. Most writers indent the list, and PuLP capitalises its headers."""
        word, margin, text = match["keyword"], len(current["indent"]), self.text
        if match["end"]:
            return match.start() == self.last["end"] or not self.is_variable(word)
        indented = len(match["indent"]) > margin
        if " " in word or not self.is_variable(word):
            if indented:
                self.draft.note("word", word, "indented like a variable, but taken for the start of a section")
            return True
        if indented:
            return False
        neighbours = _INDENT.match(text, match.end()), _INDENT.match(text, text.rfind("\n", 0, match.start()))
        if any(line and len(line[1]) > margin for line in neighbours):
            return True
        if _kind(match) == _kind(current):
            return False
        if _style(word) == _style(current["keyword"]):
            raise self.draft.error(f"{word} could be the variable or the start of a section; indent the variables")
        self.draft.note("word", word, f"under {current['keyword']} taken for the variable, not for a section")
        return False


def _stands_as_variable(text: str, word: str) -> bool:
    """Whether the word is somewhere where no header can be: inside a line, or before an operator."""
    spelled = re.escape(word)
    for match in re.finditer(rf"{spelled}(?<![^-+*:<>=\s\d]{spelled})(?=[-+<>=\s])([ \t]*+[-+<>=])?", text):
        if match[1] or not text[max(match.start() - _NEARBY, 0) : match.start()].rstrip(" \t").endswith("\n"):
            return True
    return False


def _style(word: str) -> tuple[bool, bool]:
    return word.islower(), word.isupper()

"""An MPS file cut into sections. A variable, a row or a set may be named like one."""

import re

from ..draft import Draft
from ..text import LineCounter, Section, padded, suggestion
from .cards import COMMENT_MARKS, starts_like_number

_PREAMBLE = ("NAME", "OBJSENSE", "OBJNAME")
_LINEAR = (*_PREAMBLE, "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_SYNONYMS = {"DELAYEDROWS": "LAZYCONS", "MODELCUTS": "USERCUTS"}
_UNSUPPORTED = (
    *("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "PWLOBJ", "PWLCON", "PWLNAM"),
    *("SOS", "SETS", "INDICATORS", "GENCONS", "SCENARIOS"),
)
_KEYWORDS = (*_LINEAR, *_SYNONYMS, *_UNSUPPORTED)
#: The lines that may be headers: a single word, or a keyword and more. Python sees no others, for speed.
_CANDIDATE = re.compile(
    rf"\n(?P<indent>[ \t]*+)(?P<word>\S++(?=[ \t]*+\n)|(?i:{'|'.join(_KEYWORDS)})(?=[ \t]))(?P<rest>.*)"
)
#: Comments at the margin, and a spreadsheet's empty rows.
_NO_DATA = re.compile(r'\n(?:\*.*|[ \t]*+[,;"][,;" \t]*+(?=\n))')
_REMARK = re.compile(r"(?<!\S)(?:[*#]|//|\$\s).*")


def split_sections(draft: Draft) -> dict[str, list[Section]]:
    """Return the sections of each kind, in the file's order. What comes before the first is of the kind ''."""
    text = _NO_DATA.sub("\n", padded(draft.source.text))
    sections: dict[str, list[Section]] = {kind: [] for kind in ("", *_KEYWORDS)}
    counter = LineCounter(text)
    # Of the section that is open: its kind, its header's line and indent, and where its text starts.
    current = ""
    header_line = margin = start = 0
    for match in _CANDIDATE.finditer(text):
        line = draft.line = counter.line_at(match.end())
        kind = _header_kind(draft, match, current, margin)
        if not kind:
            continue
        if (current == "ENDATA" or kind in _PREAMBLE) and sections[kind]:
            raise draft.error(f"expected one model, found a further {kind}")
        sections[current].append(Section(current, header_line, text[start : match.start()]))
        current = kind
        header_line = line
        margin = len(match["indent"])
        if kind in (*_PREAMBLE, "ENDATA"):  # the rest of the header's line belongs to these sections
            start = match.end("word")
        else:
            start = match.end()
            argument = without_remarks(match["rest"])
            if argument and kind != "LAZYCONS":
                draft.note("text", argument, "after a section's name: ignored")
    sections[current].append(Section(current, header_line, text[start:]))
    _require_whole(draft, sections, current)
    return sections


def without_remarks(text: str) -> str:
    """Return the words of a section that holds no data cards, without its comments."""
    return " ".join(_REMARK.sub("", text).split())


def _header_kind(draft: Draft, match: re.Match[str], current: str, margin: int) -> str | None:
    """Return the kind of section that a line opens, or None if it belongs to the `current` one."""
    word = match["word"].upper()
    is_indented = len(match["indent"]) > margin
    if word not in _KEYWORDS:
        if word[0] in COMMENT_MARKS or current in ("ENDATA", *_UNSUPPORTED):
            return None
        hint = suggestion(word, _KEYWORDS)
        if current in _PREAMBLE and (is_indented or not hint):
            return None
        found = f"{match['word'][:40]!r}{hint}"
        raise draft.error(f"expected a section's name or a line of {current or 'MPS'}, found {found}")
    arguments = match["rest"].split()
    has_arguments = bool(arguments) and arguments[0] not in ("*", "#", "$")
    is_among_cards = current not in ("", *_PREAMBLE)
    if has_arguments and is_among_cards and (is_indented or _is_card(word, arguments)):
        return None
    return _SYNONYMS.get(word, word)


def _is_card(keyword: str, arguments: list[str]) -> bool:
    """Whether a line that starts with a keyword has the shape of a card, so that the keyword is a name."""
    if keyword == "CSECTION" or (keyword == "LAZYCONS" and len(arguments) == 1):  # these headers take a number
        return False
    return any(map(starts_like_number, arguments[:2])) or "'MARKER'" in arguments


def _require_whole(draft: Draft, sections: dict[str, list[Section]], last: str) -> None:
    """Refuse a file that is not one complete linear model. `last` is the kind of its last section."""
    for kind in _UNSUPPORTED:
        for section in sections[kind]:
            draft.line = section.line
            if without_remarks(section.text):
                raise draft.error(f"the section {kind} is not supported; expected only linear rows and bounds")
    draft.point_at_end()
    for required in "ENDATA", "ROWS", "COLUMNS":
        if not sections[required]:
            raise draft.error(f"expected {required} before the end; is the file cut short?")
    end, *further = sections["ENDATA"]
    if further or last != "ENDATA":
        draft.line = end.line
        raise draft.error(f"expected one model that ends here, found {last} after ENDATA")
    if without_remarks(end.text):
        draft.line = end.first_line
        draft.warn("what follows ENDATA is ignored")

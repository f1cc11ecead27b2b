"""An MPS file cut into sections. A variable, a row or a set may be named like one."""

import re

from ..draft import Draft
from ..text import Section, padded, suggestion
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
_CANDIDATE = re.compile(rf"\n([ \t]*+)(\S++(?=[ \t]*+\n)|(?i:{'|'.join(_KEYWORDS)})(?=[ \t]))(.*)")
#: Comments at the margin, and a spreadsheet's empty rows.
_NO_DATA = re.compile(r'\n(?:\*.*|[ \t]*+[,;"][,;" \t]*+(?=\n))')
_REMARK = re.compile(r"(?<!\S)(?:[*#]|//|\$\s).*")


def split_sections(draft: Draft) -> dict[str, list[Section]]:
    """Those of each kind, in the file's order."""
    text = _NO_DATA.sub("\n", padded(draft.source.text))
    sections: dict[str, list[Section]] = {kind: [] for kind in ("", *_KEYWORDS)}
    current, first_line, start, margin = "", 0, 0, 0
    line = counted = 0
    for match in _CANDIDATE.finditer(text):
        line, counted = line + text.count("\n", counted, match.end()), match.end()
        draft.line = line
        if kind := _header(draft, match, current, margin):
            if (current == "ENDATA" or kind in _PREAMBLE) and sections[kind]:
                raise draft.error(f"expected one model, found a further {kind}")
            sections[current].append(Section(current, first_line, text[start : match.start()]))
            current, first_line, margin = kind, line, len(match[1])
            start = match.end(2) if kind in (*_PREAMBLE, "ENDATA") else match.end()
            if kind not in (*_PREAMBLE, "ENDATA", "LAZYCONS") and (argument := without_remarks(match[3])):
                draft.note("text", argument, "after a section's name: ignored")
    sections[current].append(Section(current, first_line, text[start:]))
    _require_whole(draft, sections, current)
    return sections


def without_remarks(text: str) -> str:
    """The words of a section that holds no data cards."""
    return " ".join(_REMARK.sub("", text).split())


def _header(draft: Draft, match: re.Match[str], current: str, margin: int) -> str | None:
    word, arguments = match[2].upper(), match[3].split()
    if word not in _KEYWORDS:
        if word[0] in COMMENT_MARKS or current in ("ENDATA", *_UNSUPPORTED):
            return None
        hint = suggestion(word, _KEYWORDS)
        if current in _PREAMBLE and (len(match[1]) > margin or not hint):
            return None
        raise draft.error(f"expected a section's name or a line of {current or 'MPS'}, found {match[2][:40]!r}{hint}")
    if arguments and arguments[0] not in ("*", "#", "$") and current not in ("", *_PREAMBLE):
        is_card = any(map(starts_like_number, arguments[:2])) or "'MARKER'" in arguments
        is_card &= word != "CSECTION" and (word != "LAZYCONS" or len(arguments) > 1)  # these two take a number
        if is_card or len(match[1]) > margin:
            return None
    return _SYNONYMS.get(word, word)


def _require_whole(draft: Draft, sections: dict[str, list[Section]], last: str) -> None:
    for kind in _UNSUPPORTED:
        for section in sections[kind]:
            draft.line = section.line
            if without_remarks(section.text):
                raise draft.error(f"the section {kind} is not supported; expected only linear rows and bounds")
    draft.line = draft.source.text.rstrip().count("\n") + 1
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

"""An LP file's text without what is no part of the model."""

import re
from collections import Counter

from ..draft import Draft
from ..text import padded

#: Patterns for the first two headers.
SENSE = r"m(?:in|ax)(?:imi[sz]e|imum)?"
ROWS = r"subject[ \t]++to|such[ \t]++that|s\.t\.|st\.?"
#: Remarks in any style before the first header, and that header if a colon follows.
_OPENING = re.compile(rf'(?:\s++|(?:[*#,;"]|//).*+)*+(?:{SENSE}(?P<colon>[ \t]*+:))?', re.IGNORECASE)
#: People type a colon after headers. Where they do so after the first or the second, `Bounds:` names no row.
_WITH_COLON = re.compile(r"(\n[ \t]*+(?:subject to|such that))[ \t]*+:", re.IGNORECASE)
_LATER_WITH_COLON = re.compile(
    rf"(\n[ \t]*+(?:{ROWS}|bounds?|generals?|integers?|binary|binaries))[ \t]*+:(?=[ \t]*+\n)", re.IGNORECASE
)
_COMMENT = re.compile(r"\\.*")
_REMARK = re.compile(r'\n[ \t]*+(?:(#\S*+).*|//.*|[,;"][,;" \t]*+(?=\n))')
_HASH_WORD = re.compile(r"#\S*")
#: A word with a # that is beside an operator or a coefficient.
_HASH_TERM = re.compile(r"[-+:\d][ \t]++(#\S*+)|(?<!\S)(#\S*+)[ \t]++[-+<>=]")
_HASH_NAME = re.compile(r"#++\w")
_NUMBERED = re.compile(r"#\d++:")
#: Two words with nothing between them, as no sum has.
_PROSE = re.compile(r"(?<![\w.,])[^\W\d][\w.,]*+[ \t]++(?!free\b)[^\W\d]", re.IGNORECASE)


def plain_text(draft: Draft) -> str:
    """Line for line, without comments, what comes before the first header, and the colons of headers."""
    text = _COMMENT.sub("", padded(draft.source.text))
    opening = _OPENING.match(text)
    assert opening
    start = text.rfind("\n", 0, opening.end())
    text = "\n" * text.count("\n", 0, start) + text[start:].replace(":", " ", bool(opening["colon"]))
    text, colons = _WITH_COLON.subn(r"\1 ", text)
    if colons or opening["colon"]:
        text = _LATER_WITH_COLON.sub(r"\1", text)
    return _without_remarks(draft, text)


def _without_remarks(draft: Draft, text: str) -> str:
    """A name may start with #, so such a line is a remark only if it cannot be part of the model."""
    if not _REMARK.search(text):
        return text
    uses = Counter(_HASH_WORD.findall(text))
    variables = {word for found in _HASH_TERM.findall(text) for word in found if uses[word] > 1}
    line = counted = 0

    def unless_remark(match: re.Match[str]) -> str:
        nonlocal line, counted
        if not match[1] or not _HASH_NAME.match(match[1]):
            return "\n"
        if match[1] in variables or _NUMBERED.match(match[1]):
            return match[0]
        line, counted = line + text.count("\n", counted, match.end()), match.end()
        draft.line = line
        has_sum = any(sign in match[0] for sign in "+-:") and not _PROSE.search(match[0])
        kept = has_sum or any(relation in match[0] for relation in "<>=")
        reading = "read as part of the model" if kept else "taken for a remark and ignored"
        draft.note("line", match[0].strip(), f"{reading}; a comment starts with \\")
        return match[0] if kept else "\n"

    return _REMARK.sub(unless_remark, text)

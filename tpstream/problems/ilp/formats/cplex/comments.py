"""An LP file's text without what is no part of the model."""

import re
from collections import Counter

from ..draft import Draft
from ..text import LineCounter, padded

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
    """Return the text line for line, without comments, what comes before the first header, and headers' colons."""
    text = _COMMENT.sub("", padded(draft.source.text))
    opening = _OPENING.match(text)
    assert opening
    start = text.rfind("\n", 0, opening.end())
    text = "\n" * text.count("\n", 0, start) + text[start:]
    if opening["colon"]:
        text = text.replace(":", " ", 1)
    text, colons = _WITH_COLON.subn(r"\1 ", text)
    if colons or opening["colon"]:
        text = _LATER_WITH_COLON.sub(r"\1", text)
    return _without_remarks(draft, text)


def _without_remarks(draft: Draft, text: str) -> str:
    """Blank the remarks. A name may start with #, so such a line is one only if it cannot be part of the model."""
    if not _REMARK.search(text):
        return text
    uses = Counter(_HASH_WORD.findall(text))
    variables = {word for groups in _HASH_TERM.findall(text) for word in groups if uses[word] > 1}
    counter = LineCounter(text)

    def replacement(match: re.Match[str]) -> str:
        line_text, hash_word = match[0], match[1]
        if not hash_word or not _HASH_NAME.match(hash_word):
            return "\n"
        if hash_word in variables or _NUMBERED.match(hash_word):
            return line_text
        draft.line = counter.line_at(match.end())
        has_sum = any(sign in line_text for sign in "+-:") and not _PROSE.search(line_text)
        is_kept = has_sum or any(relation in line_text for relation in "<>=")
        reading = "read as part of the model" if is_kept else "taken for a remark and ignored"
        draft.note("line", line_text.strip(), f"{reading}; a comment starts with \\")
        return line_text if is_kept else "\n"

    return _REMARK.sub(replacement, text)

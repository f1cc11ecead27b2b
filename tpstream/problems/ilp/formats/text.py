"""What the readers of MPS and LP share: sections, their lines, and the spelling of numbers."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import chain
from typing import NamedTuple

#: A pattern for a number without its sign.
NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_CHUNK = 1 << 20
_ODD_BLANK = re.compile(r"[^\S \t\n]")


class Section(NamedTuple):
    kind: str
    #: The header's line, and all that follows its keyword up to the next header.
    line: int
    text: str

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(chain.from_iterable(chunk.split("\n") for chunk in chunks(self.text)), self.line)

    @property
    def first_line(self) -> int:
        """The number of the first line that is not blank."""
        return self.line + self.text.count("\n", 0, len(self.text) - len(self.text.lstrip()))


class LineCounter:
    """Tells the line of each of a rising series of positions in a `padded` text, without counting from its start."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0
        self._line = 0

    def line_at(self, position: int) -> int:
        self._line += self._text.count("\n", self._position, position)
        self._position = position
        return self._line


def padded(text: str) -> str:
    """Put a line break on each side of the text, so that it starts with an empty line 0. Odd blanks become spaces."""
    if not text.isascii() or any(blank in text for blank in "\v\f\r\x1c\x1d\x1e\x1f"):
        text = _ODD_BLANK.sub(" ", text)
    return f"\n{text}\n"


def chunks(text: str) -> Iterator[str]:
    """Yield whole lines, a megabyte at a time: split at once, a large file would take many times its size."""
    start = 0
    while (end := text.find("\n", start + _CHUNK)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def suggestion(word: str, keywords: Collection[str]) -> str:
    """Return the end of a message if the word looks like a mistyped keyword, and otherwise ''."""
    spellings = {keyword.lower(): keyword for keyword in keywords}
    near = get_close_matches(word[:40].lower(), spellings, n=1, cutoff=0.8)
    if not near or near[0] == word.lower():
        return ""
    return f"; did you mean {spellings[near[0]]}?"

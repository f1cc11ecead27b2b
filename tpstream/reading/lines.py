"""The lines of a text that hold anything."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple, overload

#: A shorter text is split once and for all, which is faster.
_LONG_TEXT = 1 << 20
_OTHER_SEPARATOR = re.compile(r"[\s;]")
#: A comma that stands where no number has one.
_LIST_COMMA = re.compile(r",\s|\s,|,,|,\d+,|,$")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Split at blanks and semicolons, and at commas unless those separate nothing else and could be decimal."""
        text = self.text.partition("#")[0].replace('"', " ")
        if "," in text:
            # Commas may be decimal only in a line like "1,5 2,5".
            may_be_decimal = "." not in text and _OTHER_SEPARATOR.search(text.strip()) and not _LIST_COMMA.search(text)
            if not may_be_decimal:
                text = text.replace(",", " ")
        return text.replace(";", " ").split()


def lines_of(text: str) -> Sequence[Line]:
    """Return the lines that are not blank or comments. Slice the result: a list of a million lines takes 170 MB."""
    if len(text) < _LONG_TEXT:
        stripped = (line.strip() for line in text.split("\n"))
        return [Line(number, line) for number, line in enumerate(stripped, 1) if _holds_anything(line)]
    numbers, starts, ends = array("q"), array("q"), array("q")
    for number, match in enumerate(re.finditer(".*\n?", text), 1):
        if _holds_anything(match[0].strip()):
            numbers.append(number)
            starts.append(match.start())
            ends.append(match.end())
    return _LineIndex(text, memoryview(numbers), memoryview(starts), memoryview(ends))


def _holds_anything(line: str) -> bool:
    return bool(line.strip(',;" \t')) and not line.startswith(("#", "//"))


class _LineIndex(Sequence[Line]):
    """Where each line is in the text. A line is cut out when it is asked for, and a slice copies nothing."""

    def __init__(self, text: str, numbers: memoryview, starts: memoryview, ends: memoryview) -> None:
        self._text, self._numbers, self._starts, self._ends = text, numbers, starts, ends

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, place: int) -> Line: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Line]: ...
    def __getitem__(self, place: int | slice) -> Line | Sequence[Line]:
        if isinstance(place, slice):
            return _LineIndex(self._text, self._numbers[place], self._starts[place], self._ends[place])
        return Line(self._numbers[place], self._text[self._starts[place] : self._ends[place]].strip())

    def __iter__(self) -> Iterator[Line]:
        # No Python code runs for a line, not even the constructor of `Line`, for readers make several passes.
        texts = map(str.strip, map(self._text.__getitem__, map(slice, self._starts, self._ends)))
        return map(tuple.__new__, repeat(Line), zip(self._numbers, texts, strict=True))

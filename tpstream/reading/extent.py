"""How much input there is. It can be counted even of a file that does not fit in memory, to say what would."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_SEPARATORS = b" \t\r\n,;:|[]{}+-"
#: Turns each separator into a blank and all else into x, so that each " x" is the start of a word.
_AS_WORDS = bytes(ord(" " if byte in _SEPARATORS else "x") for byte in range(256))
#: The bytes of a sheet's XML for each letter, cell and row, where programs write it most tightly.
_XML_PER_LETTER, _XML_PER_CELL, _XML_PER_ROW = 4, 20, 60


@dataclass
class Extent:
    """The size of a text, once it is unpacked."""

    letters: int = 0
    words: int = 0
    #: Lines, and JSON's arrays and objects.
    rows: int = 0

    @classmethod
    def of_workbook(cls, xml_bytes: int) -> "Extent":
        return cls(xml_bytes // _XML_PER_LETTER, xml_bytes // _XML_PER_CELL, xml_bytes // _XML_PER_ROW)

    @classmethod
    def of_packed(cls, size: int) -> "Extent":
        """Guess the extent of a file that does not fit even while it is packed."""
        return cls(letters=10 * size, words=2 * size, rows=size // 2)

    @classmethod
    def of_snapshot(cls, size: int) -> "Extent":
        """Guess the extent of a file with the same instance as a snapshot, which has eight bytes for each number."""
        return cls(letters=size, words=size // 8, rows=size // 80)

    def add(self, other: "Extent") -> None:
        self.letters += other.letters
        self.words += other.words
        self.rows += other.rows

    def add_text(self, piece: bytes) -> None:
        self.letters += len(piece)
        self.words += piece.translate(_AS_WORDS).count(b" x")
        self.rows += max(piece.count(b"\n"), piece.count(b"\r")) + piece.count(b"]") + piece.count(b"}")


_COUNTED: ContextVar[Extent | None] = ContextVar("extent", default=None)


@contextmanager
def counting() -> Iterator[Extent]:
    """Yield an extent that sums up all that is read within the block."""
    extent = Extent()
    token = _COUNTED.set(extent)
    try:
        yield extent
    finally:
        _COUNTED.reset(token)


def counted_extent() -> Extent | None:
    """Return the extent of the enclosing `counting` block, or None outside one."""
    return _COUNTED.get()

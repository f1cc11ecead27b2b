"""A file as people save it, turned into numbered lines."""

import codecs
import gzip
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from ..errors import InputError, unknown
from ..system.log import logger

MOST_BYTES = 1 << 30
Part = TypeVar("Part")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Line(NamedTuple):
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Split at blanks and semicolons, and at commas unless those separate nothing else and could be decimal."""
        text = self.text.partition("#")[0].replace('"', " ")
        if "," in text and (
            not re.search(r"[\s;]", text.strip()) or re.search(r",\s|\s,|,,|,\d+,|\..*,|,.*\.|,$", text)
        ):
            text = text.replace(",", " ")
        return text.replace(";", " ").split()


@dataclass(frozen=True)
class Source:
    """A decoded input, and what the user said about it."""

    name: str
    text: str
    instance: str | None = None
    capacity: str | None = None

    @cached_property
    def lines(self) -> list[Line]:
        """Those that are not blank or comments."""
        stripped = (Line(number, text.strip()) for number, text in enumerate(self.text.split("\n"), 1))
        return [line for line in stripped if line.text.strip(',;" \t') and not line.text.startswith(("#", "//"))]

    def error(self, line: Line | int | None, message: str) -> InputError:
        number = line.number if isinstance(line, Line) else line
        return InputError(f"{self.name}{f', line {number}' if number else ''}: {message}")

    def choose(self, parts: Sequence[tuple[str, Part]]) -> Part:
        """The one of a file's named instances that the user asked for, by name or by number from 1."""
        names = [name for name, _ in parts]
        if self.instance is None:
            if len(parts) > 1:
                listed = ", ".join(f"{n} ({name})" if name else str(n) for n, name in enumerate(names, 1))
                raise self.error(None, f"it holds {len(parts)} instances; choose one with --instance: {listed}")
            return parts[0][1]
        for name, part in parts:
            if name.lower() == self.instance.lower():
                return part
        if self.instance.isdecimal() and 1 <= int(self.instance[:9]) <= len(parts):
            return parts[int(self.instance) - 1][1]
        choices = [name or str(number) for number, name in enumerate(names, 1)]
        raise self.error(None, str(unknown("instance", self.instance, choices)))


def read_source(path: str | os.PathLike[str], encoding: str | None = None) -> tuple[str, str]:
    """The name to use in messages, and the text. `-` is standard input."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            if os.fstat(file.fileno()).st_size > MOST_BYTES:
                raise InputError(f"{name}: it is larger than the limit of 1 GiB")
            content = b"".join(_pieces(name, file))
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    return name, decode(name, content, encoding)


def _pieces(name: str, file: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while piece := file.read(1 << 20):
        size += len(piece)
        if size > MOST_BYTES:
            raise InputError(f"{name}: it is larger than the limit of 1 GiB")
        yield piece


def decode(name: str, content: bytes, encoding: str | None = None) -> str:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = b"".join(_pieces(name, gzip.GzipFile(fileobj=io.BytesIO(content))))
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name}: its gzip data is damaged: {error}") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name}: this is a workbook or an archive; save the sheet as CSV")
    try:
        text = content.decode(encoding or _encoding(name, content))
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; try utf-8, cp1252 or cp1251") from None
    except UnicodeError as error:
        raise InputError(f"{name}: it is not text in a known encoding ({error}); name one with --encoding") from None
    if not text.isascii():
        text = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", text))
        text = re.sub("[\xa0\u202f\u2009]", " ", text).replace("\u2212", "-")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name}: it is not a text file")
    text = re.sub(r"\r+\n|\r", "\n", text.rstrip("\0\x1a"))
    if not text.strip():
        raise InputError(f"{name}: it is empty")
    return text


def _encoding(name: str, content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        # Only names can differ between code pages, so say what is assumed and go on.
        logger().warning(f"{name} is not UTF-8, so it is read as Windows-1252; if names look wrong, give --encoding")
        return "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
    return "utf-8"

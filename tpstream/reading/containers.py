"""The bytes of a file, out of whatever they were packed in."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..errors import InputError
from .extent import Extent, counted_extent

MOST_BYTES = 1 << 30
#: No instance packs better than this ratio once it is this large, so we need not unpack 1 GiB to refuse it.
_MOST_RATIO = 200
_FREE_BYTES = 1 << 27
#: By kind of compression: the pattern that its bytes start with, and how to open them.
_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
#: Kinds of file that are not read, by the pattern that their bytes start with.
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old or a locked workbook; save the sheet as CSV, or as .xlsx with no password",
    rb"%PDF-": "a PDF; copy the table into a spreadsheet",
    rb"PAR1.*\0": "a Parquet file; save it as CSV, or pass the frame to load",
    rb"\x93NUMPY": "a numpy file; pass the array to load",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": "an archive of a kind that is not read; unpack it first",
}
#: Folders, and what macOS and Windows add to an archive.
_NO_FILE = re.compile(r"/$|^__MACOSX/|(^|/)(\.|Thumbs\.db$)")
#: What marks the documents of OpenOffice, binary Excel, Word and Numbers, which are zip files too.
_FOREIGN_MEMBERS = {"content.xml", "xl/workbook.bin", "word/document.xml", "Index/Document.iwa"}


def read_file(name: str, path: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes. The path `-` is standard input."""
    is_stdin = path == "-"
    try:
        with open(sys.stdin.fileno() if is_stdin else path, "rb", closefd=not is_stdin) as file:
            _require_size(name, os.fstat(file.fileno()).st_size)
            return read_all(name, file)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def read_all(name: str, file: Any, packed_size: int | None = None, again: Callable[[], Any] | None = None) -> bytes:
    """Return what is left of an open file. Text comes as UTF-8.

    One that does not fit in memory is counted to its end all the same. `again` opens it anew for that, if it is
    unpacked as it is read, for running out of memory may have broken the unpacking.
    """
    content = io.BytesIO()  # it grows in place, where joining pieces would hold the file twice
    extent = Extent()
    total_extent = counted_extent()
    start = b""
    try:
        for piece in _pieces(name, file, packed_size):
            start = start or piece[:16]
            if total_extent:
                extent.add_text(piece)
            content.write(piece)
        return content.getvalue()
    except MemoryError:
        content.close()
        if total_extent:
            if again:
                extent = Extent()
                file = again()
            for piece in _pieces(name, file, packed_size):
                extent.add_text(piece)
            if _is_packed(start):
                extent = Extent.of_packed(extent.letters)
        raise
    finally:
        if total_extent:
            total_extent.add(extent)


def _is_packed(start: bytes) -> bool:
    return Zip.holds(start) or any(re.match(mark, start) for mark, _ in _STREAMS.values())


def _pieces(name: str, file: Any, packed_size: int | None) -> Iterator[bytes]:
    size = 0
    while piece := file.read(1 << 20):
        size += len(piece)
        _require_size(name, size, packed_size)
        yield piece.encode(errors="replace") if isinstance(piece, str) else piece


def _require_size(name: str, size: int, packed_size: int | None = None) -> None:
    if size > MOST_BYTES:
        unpacked = "" if packed_size is None else ", unpacked"
        raise InputError(f"{name}: it is larger than the limit of 1 GiB{unpacked}")
    if packed_size is not None and size > max(_FREE_BYTES, _MOST_RATIO * packed_size):
        raise InputError(f"{name}: unpacked, it is larger than the limit of {_MOST_RATIO} times its size and 128 MiB")


def decompress(name: str, content: bytes) -> bytes:
    """Unpack gzip, bzip2 or xz. Any other content is returned as it is."""
    for kind, (mark, opener) in _STREAMS.items():
        if re.match(mark, content):
            try:
                return read_all(name, opener(io.BytesIO(content)), len(content), partial(opener, io.BytesIO(content)))
            except InputError:
                raise
            except _DAMAGE as error:
                raise InputError(f"{name}: its {kind} data is damaged: {error}") from None
    return content


def require_known(name: str, content: bytes) -> None:
    """Refuse a file of a kind that is recognised but not read."""
    for mark, kind in _FOREIGN.items():
        if re.match(mark, content[:300], re.DOTALL):
            raise InputError(f"{name}: this is {kind}")


class Zip:
    """An archive, or a workbook, whose size is within the limits."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE as error:
            raise InputError(f"{name}: this workbook or zip file is damaged ({error}); save the sheet as CSV") from None
        members = self._archive.infolist()
        self.unpacked_size = sum(member.file_size for member in members)
        _require_size(name, self.unpacked_size, len(content))
        self.files = [member.filename for member in members if not _NO_FILE.search(member.filename)]
        if _FOREIGN_MEMBERS.intersection(self.files):
            raise InputError(f"{name}: this kind of document is not read; save the sheet as CSV or .xlsx")

    @staticmethod
    def holds(content: bytes) -> bool:
        return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_workbook(self) -> bool:
        return "xl/workbook.xml" in self.files

    def read(self, file: str) -> bytes:
        try:
            with self._archive.open(file) as member:
                return read_all(self._name, member, again=partial(self._archive.open, file))
        except _DAMAGE as error:
            raise InputError(f"{self._name}: cannot unpack {file!r}: {error}") from None

"""The container: a signature, then frames whose checksums are chained so that none can be moved or left out."""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

from ..errors import InputError

VERSION = 2
SIGNATURE = b"\xa8tpstream"
#: msgpack for [kind, checksum, payload], with every width fixed so that a size is known before anything is read.
_FRAME = struct.Struct(">2s4scIcI")
_MARKS = (b"\x93\xa4", b"\xce", b"\xc6")
LAST = "tail"
_PIECE_BYTES = 1 << 20


class FrameWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._checksum = 0
        file.write(SIGNATURE + bytes([VERSION]))

    def write(self, kind: str, *payload: bytes | memoryview) -> None:
        for piece in kind.encode(), *payload:
            self._checksum = zlib.crc32(piece, self._checksum)
        opening, number, binary = _MARKS
        self._file.write(_FRAME.pack(opening, kind.encode(), number, self._checksum, binary, sum(map(len, payload))))
        for piece in payload:
            self._file.write(piece)


def read_frames(
    file: BinaryIO, only: frozenset[str] | None = None, keeps: Callable[[str, int], bool] = lambda kind, length: True
) -> Iterator[tuple[str, bytes]]:
    """Yields checked frames up to the last. Kinds outside `only` are stepped over unread.

    `keeps` is asked before a payload is read. One that is not kept is checked piece by piece, and comes empty.
    """
    size = os.fstat(file.fileno()).st_size
    start = file.read(len(SIGNATURE) + 1)
    if start[:-1] != SIGNATURE:
        raise InputError("it is not a tpstream snapshot")
    if not 1 <= start[-1] <= VERSION:
        raise InputError(f"it has format version {start[-1]}, and this reads up to {VERSION}: use a newer tpstream")
    previous, kind = 0, ""
    while kind != LAST:
        place, head = file.tell(), file.read(_FRAME.size)
        if len(head) < _FRAME.size:
            raise InputError(f"it is truncated at byte {size}")
        opening, name, number, checksum, binary, length = _FRAME.unpack(head)
        kind = name.decode("latin-1")
        if (opening, number, binary) != _MARKS:
            raise InputError(f"it is damaged at byte {place}")
        if length > size - file.tell():
            raise InputError(f"it is truncated or damaged: the frame at byte {place} runs past the end")
        if only is None or kind in only:
            payload = file.read(length) if keeps(kind, length) else b""
            found = zlib.crc32(payload, zlib.crc32(name, previous))
            for left in range(length - len(payload), 0, -_PIECE_BYTES):
                found = zlib.crc32(file.read(min(left, _PIECE_BYTES)), found)
            if found != checksum:
                raise InputError(f"it is damaged: the frame at byte {place} fails its checksum")
            yield kind, payload
        else:
            file.seek(length, os.SEEK_CUR)
        previous = checksum
    if file.tell() != size:
        raise InputError(f"it is damaged: other data follows its end at byte {file.tell()}")

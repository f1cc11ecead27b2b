"""A snapshot's frames as Python values, just as they were written. Everyone else opens one through `upgrade`."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from ..errors import InputError
from ..events import Result
from ..values.codec import Decoder
from .contents import MISCOUNTED, Frame, reading
from .frames import LAST, read_frames

_CHECK_WHOLE_BELOW = 256 << 20
_HEADER_TYPES = {
    "family": str | None,
    "method": str,
    "layout": int,
    "fingerprint": str,
    "options": dict,
    "result": dict,
    "counters": dict,
}


def browse(
    path: str | os.PathLike[str], *kinds: str, home: str | None = None, thorough: bool = True
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The header, and the items of the named kinds of frame. If `thorough`, a small file is checked whole."""
    items: dict[str, list[Any]] = {kind: [] for kind in ("head", *kinds)}
    with reading(path) as file:
        checks_whole = thorough and os.fstat(file.fileno()).st_size < _CHECK_WHOLE_BELOW
        for kind, payload in read_frames(file, None if checks_whole else frozenset([*items, LAST])):
            if kind in items:
                items[kind] += Decoder(home).values(payload)
        (header,) = items["head"]
        _require_header(header)
    return header, items


def _require_header(header: Any) -> None:
    for name, kind in _HEADER_TYPES.items():
        if not isinstance(header[name], kind):
            raise TypeError(f"the header's {name} has the wrong type")
    if not {"all_optima", "cutoff", "select", "without", "seed"} <= set(header["options"]):
        raise TypeError("the header lacks an option")
    Result(**header["result"])


def frames(file: BinaryIO, home: str, before_frame: Callable[[int], None]) -> tuple[dict[str, Any], Iterator[Frame]]:
    """The header, and then the other frames one at a time. Those of the instance are checked, and come empty.

    `before_frame` is told the length of each that is about to be decoded.
    """
    every = _counted_frames(file, home, before_frame)
    kind, items = next(every)
    if kind != "head":
        raise ValueError("it does not begin with its header")
    (header,) = items
    return header, every


def _counted_frames(file: BinaryIO, home: str, before_frame: Callable[[int], None]) -> Iterator[Frame]:
    def keeps(kind: str, length: int) -> bool:
        before_frame(0 if kind == "inst" else length)
        return kind != "inst"

    decoder = Decoder(home)
    counts: Counter[str] = Counter()
    for kind, payload in read_frames(file, keeps=keeps):
        if kind == LAST:
            (trailer,) = decoder.values(payload)
            if trailer["frames"] != counts:
                raise InputError(MISCOUNTED)
        counts[kind] += 1
        yield kind, decoder.values(payload)

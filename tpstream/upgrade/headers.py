"""A snapshot's header in today's form, as far as that needs no problem."""

import os
from math import inf
from typing import Any

from ..snapshot import decoding
from ..version import VERSION

Header = dict[str, Any]
#: It wrote format 1 and later format 2, and did not record its version.
FIRST_VERSION = "0.1.0"
#: What counts for each counter that an earlier release did not have.
_MISSING_COUNTERS: dict[str, Any] = {
    "notes": {},
    "root_bound": -inf,
    "proved": -inf,
    "auto": None,
    "side_steps": 0,
    "written": (),
}


def browse(
    path: str | os.PathLike[str], *kinds: str, home: str | None = None, thorough: bool = True
) -> tuple[Header, dict[str, list[Any]]]:
    """The header, and the items of the named kinds of frame. If `thorough`, a small file is checked whole."""
    header, items = decoding.browse(path, *kinds, home=home, thorough=thorough)
    return completed(header), items


def completed(header: Header) -> Header:
    """With every key that today's header has for sure, and with the file's `format`."""
    counters = header["counters"]
    return (
        {"version": FIRST_VERSION, "begun_by": FIRST_VERSION}
        | header
        | {"counters": _MISSING_COUNTERS | counters, "format": 2 if "notes" in counters else 1}
    )


def versions(saved: Header | None) -> dict[str, str]:
    """For the header of a run that goes on from `saved`, or of a new one."""
    return {"version": VERSION, "begun_by": saved["begun_by"] if saved else VERSION}

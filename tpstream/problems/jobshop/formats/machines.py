"""Cells that name a machine, or list several."""

import re
from collections.abc import Collection

from ....reading.row import Row
from ....reading.table import Table

_SEPARATOR = re.compile(r"(?:[,;|\n]| or )(?![^()]{0,200}\))")


def split_machines(cell: str) -> list[str]:
    """Split a cell at commas, semicolons, bars and "or", but not within brackets, as in `lathe (big, old)`."""
    is_printed_list = cell[:1] + cell[-1:] in ("[]", "{}") and "," in cell
    if is_printed_list:
        return [name.strip(" '\"") for name in cell[1:-1].split(",")]
    names = filter(None, map(str.strip, _SEPARATOR.split(cell)))
    return list(dict.fromkeys(names)) or [cell]


def machines_in(table: Table, row: Row, column: int, known: Collection[str]) -> list[str]:
    """Return the distinct machines that a cell lists. `known` holds the names that stand by themselves somewhere."""
    names: list[str] = []
    for name in split_machines(row.cell(column)):
        names += _split_at_known(table, row, name, known)
    return list(dict.fromkeys(names))


def _split_at_known(table: Table, row: Row, name: str, known: Collection[str]) -> list[str]:
    """Split at a slash or a blank. Either can be part of a name, so it separates only machines that are `known`."""
    for mark in "/", " ", "+", "&", " and ":
        parts = [part.strip() for part in name.split(mark)]
        if len(parts) == 1:
            continue
        are_known = [part in known for part in parts]
        if all(are_known) or (mark == "/" and any(are_known)):
            if mark not in ("/", " "):
                cure = "an operation takes one machine, so list its choices with commas"
                raise table.source.error(row.line, f"{name!r} names machines that work together; {cure}")
            return [part for part in parts if part]
    if re.fullmatch(r"(\D*)\d+( ?/ ?\1\d+)+", name):  # as in M1/M2
        table.source.warn(None, f"{name!r} is taken for one machine; to give a choice, list them with commas")
    return [name]

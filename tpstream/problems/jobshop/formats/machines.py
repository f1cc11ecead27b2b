"""Cells that name a machine, or list several."""

import re
from collections.abc import Collection

from ....reading.row import Row
from ....reading.table import Table

_SEPARATOR = re.compile(r"(?:[,;|\n]| or )(?![^()]{0,200}\))")


def split_machines(cell: str) -> list[str]:
    """At commas, semicolons, bars and "or", but not within brackets, as in `lathe (big, old)`."""
    if cell[:1] + cell[-1:] in ("[]", "{}") and "," in cell:
        return [name.strip(" '\"") for name in cell[1:-1].split(",")]
    return list(dict.fromkeys(filter(None, map(str.strip, _SEPARATOR.split(cell))))) or [cell]


def machines_in(table: Table, row: Row, column: int, known: Collection[str]) -> list[str]:
    """A slash or a blank can be part of a name, so it separates only machines that are `known` by themselves."""
    names: list[str] = []
    for name in split_machines(row.cell(column)):
        for mark in "/", " ", "+", "&", " and ":
            parts = [part.strip() for part in name.split(mark)]
            if len(parts) > 1 and sum(part in known for part in parts) >= (1 if mark == "/" else len(parts)):
                if mark not in "/ ":
                    cure = "an operation takes one machine, so list its choices with commas"
                    raise table.source.error(row.line, f"{name!r} names machines that work together; {cure}")
                names += filter(None, parts)
                break
        else:
            if re.fullmatch(r"(\D*)\d+( ?/ ?\1\d+)+", name):
                table.source.warn(None, f"{name!r} is taken for one machine; to give a choice, list them with commas")
            names.append(name)
    return list(dict.fromkeys(names))

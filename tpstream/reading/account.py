"""What was read, and what was left out."""

import json
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import InputError
from ..values.wording import listed


class Unused(NamedTuple):
    heading: str
    warning: str


@dataclass
class Account:
    """Readers fill it in as they go. It has no part in an instance's fingerprint."""

    source: str = ""
    #: The layout's name for --layout, and in words.
    layout: str = ""
    format: str = ""
    #: In words, and by what is counted.
    size: str = ""
    sizes: dict[str, int] = field(default_factory=dict)
    #: The heading of the column, or of the columns, that played each part.
    columns: dict[str, str | list[str]] = field(default_factory=dict)
    #: By column. Each of a table's columns is here until a reader takes it.
    unused: dict[int, Unused] = field(default_factory=dict)
    #: The words of --ignore that named a column.
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    #: Of the further tables that options name, by option.
    attached: dict[str, "Account"] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        inner = (warning for account in self.attached.values() for warning in account.warnings)
        return [*self.remarks, *(column.warning for column in self.unused.values()), *inner]

    def state(self) -> dict[str, Any]:
        """Return a copy of all entries, with which `restore` undoes a trial reading."""
        return {name: copy(value) for name, value in vars(self).items()}

    def restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def require_ignored(self, words: Sequence[str]) -> None:
        """Refuse a word of --ignore that named no column, for a mistyped one could leave a column in play."""
        found = {word for account in (self, *self.attached.values()) for word in account.ignored}
        for word in words:
            if word in found:
                continue
            for name in map(str.strip, word.split(",")):
                if name not in found:
                    raise InputError(f"{self.source}: --ignore {name!r} names no column that could be left out")

    def as_data(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "layout": self.layout,
            "format": self.format,
            "sizes": self.sizes,
            "columns": self.columns,
            "unused": [column.heading for column in self.unused.values()],
            "notes": self.notes,
            "warnings": self.warnings,
            "attached": {option: account.as_data() for option, account in self.attached.items()},
        }

    def lines(self) -> list[str]:
        """Return a sentence on what was read, and one for each attached table."""
        parts = ", ".join(f"{part} = {_quoted(headings)}" for part, headings in self.columns.items())
        details = "; ".join(filter(None, (self.size, parts, *self.notes)))
        what = f"{self.source} as {self.format}" if self.format else self.source
        lines = [f"Read {what}: {details}."]
        for account in self.attached.values():
            lines += account.lines()
        return lines


def _quoted(headings: str | list[str]) -> str:
    if isinstance(headings, list):
        return f"[{listed(list(map(_quoted, headings)))}]"
    return headings if headings.startswith("column ") else json.dumps(headings, ensure_ascii=False)

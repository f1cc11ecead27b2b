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
        """For `restore`, which undoes a trial reading."""
        return {name: copy(value) for name, value in vars(self).items()}

    def restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def require_ignored(self, words: Sequence[str]) -> None:
        """A mistyped --ignore could leave a column in play."""
        found = {word for account in (self, *self.attached.values()) for word in account.ignored}
        for word in words:
            for each in [] if word in found else map(str.strip, word.split(",")):
                if each not in found:
                    raise InputError(f"{self.source}: --ignore {each!r} names no column that could be left out")

    def as_data(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in ("source", "layout", "format", "sizes", "columns")},
            "unused": [column.heading for column in self.unused.values()],
            "notes": self.notes,
            "warnings": self.warnings,
            "attached": {option: account.as_data() for option, account in self.attached.items()},
        }

    def lines(self) -> list[str]:
        parts = ", ".join(f"{part} = {_quoted(headings)}" for part, headings in self.columns.items())
        details = "; ".join(filter(None, (self.size, parts, *self.notes)))
        own = f"Read {self.source}{f' as {self.format}' if self.format else ''}: {details}."
        return [own, *(line for account in self.attached.values() for line in account.lines())]


def _quoted(headings: str | list[str]) -> str:
    if isinstance(headings, list):
        return f"[{listed(list(map(_quoted, headings)))}]"
    return headings if headings.startswith("column ") else json.dumps(headings, ensure_ascii=False)

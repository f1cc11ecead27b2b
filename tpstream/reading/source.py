"""An input as text, with what the user said about it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ..errors import InputError, unknown
from ..values.wording import listed
from .account import Account
from .lines import Line, lines_of

MOST_LINES, LONGEST_LINE = 2_100_000, 4_000_000
Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    instance: str | None = None
    #: The family's own options, as the user gave them. Those not given are absent.
    options: Mapping[str, Any] = field(default_factory=dict)
    layout: str | None = None
    #: By part: the heading or number of its column.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: What comes before a part's name in --columns: "setups." for the table of --setups.
    part_prefix: str = field(default="", kw_only=True)
    ignore: Sequence[str] = ()
    #: Whether a table's first row is its header, if the user or the kind of object has settled that.
    headed: bool | None = None
    encoding: str | None = None
    #: Whether the text is our own rendering of a sheet or an object: a tab between cells, no quotes, no comments.
    rendered: bool = False
    #: The object that the user passed, unless it was a file. If it is no table, the text is empty and `fault` says why.
    data: Any = None
    fault: str = ""
    account: Account = field(default_factory=Account)

    @cached_property
    def lines(self) -> Sequence[Line]:
        """Those that are not blank or comments."""
        return lines_of(self.text)

    @cached_property
    def is_too_long(self) -> bool:
        """Whether it is past every family's limits for a table, which shows without splitting it."""
        return self.text.count("\n") > MOST_LINES or bool(re.search(f"(?m)^.{{{LONGEST_LINE}}}", self.text))

    def error(self, line: Line | int | None, message: str) -> InputError:
        return InputError(self.located(line, message))

    def require_lines(self, head: Line, lines: Sequence[Line], count: int, promise: str, ending: str = "") -> None:
        """The line `head` promises so many. The error is at the first line too many, or else at the last."""
        if len(lines) != count:
            line = lines[count] if len(lines) > count else (lines or [head])[-1]
            found = f"the file has {len(lines)}{ending}"
            raise self.error(line, f"{self.place(head.number)} promises {promise}, but {found}")

    def warn(self, line: Line | int | None, message: str) -> None:
        """For what is left out or assumed. The user sees it whatever the options."""
        if (warning := self.located(line, message)) not in self.account.remarks:
            self.account.remarks.append(warning)

    def note(self, message: str) -> None:
        """A few words for the line that says what was read."""
        if message not in self.account.notes:
            self.account.notes.append(message)

    def located(self, line: Line | int | None, message: str) -> str:
        number = line.number if isinstance(line, Line) else line
        return f"{self.name}, {self.place(number)}: {message}" if number else f"{self.name}: {message}"

    def place(self, line: int) -> str:
        """Rows count as in a spreadsheet, but an object's header is no row."""
        if self.data is not None and self.headed:
            return f"row {line - 1}" if line > 1 else "header"
        return f"{'row' if self.rendered else 'line'} {line}"

    def choose(self, parts: Sequence[tuple[str, Choice]], what: str = "instances") -> Choice:
        """The one of a file's named instances that the user asked for, by name or by number from 1."""
        names = [name for name, _ in parts]
        if self.instance is None:
            if len(parts) > 1:
                numbered = listed([f"{n} ({name})" if name else str(n) for n, name in enumerate(names, 1)], 200)
                raise self.error(None, f"it holds {len(parts)} {what}; choose one with --instance: {numbered}")
            return parts[0][1]
        for name, part in parts:
            if name.lower() == self.instance.lower():
                return part
        if self.instance.isdecimal() and 1 <= int(self.instance[:9]) <= len(parts):
            return parts[int(self.instance) - 1][1]
        choices = [name or str(number) for number, name in enumerate(names, 1)]
        raise self.error(None, str(unknown("instance", self.instance, choices)))

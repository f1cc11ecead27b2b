"""What can go wrong, sorted by who can mend it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A bad file, option or snapshot. The message names the cause and the place."""


class ProblemError(RuntimeError):
    """A problem's methods broke their contract."""


class Abandoned(BaseException):
    """The run is stopping, so the work in hand is dropped. Not an Exception, so that user code lets it pass."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest right one."""
    names = list(choices)
    hint = "".join(f"; did you mean {near}?" for near in get_close_matches(name.lower(), names, 1)) or "."
    return InputError(f"there is no {kind} {name!r}{hint} Choose from: {', '.join(names)}")

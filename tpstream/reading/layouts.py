"""Which of a family's layouts an input has. Every such choice is made here, by one rule.

Only the layouts with the best evidence are tried, so a damaged file never passes for one of another kind. If two of
them give different problems, the user must choose.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

from ..errors import InputError, unknown
from ..values.codec import digest
from .headings import Part
from .source import Source

Instance = TypeVar("Instance")


class Evidence(IntEnum):
    NONE = 0
    #: It may be meant, so its error is better than a general one.
    FAINT = 1
    #: Some of its headings are there.
    PARTIAL = 2
    #: The shape fits.
    FAIR = 3
    #: The numbers bear it out: they match a count, or a diagonal is 0.
    STRONG = 4
    #: Keywords or headings say so.
    CERTAIN = 5


class Doubt(InputError):
    """An input fits in two ways."""


class Layout(NamedTuple, Generic[Instance]):
    #: As in --layout.
    name: str
    #: Completes "read as ...".
    meaning: str
    evidence: Evidence
    read: Callable[[], Instance]
    #: What --columns may name.
    parts: Sequence[Part] = ()


def choose(source: Source, layouts: Sequence[Layout[Instance]], expected: str) -> Instance:
    """Read the source in its likeliest layout. `expected` completes "expected ...", for an input like none of them."""
    layouts = _allowed(source, layouts)
    best = max(layout.evidence for layout in layouts)
    if best == Evidence.NONE:
        if source.fault:
            raise source.error(None, source.fault)
        if source.layout is None and not source.columns:
            raise source.error(source.lines[0] if source.lines else None, f"expected {expected}")
    tied = [layout for layout in layouts if layout.evidence == best]
    layout = tied[0] if len(tied) == 1 else _the_one_that_fits(source, tied)
    source.account.layout = layout.name
    source.account.format = layout.meaning
    return layout.read()


def doubt(source: Source, line: int | None, readings: Mapping[str, str]) -> Doubt:
    """Return the error that refuses to guess. `readings` gives each meaning by the option that picks it."""
    ways = ", or as ".join(f"{meaning} ({option})" for option, meaning in readings.items())
    return Doubt(source.located(line, f"it could be read as {ways}; give the option that you mean"))


def _allowed(source: Source, layouts: Sequence[Layout[Instance]]) -> Sequence[Layout[Instance]]:
    """Return the layouts that agree with --layout and --columns."""
    if source.layout is not None:
        names = dict.fromkeys(layout.name for layout in layouts)
        if source.layout not in names:
            raise unknown("layout", source.layout, names)
        layouts = [layout for layout in layouts if layout.name == source.layout]
    for name in source.columns:
        is_for_attached_table = "." in name and name.partition(".")[0] in source.options
        if is_for_attached_table:
            continue
        parts = dict.fromkeys(part.name for layout in layouts for part in layout.parts)
        if not parts:
            raise source.error(None, "it has no columns to choose from")
        if name not in parts:
            raise unknown("part", name, parts)
        layouts = [layout for layout in layouts if any(part.name == name for part in layout.parts)]
    return layouts


def _the_one_that_fits(source: Source, tied: Sequence[Layout[Instance]]) -> Layout[Instance]:
    """Try each layout, and return the one that can be read. If none can, the first has the likeliest error."""
    by_problem: dict[str, Layout[Instance]] = {}
    for layout in tied:
        before = source.account.state()
        try:
            by_problem.setdefault(digest(layout.read()), layout)
        except Doubt:
            raise
        except InputError:
            continue
        finally:
            source.account.restore(before)
    if len(by_problem) > 1:
        raise doubt(source, None, {f"--layout {layout.name}": layout.meaning for layout in by_problem.values()})
    return next(iter(by_problem.values()), tied[0])

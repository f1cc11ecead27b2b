"""Lengths of time and moments, as numbers in the unit of the plan's durations."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from functools import lru_cache

from ....errors import unknown
from ....reading.numbers import Exact
from ....reading.row import Row
from ....reading.source import Source
from ....reading.table import Table
from ....reading.units import SECONDS, clock_minutes, seconds_in, unit_name

DAY = SECONDS["d"]
_PERIODS = {"day": DAY, "daily": DAY, "week": 7 * DAY, "weekly": 7 * DAY}
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ] ?(\d\d?:[\d:.]{2,15})(?: ?(Z|[-+]\d\d:?\d\d))?)?", re.ASCII)
_OTHER_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b", re.ASCII)
_WITH_UNIT = re.compile(r"([-+\d.,' ]{0,60}\d) ?([A-Za-z]{1,7})\.?", re.ASCII)
_GIVE_A_UNIT = "give the durations a unit, as in the heading 'duration (h)' or with --unit h"


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def _split_unit(cell: str) -> tuple[str, int]:
    if cell.lower() in _PERIODS:
        return "1", _PERIODS[cell.lower()]
    measure = _WITH_UNIT.fullmatch(cell)
    return (measure[1], SECONDS[measure[2].lower()]) if measure and measure[2].lower() in SECONDS else (cell, 0)


class Times:
    def __init__(self, source: Source) -> None:
        given = source.options.get("unit")
        if given is not None and str(given).lower() not in SECONDS:
            raise unknown("unit", str(given), ("s", "min", "h", "d", "w"))
        self._source = source
        #: The seconds in a unit, or 0. A bare number has it only if the user has named it.
        self.unit = self._named_unit = 0 if given is None else SECONDS[str(given).lower()]
        #: Whether times are written like 1:30, and the date of time 0.
        self.clock = False
        self.origin: datetime | None = None

    def take_unit(self, table: Table, durations: Sequence[int]) -> None:
        """From the columns of durations: the least unit in their headings, or else in their cells."""
        headed = {_unit_of(table.header.cell(column)) for column in durations} - {0}
        cells = [cell for column in durations for cell in table.cells(column) if not cell.isdecimal()]
        if self.unit and headed and self.unit not in headed:
            cause = f"{table.called(durations[0])} is in {unit_name(min(headed))}"
            raise self._source.error(table.header.line, f"{cause}, but --unit says {unit_name(self.unit)}")
        written = {_split_unit(cell)[1] for cell in cells} - {0}
        self._named_unit = self.unit or min(headed, default=min(written) if len(written) == 1 else 0)
        self.clock = any(":" in cell for cell in cells)
        self.unit = self._named_unit or min(written, default=SECONDS["min"] * self.clock)
        if self.clock or len(headed | written) > 1:
            self._source.note(f"times in {unit_name(self.unit)}")

    def span(self, table: Table, row: Row, column: int, what: str, *, signed: bool = False) -> Exact:
        """A number in the unit of its cell, of its column or of the plan; or h:mm."""
        cell, source = row.cell(column), table.source
        if ":" in cell:
            if (minutes := clock_minutes(cell.removeprefix("-") if signed else cell)) is None:
                raise source.error(row.line, f"expected h:mm in {table.called(column)}, found {cell[:40]!r}")
            value, unit = -minutes if cell[0] == "-" else minutes, SECONDS["min"]
        else:
            word, unit = (cell, 0) if cell.isdecimal() else _split_unit(cell)
            bare = row if word == cell else Row(row.line, [""] * column + [word])
            value, unit = table.number(bare, column, what, signed=signed), unit or _unit_of(table.header.cell(column))
        unit = unit or self._named_unit
        if unit == self.unit or not value:
            return value
        if not self.unit:
            raise source.error(row.line, f"{cell[:40]!r} in {table.called(column)} has a unit, so {_GIVE_A_UNIT}")
        if not unit:
            raise source.error(row.line, f"{cell[:40]!r} in {table.called(column)} has no unit, so {_GIVE_A_UNIT}")
        return Fraction(value * unit, self.unit)

    def take_origin(self, table: Table, releases: int) -> None:
        """Time 0 is the earliest release, if those are dates."""
        rows = {row.cell(releases): row for row in table.rows if is_date(row.cell(releases))}.values()
        for row in rows:
            date = self._date(table, row, releases, ends=False)
            self.origin = min(self.origin or date, date)
        self.clock |= not self.origin and any(":" in cell for cell in table.cells(releases))
        if self.origin:
            self._source.note(f"time 0 is {self.origin.isoformat(' ').removesuffix(':00')}")

    def moment(self, table: Table, row: Row, column: int, what: str, *, ends: bool = False) -> Exact:
        """A date with no time of day means the start of that day, or its end where something `ends`."""
        cell, source = row.cell(column), table.source
        found = f"{cell[:40]!r} in {table.called(column)}"
        if not is_date(cell):
            if _OTHER_DATE.match(cell):
                raise source.error(row.line, f"{found} is no ISO date; write it like 2027-03-01 08:00")
            if self.origin:
                raise source.error(row.line, f"the releases are dates, but {found} is not one like 2027-03-01 08:00")
            return self.span(table, row, column, what, signed=True)
        if not self.origin:
            cure = "give the jobs a column 'release' with the date and time from which they may start"
            raise source.error(row.line, f"{found} is a date, but the plan does not say when it begins; {cure}")
        if len(cell) == len("2027-03-01"):
            source.note(f"a bare date in {table.called(column)} means the {'end' if ends else 'start'} of that day")
        microseconds = (self._date(table, row, column, ends) - self.origin) // timedelta(microseconds=1)
        return Fraction(microseconds, self.unit * 10**6)

    def _date(self, table: Table, row: Row, column: int, ends: bool) -> datetime:
        cell, source, parts = row.cell(column), table.source, _DATE.fullmatch(row.cell(column))
        assert parts
        if not self.unit:
            raise source.error(row.line, f"{table.called(column)} holds dates, so {_GIVE_A_UNIT}")
        minutes = clock_minutes(parts[2]) if parts[2] else 24 * 60 * ends
        try:
            if minutes is None or minutes > 24 * 60:
                raise ValueError("the time of day is out of range")
            date = datetime.fromisoformat(f"{parts[1]}T00:00{parts[3] or ''}") + timedelta(minutes=float(minutes))
        except (ValueError, OverflowError) as error:
            raise source.error(row.line, f"{cell!r} in {table.called(column)} is no date: {error}") from None
        if self.origin and not parts[2]:
            return date.replace(tzinfo=self.origin.tzinfo)
        if self.origin and (date.tzinfo is None) != (self.origin.tzinfo is None):
            raise source.error(row.line, f"some dates have a time zone and some have none, such as {cell!r}")
        return date


@lru_cache
def _unit_of(heading: str) -> int:
    return seconds_in(heading) or 0

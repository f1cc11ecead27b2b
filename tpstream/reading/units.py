"""Units of time, as headings and cells spell them."""

import re
from fractions import Fraction

from .numbers import Exact

_SPELLINGS = {
    1: "s sec secs second seconds",
    60: "m min mins minute minutes",
    3600: "h hr hrs hour hours",
    86_400: "d day days",
    604_800: "w wk wks week weeks",
}
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE)


def seconds_in(heading: str) -> int | None:
    """The length of the unit that a heading ends in: 'Run time (min)', 'duration_h', 'Hours', but not 'Machine D'."""
    unit = re.search(r"[(\[](?:in )?([a-z]|[A-Za-z]{2,9})\.?[)\]]|_([hs])$|(?<![A-Za-z])([A-Za-z]{2,9})\.?$", heading)
    return SECONDS.get(unit[unit.lastindex or 0].lower()) if unit else None


def unit_name(seconds: int) -> str:
    return _SPELLINGS[seconds].split()[-1]


def clock_minutes(word: str) -> Exact | None:
    """'1:30' and '01:30:00' are 90, and '1:30 pm' is 810."""
    if not (clock := _CLOCK.fullmatch(word)):
        return None
    hours = int(clock[1])
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    minutes = 60 * hours + int(clock[2]) + Fraction(clock[3] or 0) / 60
    return int(minutes) if minutes.denominator == 1 else minutes

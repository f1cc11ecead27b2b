"""The parts that columns play, and the headings that people give them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .units import SECONDS

UNITS = {*SECONDS, *"kg g lb lbs t tonnes kgs l km mi miles cm mm m3 pcs deg degrees usd eur gbp chf".split()}  # noqa: SIM905
_ENDINGS = UNITS | {"id", "ids", "no", "nr", "num", "number", "numbers", "name", "names", "in"}
_BEGINNINGS = {"item", "total", "est", "estimated", "planned", "std", "standard", "expected", "net", "the"}
_BRACKETS = r"\([^()]*\)|\[[^\[\]]*\]"
_LONGEST = 200


@dataclass(frozen=True)
class Part:
    """A role that a column can play, such as a job's duration, and the headings that name it."""

    #: As in --columns.
    name: str
    #: Set apart by blanks, the best first, and spelled as `heading` gives them.
    headings: str
    required: bool = True
    #: Weaker headings, which never count as an exact fit.
    also: str = ""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {word: rank for rank, word in enumerate(f"{self.headings} {self.also}".split())}

    def fits_exactly(self, cell: str) -> bool:
        return heading(cell) in self.headings.split()

    def rank(self, cell: str) -> tuple[int, int] | None:
        """Return a key that sorts the better headings first, or None if the cell is no heading of this part."""
        for spelling in _spellings(cell):
            if spelling in self._ranks:
                return not self.fits_exactly(cell), self._ranks[spelling]
        return None

    def value_in(self, data: Mapping[Any, Any]) -> Any:
        """Return the value under the first key that is a heading of this part, or None."""
        return next((value for key, value in data.items() if self.rank(str(key))), None)


def heading(cell: str) -> str:
    """Return a heading in its plain spelling: 'Processing_Time (min)' is 'processingtime'."""
    return re.sub(rf"{_BRACKETS}|[\W_]", "", cell[:_LONGEST].lower())


def words_of(cell: str) -> list[str]:
    """Return the words of a heading: 'runTime_min (net)' has run, time and min."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(_BRACKETS, " ", cell[:_LONGEST]))
    return re.findall(r"[^\W_]+", spaced.lower())


def _spellings(cell: str) -> list[str]:
    """Return the heading, and then ever less of what qualifies it: 'Item weights in kg' ends as 'weight'."""
    words = words_of(cell)
    forms = [heading(cell)]
    while len(words) > 1 and (words[-1] in _ENDINGS or words[0] in _BEGINNINGS):
        words = words[:-1] if words[-1] in _ENDINGS else words[1:]
        forms.append("".join(words))
    spellings = []
    for form in forms:
        spellings += [form, form.removesuffix("s"), re.sub("ies$", "y", form)]
    return spellings


def is_index(cell: str) -> bool:
    """Whether this is what pandas, polars or R put above the numbers of the rows."""
    return bool(re.fullmatch(r"|#|Unnamed: ?0(\.\d)?|[Ii]ndex|level_0|row_nr|X(\.1)?|\.\.\.1", cell))

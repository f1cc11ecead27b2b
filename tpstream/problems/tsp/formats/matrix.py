"""A matrix of distances, or one half of it, once its labels are set apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....reading.cells import Cells, is_counting
from ....reading.layouts import Evidence, doubt
from ....reading.numbers import Exact, is_number
from ....reading.row import Row
from ....reading.rows import Grid
from ....values.wording import counted
from ..instance import Tsp
from .weights import from_distances, read_row

#: What people write for no distance.
EMPTY_WORDS = {"", "-", "--", "\u2013", "\u2014", "x", "na", "nan", "n/a", "none", "null"}
#: Some fill the diagonal with a large number, such as 999 or 9999.
_LEAST_FILLER = 999


def _is_empty_or_zero(cell: str) -> bool:
    return cell.lower() in EMPTY_WORDS or not cell.partition("e")[0].strip("0.,")


def is_diagonal(cells: list[str]) -> bool:
    """Whether these could be the distances from each city to itself: none, or one large number."""
    if all(_is_empty_or_zero(cell) or not is_number(cell) for cell in cells):
        return True
    return len(set(cells)) == 1 and (not cells[0].isdecimal() or int(cells[0][:20]) >= _LEAST_FILLER)


@dataclass(frozen=True)
class Square:
    """A row of cells for each city, in the order of the columns. A row may lack its last cells."""

    grid: Grid
    names: tuple[str, ...]
    rows: list[Row]
    #: How far the labels show that this is a matrix.
    label_evidence: Evidence

    @cached_property
    def half(self) -> str | None:
        """'lower' or 'upper', if the other half is blank or all 0."""
        below = (cell for city, row in enumerate(self.rows) for cell in row.cells[:city])
        above = (cell for city, row in enumerate(self.rows) for cell in row.cells[city + 1 :])
        has_lower = not all(map(_is_empty_or_zero, below))
        has_upper = not all(map(_is_empty_or_zero, above))
        if has_lower == has_upper:
            return None
        if len(self.rows) == 2 and all(self._off_diagonal_of_two()):  # a single 0 is more likely a distance
            return None
        return "lower" if has_lower else "upper"

    @cached_property
    def has_diagonal(self) -> bool:
        diagonal = [row.cell(city) for city, row in enumerate(self.rows)]
        return is_diagonal(diagonal) or len(set(diagonal)) == 1

    @property
    def evidence(self) -> Evidence:
        if self.label_evidence == Evidence.CERTAIN:
            return Evidence.CERTAIN
        has_faint_labels = self.label_evidence == Evidence.FAINT
        if not self.has_diagonal:
            return Evidence.FAINT if has_faint_labels else Evidence.FAIR
        if len(self.rows) != 2:
            return Evidence.STRONG
        could_be_points = has_faint_labels or any(map(_is_empty_or_zero, self._off_diagonal_of_two()))
        return Evidence.FAIR if could_be_points else Evidence.STRONG

    def _off_diagonal_of_two(self) -> tuple[str, str]:
        """Return the distances there and back, in a matrix of two cities."""
        return self.rows[0].cell(1), self.rows[1].cell(0)

    def read(self, mirror: bool) -> Tsp:
        """Read the whole matrix, or else read one half and `mirror` it."""
        source = self.grid.source
        cities = len(self.rows)
        if mirror and not self.half:
            raise source.error(None, "expected one half of the matrix to be blank or all 0")
        if not source.layout:
            self._report_assumptions(mirror)
        cells = Cells(source, self.grid.delimiter, Row(0, list(self.names)), self.rows)
        distances = np.zeros((cities, cities))
        for city in range(cities):
            start = city if mirror and self.half == "upper" else 0
            end = city + 1 if mirror and self.half == "lower" else cities
            distances[city, start:end] = _distances(cells, city, start, end)
        if mirror:
            distances = distances + distances.T
        self._close_blanks(distances)
        return from_distances(source, distances, self.names)

    def _close_blanks(self, distances: NDArray[np.float64]) -> None:
        """Take each blank for a missing road, unless it could stand for the distance back, or this may be no matrix."""
        source = self.grid.source
        blank = np.isnan(distances)
        if not blank.any():
            return
        one_way = blank & ~blank.T & ~np.isinf(distances.T)
        # Only where the matrix is otherwise symmetric could a blank stand for the distance back.
        is_doubtful = one_way.any() and not ((distances > distances.T) & np.isfinite(distances)).any()
        example = -1 if self.half == "lower" else 0  # a leg in the half that was written
        origin, destination = np.argwhere(one_way if is_doubtful else blank)[example]
        line = self.rows[origin].line
        leg = f"from {self._called(origin)} to {self._called(destination)}"
        if is_doubtful or not self.has_diagonal:
            cure = "write inf if there is no road"
            if is_doubtful:
                cure = f"repeat the distance back, or {cure}"
            raise source.error(line, f"expected a distance {leg}; {cure}")
        warning = f"there is no distance {leg}, which is taken for a missing road"
        if others := int(blank.sum()) - 1:
            warning += f", as for {counted(others, 'more leg')}"
        source.warn(line, f"{warning}; write inf to say so")
        distances[blank] = np.inf

    def _called(self, city: int) -> str:
        return repr(self.names[city]) if self.names else str(city + 1)

    def _report_assumptions(self, mirror: bool) -> None:
        """Warn of what is assumed for want of --layout, and refuse what could as well be numbered points."""
        source = self.grid.source
        first_column = [row.cell(0) for row in self.rows]
        if mirror:
            unused_cell = self.rows[0].cell(1) if self.half == "lower" else first_column[-1]
            if is_number(unused_cell):
                warning = "one half of the matrix is all 0, so it mirrors the other; --layout matrix keeps the 0s"
                source.warn(None, warning)
        may_be_numbered = not self.names and is_counting(first_column)
        if not self.has_diagonal:
            if may_be_numbered and len(self.rows) > 2:
                readings = {"--layout matrix": "a matrix of distances", "--columns name=1,x=2,y=3": "numbered points"}
                raise doubt(source, None, readings)
            source.warn(None, "it is taken for a matrix, whose diagonal is not 0 and is not used (--layout matrix)")
        elif may_be_numbered and len(self.rows) > 4 and first_column == self.rows[0].cells:
            source.warn(None, "the first row and column are taken for distances; if they are labels, give --header")


def _distances(cells: Cells, city: int, start: int, end: int) -> NDArray[np.float64]:
    """Return the distances from a city to those from `start` up to `end`, with nan for a blank."""
    packed = cells.rows[city]
    row = Row(packed.line, packed.cells)  # unpacked once, for each cell may be asked for
    words = row.cells[start:end]
    words += [""] * (end - start - len(words))
    words[city - start] = "0"
    blank_places = []
    if blanks := {word for word in set(words) if word.lower() in EMPTY_WORDS}:
        blank_places = [place for place, word in enumerate(words) if word in blanks]
    for place in blank_places:
        words[place] = "0"

    def parse(place: int) -> Exact:
        return 0 if words[place] == "0" else cells.number(row, start + place, "a distance")

    distances = read_row(words, parse)
    distances[blank_places] = np.nan
    return distances

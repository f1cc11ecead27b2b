"""A matrix of distances, or one half of it, once its labels are set apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....reading.cells import Cells, is_counting
from ....reading.layouts import Evidence, doubt
from ....reading.numbers import is_number
from ....reading.row import Row
from ....reading.rows import Grid
from ....values.wording import counted
from ..instance import Tsp
from .weights import from_distances, read_row

BLANKS = {"", "-", "--", "\u2013", "\u2014", "x", "na", "nan", "n/a", "none", "null"}
_LEAST_FILLER = 999


def _is_nothing(cell: str) -> bool:
    return cell.lower() in BLANKS or not cell.partition("e")[0].strip("0.,")


def is_diagonal(cells: list[str]) -> bool:
    """Whether these could be the distances from each city to itself: none, or one large number."""
    if all(_is_nothing(cell) or not is_number(cell) for cell in cells):
        return True
    return len(set(cells)) == 1 and (not cells[0].isdecimal() or int(cells[0][:20]) >= _LEAST_FILLER)


@dataclass(frozen=True)
class Square:
    """A row of cells for each city, in the order of the columns. A row may lack its last cells."""

    grid: Grid
    names: tuple[str, ...]
    rows: list[Row]
    #: How far the labels show that this is a matrix.
    labelled: Evidence

    @cached_property
    def half(self) -> str | None:
        """'lower' or 'upper', if the other half is blank or all 0."""
        lower = any(not _is_nothing(cell) for city, row in enumerate(self.rows) for cell in row.cells[:city])
        upper = any(not _is_nothing(cell) for city, row in enumerate(self.rows) for cell in row.cells[city + 1 :])
        if lower == upper or (len(self.rows) == 2 and self.rows[0].cell(1) and self.rows[1].cell(0)):
            return None
        return "lower" if lower else "upper"

    @cached_property
    def has_diagonal(self) -> bool:
        diagonal = [row.cell(city) for city, row in enumerate(self.rows)]
        return is_diagonal(diagonal) or len(set(diagonal)) == 1

    @property
    def evidence(self) -> Evidence:
        if self.labelled == Evidence.CERTAIN:
            return Evidence.CERTAIN
        if not self.has_diagonal:
            return Evidence.FAINT if self.labelled == Evidence.FAINT else Evidence.FAIR
        could_be_points = len(self.rows) == 2 and (self.labelled == Evidence.FAINT or not self._is_pair())
        return Evidence.FAIR if could_be_points else Evidence.STRONG

    def _is_pair(self) -> bool:
        return not (_is_nothing(self.rows[0].cell(1)) or _is_nothing(self.rows[1].cell(0)))

    def read(self, mirror: bool) -> Tsp:
        source, cities = self.grid.source, len(self.rows)
        if mirror and not self.half:
            raise source.error(None, "expected one half of the matrix to be blank or all 0")
        if not source.layout:
            self._question(mirror)
        cells = Cells(source, self.grid.delimiter, Row(0, list(self.names)), self.rows)
        distances = np.zeros((cities, cities))
        for city in range(cities):
            start = city if mirror and self.half == "upper" else 0
            end = city + 1 if mirror and self.half == "lower" else cities
            distances[city, start:end] = _distances(cells, city, start, end)
        distances = distances + distances.T if mirror else distances
        self._close_blanks(distances)
        return from_distances(source, distances, self.names)

    def _close_blanks(self, distances: NDArray[np.float64]) -> None:
        """A blank is a missing road, unless it could stand for the distance back, or this may be no matrix."""
        source, blank = self.grid.source, np.isnan(distances)
        if not blank.any():
            return
        one_way = blank & ~blank.T & ~np.isinf(distances.T)
        is_doubtful = one_way.any() and not ((distances > distances.T) & np.isfinite(distances)).any()
        city, other = np.argwhere(one_way if is_doubtful else blank)[-1 if self.half == "lower" else 0]
        leg = "from {} to {}".format(*(repr(self.names[end]) if self.names else end + 1 for end in (city, other)))
        if is_doubtful or not self.has_diagonal:
            cure = f"{'repeat the distance back, or ' if is_doubtful else ''}write inf if there is no road"
            raise source.error(self.rows[city].line, f"expected a distance {leg}; {cure}")
        taken = f"there is no distance {leg}, which is taken for a missing road"
        more = f", as for {counted(others, 'more leg')}" if (others := int(blank.sum()) - 1) else ""
        source.warn(self.rows[city].line, f"{taken}{more}; write inf to say so")
        distances[blank] = np.inf

    def _question(self, mirror: bool) -> None:
        source, first = self.grid.source, [row.cell(0) for row in self.rows]
        if mirror and is_number(self.rows[0].cell(1) if self.half == "lower" else first[-1]):
            source.warn(None, "one half of the matrix is all 0, so it mirrors the other; --layout matrix keeps the 0s")
        if not self.has_diagonal and not self.names and is_counting(first) and len(first) > 2:
            readings = {"--layout matrix": "a matrix of distances", "--columns name=1,x=2,y=3": "numbered points"}
            raise doubt(source, None, readings)
        if not self.has_diagonal:
            source.warn(None, "it is taken for a matrix, whose diagonal is not 0 and is not used (--layout matrix)")
        elif not self.names and len(first) > 4 and is_counting(first) and first == self.rows[0].cells:
            source.warn(None, "the first row and column are taken for distances; if they are labels, give --header")


def _distances(cells: Cells, city: int, start: int, end: int) -> NDArray[np.float64]:
    """With nan for a blank."""
    row = cells.rows[city]
    row = Row(row.line, row.cells)  # unpacked once, for each cell may be asked for
    words = row.cells[start:end] + [""] * (end - max(row.width, start))
    words[city - start] = "0"
    blanks = {word for word in set(words) if word.lower() in BLANKS}
    filled = ["0" if word in blanks else word for word in words] if blanks else words
    distances = read_row(filled, lambda at: 0 if filled[at] == "0" else cells.number(row, start + at, "a distance"))
    distances[[at for at, word in enumerate(words) if word in blanks] if blanks else []] = np.nan
    return distances

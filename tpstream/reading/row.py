"""A row of cells, and the packed form that it takes in a large table."""

from array import array
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from .numbers import is_number

#: No text holds it, so it can stand between cells.
_JOINT = "\0"
#: From this width on, splitting a row to get one cell is too slow.
_WIDE = 16


class Row(NamedTuple):
    #: 0 if the cells come from several lines.
    line: int
    cells: list[str]
    is_comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        return len(self.cells)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    def with_cells(self, cells: list[str]) -> "Row":
        """Return a row of the same line with other cells, which is packed if this one is."""
        return Row(self.line, cells)


def packed_row(line: int, cells: list[str], is_comment: bool = False) -> Row:
    """Return a row whose cells share one string, for each would take 50 bytes more. Each use of `cells` splits it."""
    if not cells:
        return Row(line, cells, is_comment)
    row_type = _PackedRow if len(cells) < _WIDE else _WideRow
    return tuple.__new__(row_type, (line, _JOINT.join(cells), is_comment))


class _PackedRow(Row):
    __slots__ = ()
    #: The field of the cells, which holds them joined.
    _joined: str = Row.cells  # type: ignore[assignment]

    @property
    def cells(self) -> list[str]:
        return self._joined.split(_JOINT)

    def cell(self, column: int) -> str:
        cells = self._joined.split(_JOINT)
        return cells[column] if column < len(cells) else ""

    @property
    def width(self) -> int:
        return self._joined.count(_JOINT) + 1

    def with_cells(self, cells: list[str]) -> Row:
        return packed_row(self.line, cells)


class _WideRow(_PackedRow):
    @cached_property
    def _letters_before(self) -> "array[int]":
        """For each column, the length of all cells before it, not counting the joints."""
        return array("I", accumulate(map(len, self.cells), initial=0))

    def cell(self, column: int) -> str:
        if column == 0:  # a label, for which it would not pay to index the row
            return self._joined.partition(_JOINT)[0]
        letters = self._letters_before
        if column + 1 >= len(letters):
            return ""
        return self._joined[letters[column] + column : letters[column + 1] + column]

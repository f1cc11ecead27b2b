"""A linear program, some or all of whose variables are integers."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT, Exact, common_scale

MOST_VARIABLES = 2_000_000
MOST_ROWS = 2_000_000
MOST_ENTRIES = 20_000_000
#: Below this, a float gives back any whole number that a file spelled.
LARGEST = 1e15
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


def decimal(number: float) -> Exact:
    """The number that the file meant: the shortest decimal that reads as this float."""
    return int(number) if float(number).is_integer() else Fraction(repr(float(number)))


class WholeObjective(NamedTuple):
    """The costs and the offset, multiplied by `scale`."""

    costs: list[int]
    offset: int
    scale: int


@dataclass(frozen=True, eq=False)
class Program:
    """Optimise costs·x + offset, subject to row_lower <= Ax <= row_upper and lower <= x <= upper."""

    maximise: bool
    offset: float
    names: tuple[str, ...]
    costs: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_names: tuple[str, ...]
    row_lower: Floats
    row_upper: Floats
    #: A by rows: row i has the entries from starts[i] up to starts[i + 1].
    starts: Indices
    columns: Indices
    coefficients: Floats

    def __post_init__(self) -> None:
        self._check_sizes()
        self._check_matrix()
        if len(self.places) != len(self.names):
            raise ValueError("two variables have the same name")
        self._check_magnitudes()

    def _check_sizes(self) -> None:
        variables = len(self.names)
        rows = len(self.row_names)
        entries = len(self.columns)
        if variables > MOST_VARIABLES or rows > MOST_ROWS or entries > MOST_ENTRIES:
            raise ValueError(
                f"it is past the limits of {MOST_VARIABLES} variables, {MOST_ROWS} rows and {MOST_ENTRIES} coefficients"
            )
        layout = (
            (self.costs, np.float64, variables),
            (self.lower, np.float64, variables),
            (self.upper, np.float64, variables),
            (self.row_lower, np.float64, rows),
            (self.row_upper, np.float64, rows),
            (self.integer, np.bool_, variables),
            (self.starts, np.int64, rows + 1),
            (self.columns, np.int64, entries),
            (self.coefficients, np.float64, entries),
        )
        if any(part.dtype != dtype or part.shape != (length,) for part, dtype, length in layout):
            raise ValueError("a program's arrays do not match its names")

    def _check_matrix(self) -> None:
        starts, columns = self.starts, self.columns
        rows_in_order = starts[0] == 0 and starts[-1] == len(columns) and (np.diff(starts) >= 0).all()
        columns_exist = (columns >= 0).all() and (columns < len(self.names)).all()
        if not rows_in_order or not columns_exist:
            raise ValueError("a program's matrix is out of order")

    def _check_magnitudes(self) -> None:
        """Each test is written so that NaN fails it."""
        if not (abs(np.concatenate([self.costs, self.coefficients, [self.offset]])) < LARGEST).all():
            raise ValueError("expected costs and coefficients below 1e15; use a larger unit")
        # A limit may be as loose as it likes, but must not force a huge value.
        if not (np.concatenate([self.lower, -self.upper, self.row_lower, -self.row_upper]) < LARGEST).all():
            raise ValueError("a bound or a row asks for a value of 1e15 or more; use a larger unit")

    @cached_property
    def places(self) -> dict[str, int]:
        """Each variable's column, by its name."""
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def rows(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.row_names)), np.diff(self.starts))

    @cached_property
    def row_sizes(self) -> Floats:
        """The magnitude of each row's largest coefficient; 1 if it has none."""
        sizes = np.zeros(len(self.row_names))
        np.maximum.at(sizes, self.rows, abs(self.coefficients))
        return np.where(sizes > 0, sizes, 1.0)

    @cached_property
    def whole_objective(self) -> WholeObjective | None:
        """None if a continuous variable has a cost, or if the costs have too many digits to add up exactly."""
        if self.costs[~self.integer].any():
            return None
        given = [*self.costs.tolist(), self.offset]
        exact = {number: decimal(number) for number in set(given)}
        scale = common_scale(exact.values())
        scaled = {number: int(value * scale) for number, value in exact.items()}
        whole = [scaled[number] for number in given]
        if sum(map(abs, whole)) >= EXACT_LIMIT or scale >= EXACT_LIMIT:
            return None
        return WholeObjective(costs=whole[:-1], offset=whole[-1], scale=scale)

    @property
    def scale(self) -> int:
        return self.whole_objective.scale if self.whole_objective else 1

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT, Exact, common_scale

MOST_VARIABLES = MOST_ROWS = 2_000_000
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
        variables, rows, entries = len(self.names), len(self.row_names), len(self.columns)
        if variables > MOST_VARIABLES or rows > MOST_ROWS or entries > MOST_ENTRIES:
            raise ValueError(
                f"it is past the limits of {MOST_VARIABLES} variables, {MOST_ROWS} rows and {MOST_ENTRIES} coefficients"
            )
        layout = (
            *((part, np.float64, variables) for part in (self.costs, self.lower, self.upper)),
            *((part, np.float64, rows) for part in (self.row_lower, self.row_upper)),
            (self.integer, np.bool_, variables),
            (self.starts, np.int64, rows + 1),
            (self.columns, np.int64, entries),
            (self.coefficients, np.float64, entries),
        )
        if any(part.dtype != dtype or part.shape != (length,) for part, dtype, length in layout):
            raise ValueError("a program's arrays do not match its names")
        ordered = self.starts[0] == 0 and self.starts[-1] == entries and (np.diff(self.starts) >= 0).all()
        if not ordered or ((self.columns < 0) | (self.columns >= variables)).any():
            raise ValueError("a program's matrix is out of order")
        if len(self.places) != variables:
            raise ValueError("two variables have the same name")
        if not (abs(np.concatenate([self.costs, self.coefficients, [self.offset]])) < LARGEST).all():
            raise ValueError("expected costs and coefficients below 1e15; use a larger unit")
        if not (np.concatenate([self.lower, -self.upper, self.row_lower, -self.row_upper]) < LARGEST).all():
            raise ValueError("a bound or a row asks for a value of 1e15 or more; use a larger unit")

    @cached_property
    def places(self) -> dict[str, int]:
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
        return WholeObjective(whole[:-1], whole[-1], scale) if max(sum(map(abs, whole)), scale) < EXACT_LIMIT else None

    @property
    def scale(self) -> int:
        return self.whole_objective.scale if self.whole_objective else 1

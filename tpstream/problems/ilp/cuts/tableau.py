"""The lexicographic dual simplex method in whole numbers, for Gomory's cuts."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from ....values.codec import stored_as
from ..standard import Standard

Column = tuple[int, ...]


@stored_as("tpstream.problems.ilp.tableau.Tableau")
class Tableau(NamedTuple):
    """Row i stands for (values[i] + the sum of columns[j][i] * t_j) / denominator, where each t_j >= 0 is nonbasic.

    Row 0 is the cost. Then come the variables, the slacks, and last the slack of the ceiling on the sum of the
    unbounded variables. The first non-zero of every column is positive, so `values` is the lexicographic minimum
    over t >= 0, and every pivot raises it.
    """

    denominator: int
    values: Column
    columns: tuple[Column, ...]

    @property
    def violated_row(self) -> int | None:
        row = min(range(1, len(self.values)), key=self.values.__getitem__)
        return row if self.values[row] < 0 else None

    @property
    def fractional_row(self) -> int | None:
        """The first row whose value is not whole. That choice makes the method finite."""
        return next((row for row, value in enumerate(self.values) if value % self.denominator), None)

    def repair(self, row: int) -> "Tableau | None":
        """One pivot on a violated row. None if nothing can satisfy it."""
        return self._enforce(self.values[row], [column[row] for column in self.columns])

    def cut(self, row: int) -> "Tableau | None":
        """One pivot on the fractional cut of this row. Its slack is then nonbasic, so it needs no row of its own."""
        shortfall = -self.values[row] % self.denominator
        return self._enforce(-shortfall, [column[row] % self.denominator for column in self.columns])

    def _enforce(self, value: int, entries: Sequence[int]) -> "Tableau | None":
        """One dual simplex pivot on the row (value, entries). None if no column can raise it."""
        best = None
        for place, entry in enumerate(entries):
            if entry <= 0:
                continue
            if best is None or _precedes(self.columns[place], entry, self.columns[best], entries[best]):
                best = place
        return None if best is None else self.pivot(value, entries, best)

    def pivot(self, value: int, entries: Sequence[int], place: int) -> "Tableau":
        """The row (value, entries) replaces t_place. Denominators are determinants, so divisions are exact."""
        sign = 1 if entries[place] > 0 else -1
        old, new = self.denominator, sign * entries[place]
        leaving = tuple(sign * cell for cell in self.columns[place])

        def updated(column: Column, entry: int) -> Column:
            if not entry and old == new:
                return column
            return tuple([(cell * new - other * entry) // old for cell, other in zip(column, leaving, strict=True)])

        columns = (leaving if j == place else updated(column, entries[j]) for j, column in enumerate(self.columns))
        return Tableau(new, updated(self.values, value), tuple(columns))


def _precedes(column: Column, divisor: int, other: Column, other_divisor: int) -> bool:
    """Whether column / divisor is lexicographically less than other / other_divisor."""
    for cell, other_cell in zip(column, other, strict=True):
        if difference := cell * other_divisor - other_cell * divisor:
            return difference < 0
    return False


def first_tableau(form: Standard, with_costs: bool) -> Tableau:
    variables = form.variables
    bounded = [(place, variable.upper) for place, variable in enumerate(variables) if variable.upper is not None]
    values = (
        form.constant if with_costs else 0,
        *[0] * len(variables),
        *(-row.least for row in form.rows),
        *(upper for _, upper in bounded),
        _ceiling(form) if len(bounded) < len(variables) else 1,
    )
    columns = tuple(
        (
            variable.cost if with_costs else 0,
            *(1 if other == place else 0 for other in range(len(variables))),
            *(row.terms.get(place, 0) for row in form.rows),
            *(-1 if other == place else 0 for other, _ in bounded),
            -1 if variable.upper is None else 0,
        )
        for place, variable in enumerate(variables)
    )
    tableau = Tableau(1, values, columns)
    if not columns or min(columns)[0] >= 0:
        return tableau
    # Only unbounded variables have negative costs. Raising the cheapest to the ceiling makes every column positive.
    return tableau.pivot(values[-1], [column[-1] for column in columns], columns.index(min(columns)))


def _ceiling(form: Standard) -> int:
    """More than the sum of the variables at any vertex, and at some optimal whole point if there is one.

    Such a point has no coordinate above (n + 1) times the largest subdeterminant of [A b], and no subdeterminant
    exceeds the product of its rows' norms.
    """
    count = len(form.variables)
    norms = [1 + abs(row.least) + sum(map(abs, row.terms.values())) for row in form.rows]
    norms += [1 + variable.upper for variable in form.variables if variable.upper is not None]
    return count * (count + 1) * prod(sorted(norms, reverse=True)[: count + 1]) + 1

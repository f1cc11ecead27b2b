"""Multipliers near the given ones under which the reduced costs of certain columns are exactly 0.

A variable with no bound needs that, for the least error in its reduced cost would make the Lagrangian bound infinite.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import frexp

import numpy as np

from ....reading.numbers import Exact
from ..floats import EPSILON, Flags
from ..instance import Floats, Indices, decimal
from .model import Model
from .rational import FRACTION_WORK, Equation, OutOfWork, Work, eliminated, equation

#: The variable that stands for the constant 1 in an equation.
_ONE = -1
#: Dense linear algebra does so many multiplications in a unit of work.
_DENSE_SPEED = 200


def enclose(model: Model, multipliers: Floats, columns: Flags, residuals: Floats, work: Work) -> Floats | None:
    """Radii around the multipliers within which such ones lie, with the same signs. None if floats cannot show it.

    `residuals` bounds the columns' reduced costs. With an approximate right inverse R of the system's matrix M, and
    |I - MR| <= 1/2, the system Mz = r has a solution within 2 |R| |r|.
    """
    entries = _entries(model, multipliers, columns)
    # The system has an equation for each of the columns, and an unknown for each row that they appear in.
    rows, unknowns = np.unique(model.program.rows[entries], return_inverse=True)
    equations = (np.cumsum(columns) - 1)[model.program.columns[entries]]
    count = int(columns.sum())
    if not 0 < count <= len(rows):
        return None
    work.spend(count * count * len(rows) // _DENSE_SPEED + count * len(rows) // 4)
    # The unknowns are relative changes, and each equation is divided by the size of its terms.
    terms = model.coefficients[entries] * multipliers[rows][unknowns]
    sizes = np.bincount(equations, abs(terms), count)
    matrix = np.zeros((count, len(rows)))
    np.add.at(matrix, (equations, unknowns), terms / sizes[equations])
    try:
        inverse = np.linalg.pinv(matrix)
    except np.linalg.LinAlgError:
        return None
    inverse_norms = abs(inverse).sum(axis=1)
    rounding_errors = EPSILON * (len(rows) + 8) * (abs(matrix) @ inverse_norms)
    misfit = abs(np.eye(count) - matrix @ inverse).sum(axis=1) + rounding_errors
    if not misfit.max() < 0.4:
        return None
    changes = 2 * inverse_norms * (residuals[columns] / sizes).max() + EPSILON
    # Rounding up to powers of 2 hides the last digits, which differ from one BLAS to another.
    changes = np.ldexp(1.0, np.frexp(changes)[1])
    radii = np.zeros(len(multipliers))
    radii[rows] = changes * abs(multipliers[rows])
    return radii if changes.max() <= 1 else None


def solve_for(model: Model, costs: Floats, multipliers: Floats, columns: Flags, work: Work) -> tuple[Floats, Flags]:
    """The floats nearest to such multipliers, and the columns that they settle, by exact Gaussian elimination."""
    unscaled = (multipliers * model.row_scales).tolist()
    settled = np.zeros(model.size, bool)
    #: For each multiplier that is solved for: an equation that holds none of those solved for earlier.
    pivots: dict[int, Equation] = {}
    turns: dict[int, int] = {}
    shortest_first = sorted(_equations(model, costs, multipliers, columns, work), key=lambda item: len(item[1]))
    for column, terms in shortest_first:
        while earlier := terms.keys() & pivots.keys():
            row = min(earlier, key=turns.__getitem__)
            terms = eliminated(terms, row, pivots[row], work)
        # The largest term needs the smallest relative change, so its multiplier is the likeliest to keep its sign.
        sizes = {row: factor.bit_length() + frexp(unscaled[row])[1] for row, factor in terms.items() if row != _ONE}
        if sizes:
            row = max(sizes, key=sizes.__getitem__)
            turns[row] = len(pivots)
            pivots[row] = terms
        settled[column] = bool(sizes) or not terms

    repaired = multipliers.copy()
    for row, value in _back_substitute(pivots, unscaled, work):
        repaired[row] = float(value) / model.row_scales[row]
    return repaired, settled


def _back_substitute(pivots: dict[int, Equation], given: list[float], work: Work) -> Iterator[tuple[int, Fraction]]:
    """Each pivot's row and exact multiplier. All other multipliers keep their given values."""
    exact: dict[int, Exact] = {_ONE: 1}
    for row, terms in reversed(pivots.items()):
        known = {other: exact[other] if other in exact else Fraction(given[other]) for other in terms.keys() - {row}}
        work.spend(sum(2 * FRACTION_WORK + value.denominator.bit_length() ** 2 // 20_000 for value in known.values()))
        total = sum(terms[other] * value for other, value in known.items())
        multiplier = Fraction(-total, terms[row])
        if multiplier and not 1e-100 < abs(multiplier) < 1e100:
            raise OutOfWork
        exact[row] = multiplier
        yield row, multiplier


def _entries(model: Model, multipliers: Floats, columns: Flags) -> Indices:
    """The entries of the matrix that add to the reduced costs of these columns."""
    program = model.program
    return np.flatnonzero(columns[program.columns] & (multipliers != 0)[program.rows] & (model.coefficients != 0))


def _equations(
    model: Model, costs: Floats, multipliers: Floats, columns: Flags, work: Work
) -> list[tuple[int, Equation]]:
    """For each of the columns: its reduced cost is 0, in terms of the multipliers of the rows before scaling."""
    program = model.program
    entries = _entries(model, multipliers, columns)
    work.spend(FRACTION_WORK * len(entries))
    terms = {column: {_ONE: -model.exact_cost(costs[column])} for column in np.flatnonzero(columns).tolist()}
    rows = program.rows[entries]
    coefficients = model.coefficients[entries] / model.row_scales[rows]
    for row, column, factor in zip(rows.tolist(), program.columns[entries].tolist(), coefficients, strict=True):
        terms[column][row] = terms[column].get(row, 0) + decimal(factor)
    return [(column, equation(own)) for column, own in terms.items()]

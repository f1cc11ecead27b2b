"""Multipliers near the given ones under which the reduced costs of certain columns are exactly 0.

A variable with no bound needs that, for the least error in its reduced cost would make the Lagrangian bound infinite.
"""

from fractions import Fraction
from math import frexp

import numpy as np

from ....reading.numbers import Exact
from ..floats import EPSILON, Flags
from ..instance import Floats, Indices, decimal
from .model import Model
from .rational import FRACTION_WORK, Equation, OutOfWork, Work, eliminated, equation

_ONE = -1
#: Dense linear algebra does so many multiplications in a unit of work.
_DENSE_SPEED = 200


def enclose(model: Model, multipliers: Floats, columns: Flags, residuals: Floats, work: Work) -> Floats | None:
    """How far each may lie from the given one, if floats can show that they exist. They then have the same signs.

    `residuals` bounds the columns' reduced costs. With an approximate right inverse R of the system's matrix M, and
    |I - MR| <= 1/2, the system Mz = r has a solution within 2 |R| |r|.
    """
    entries = _entries(model, multipliers, columns)
    rows, across = np.unique(model.program.rows[entries], return_inverse=True)
    down, count = (np.cumsum(columns) - 1)[model.program.columns[entries]], int(columns.sum())
    if not 0 < count <= len(rows):
        return None
    work.spend(count * count * len(rows) // _DENSE_SPEED + count * len(rows) // 4)
    # The unknowns are relative changes, and each equation is divided by the size of its terms.
    terms = model.coefficients[entries] * multipliers[rows][across]
    sizes, matrix = np.bincount(down, abs(terms), count), np.zeros((count, len(rows)))
    np.add.at(matrix, (down, across), terms / sizes[down])
    try:
        inverse = np.linalg.pinv(matrix)
    except np.linalg.LinAlgError:
        return None
    reach = abs(inverse).sum(axis=1)
    misfit = abs(np.eye(count) - matrix @ inverse).sum(axis=1) + EPSILON * (len(rows) + 8) * (abs(matrix) @ reach)
    if not misfit.max() < 0.4:
        return None
    # Rounding up to powers of 2 hides the last digits, which differ from one BLAS to another.
    changes = np.ldexp(1.0, np.frexp(2 * reach * (residuals[columns] / sizes).max() + EPSILON)[1])
    radii = np.zeros(len(multipliers))
    radii[rows] = changes * abs(multipliers[rows])
    return radii if changes.max() <= 1 else None


def solve_for(model: Model, costs: Floats, multipliers: Floats, columns: Flags, work: Work) -> tuple[Floats, Flags]:
    """Gaussian elimination in rational arithmetic. The floats nearest to them, and the columns that they settle."""
    unscaled, settled = (multipliers * model.row_scales).tolist(), np.zeros(model.size, bool)
    #: For each multiplier that is solved for: its turn, and an equation that holds none of an earlier turn.
    pivots: dict[int, tuple[int, Equation]] = {}
    for column, terms in sorted(_equations(model, costs, multipliers, columns, work), key=lambda item: len(item[1])):
        while earlier := terms.keys() & pivots.keys():
            row = min(earlier, key=lambda row: pivots[row][0])
            terms = eliminated(terms, row, pivots[row][1], work)
        # The largest term needs the smallest relative change, so its multiplier is the likeliest to keep its sign.
        sizes = {row: factor.bit_length() + frexp(unscaled[row])[1] for row, factor in terms.items() if row != _ONE}
        if sizes:
            pivots[max(sizes, key=sizes.__getitem__)] = len(pivots), terms
        settled[column] = bool(sizes) or not terms
    exact: dict[int, Exact] = {_ONE: 1}
    repaired = multipliers.copy()
    for row, (_, terms) in reversed(pivots.items()):
        known = {other: exact[other] if other in exact else Fraction(unscaled[other]) for other in terms.keys() - {row}}
        work.spend(sum(2 * FRACTION_WORK + value.denominator.bit_length() ** 2 // 20_000 for value in known.values()))
        exact[row] = value = Fraction(-sum(terms[other] * value for other, value in known.items()), terms[row])
        if value and not 1e-100 < abs(value) < 1e100:
            raise OutOfWork
        repaired[row] = float(value) / model.row_scales[row]
    return repaired, settled


def _entries(model: Model, multipliers: Floats, columns: Flags) -> Indices:
    program = model.program
    return np.flatnonzero(columns[program.columns] & (multipliers != 0)[program.rows] & (model.coefficients != 0))


def _equations(
    model: Model, costs: Floats, multipliers: Floats, columns: Flags, work: Work
) -> list[tuple[int, Equation]]:
    """For each of the columns: its reduced cost is 0, in terms of the multipliers of the rows before scaling."""
    program, entries = model.program, _entries(model, multipliers, columns)
    work.spend(FRACTION_WORK * len(entries))
    terms = {column: {_ONE: -model.exact_cost(costs[column])} for column in np.flatnonzero(columns).tolist()}
    rows = program.rows[entries]
    coefficients = model.coefficients[entries] / model.row_scales[rows]
    for row, column, factor in zip(rows.tolist(), program.columns[entries].tolist(), coefficients, strict=True):
        terms[column][row] = terms[column].get(row, 0) + decimal(factor)
    return [(column, equation(own)) for column, own in terms.items()]

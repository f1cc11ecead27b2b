"""Rows that allow the same solutions as the program's, and fewer fractional points."""

from typing import NamedTuple

import numpy as np

from ..floats import EPSILON, looks_rounded
from ..instance import Floats, Program
from ..verify import TOLERANCE

#: Rows whose sums may pass this are left alone, so that rounding errors stay far below the tolerance.
_LARGEST_SUM = 1e7


class Rows(NamedTuple):
    coefficients: Floats
    lower: Floats
    upper: Floats


def tightened(program: Program, box: Floats) -> Rows:
    return _clipped(program, box, Rows(program.coefficients, *_rounded_sides(program)))


def _clipped(program: Program, box: Floats, given: Rows) -> Rows:
    """Shrink the integer coefficients of one-sided rows: `x - 1000 y <= 0` with x <= 5 becomes `x - 5 y <= 0`.

    Such a row says that the terms must together fall from their greatest values by some excess. An integer variable
    whose first step covers the excess does so just as well with the excess as its coefficient.
    """
    rows, columns, count = program.rows, program.columns, len(given.lower)
    # Every row is turned into the form `terms <= side`.
    at_most = given.lower == -np.inf
    signs = np.where(at_most, 1, -1)
    coefficients = given.coefficients * signs[rows]
    sides = np.where(at_most, given.upper, -given.lower)

    # For each entry, the bound of its variable at which the term is greatest.
    bounds = np.where(coefficients > 0, -box[columns + len(program.names)], box[columns])
    bounds[coefficients == 0] = 0
    greatest = coefficients * bounds
    magnitudes = np.bincount(rows, abs(greatest), count) + abs(sides)
    one_sided = at_most | (given.upper == np.inf)
    eligible = one_sided & (magnitudes < _LARGEST_SUM)
    excess = np.bincount(rows, np.where(eligible[rows], greatest, 0), count) - np.where(eligible, sides, 0)

    # Sums of whole numbers are exact. Any other row is loosened by its rounding error.
    fractional_terms = (coefficients != coefficients.round()) | (bounds != bounds.round())
    has_fractions = (np.bincount(rows, fractional_terms, count) > 0) | (sides != sides.round())
    error = EPSILON * (np.diff(program.starts) + 4) * np.where(eligible & has_fractions, magnitudes, 0)
    excess += error

    # A tiny excess would leave a row that HiGHS's tolerance swallows.
    least_ceilings = np.minimum(program.row_sizes, 1)
    ceilings = np.where(excess > TOLERANCE, np.maximum(excess, least_ceilings), np.inf)[rows]
    clipped = np.where(program.integer[columns], np.clip(coefficients, -ceilings, ceilings), coefficients)
    removed = (coefficients - clipped) * np.where(eligible[rows], bounds, 0)
    changed = np.bincount(rows, removed != 0, count) > 0
    shifts = signs * (np.bincount(rows, removed, count) - error * changed)
    return Rows(clipped * signs[rows], given.lower - shifts, given.upper - shifts)


def _rounded_sides(program: Program) -> tuple[Floats, Floats]:
    """The rows' sides, rounded inward: whole coefficients on integer variables sum to a multiple of their gcd."""
    rows, coefficients, count = program.rows, program.coefficients, len(program.row_names)
    fractional_terms = (coefficients != coefficients.round()) | ~program.integer[program.columns]
    divisors = np.zeros(count, np.int64)
    np.gcd.at(divisors, rows, coefficients.astype(np.int64))
    whole = (np.bincount(rows, fractional_terms, count) == 0) & (divisors > 0)

    def rounded_up(sides: Floats) -> Floats:
        roundable = whole & (abs(sides) < 2**52)
        least = np.ceil(sides[roundable] - TOLERANCE * looks_rounded(sides[roundable])).astype(np.int64)
        rounded = sides.copy()
        rounded[roundable] = least + -least % divisors[roundable]
        return rounded

    return rounded_up(program.row_lower), -rounded_up(-program.row_upper)

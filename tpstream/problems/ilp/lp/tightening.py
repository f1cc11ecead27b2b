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
    at_most = given.lower == -np.inf
    signs = np.where(at_most, 1, -1)
    coefficients, sides = given.coefficients * signs[rows], np.where(at_most, given.upper, -given.lower)
    ends = np.where(coefficients > 0, -box[columns + len(program.names)], box[columns])
    ends[coefficients == 0] = 0
    greatest = coefficients * ends
    magnitudes = np.bincount(rows, abs(greatest), count) + abs(sides)
    fit = (at_most | (given.upper == np.inf)) & (magnitudes < _LARGEST_SUM)
    excess = np.bincount(rows, np.where(fit[rows], greatest, 0), count) - np.where(fit, sides, 0)
    # Sums of whole numbers are exact. Any other row is loosened by its rounding error.
    fractions = np.bincount(rows, (coefficients != coefficients.round()) | (ends != ends.round()), count)
    inexact = fit & ((fractions > 0) | (sides != sides.round()))
    error = EPSILON * (np.diff(program.starts) + 4) * np.where(inexact, magnitudes, 0)
    excess += error
    # A tiny excess would leave a row that HiGHS's tolerance swallows.
    ceilings = np.where(excess > TOLERANCE, np.maximum(excess, np.minimum(program.row_sizes, 1)), np.inf)[rows]
    clipped = np.where(program.integer[columns], np.clip(coefficients, -ceilings, ceilings), coefficients)
    removed = (coefficients - clipped) * np.where(fit[rows], ends, 0)
    shifts = signs * (np.bincount(rows, removed, count) - error * (np.bincount(rows, removed != 0, count) > 0))
    return Rows(clipped * signs[rows], given.lower - shifts, given.upper - shifts)


def _rounded_sides(program: Program) -> tuple[Floats, Floats]:
    """A row of whole coefficients on integer variables can only be a multiple of their greatest common divisor."""
    rows, coefficients, count = program.rows, program.coefficients, len(program.row_names)
    broken = (coefficients != coefficients.round()) | ~program.integer[program.columns]
    divisors = np.zeros(count, np.int64)
    np.gcd.at(divisors, rows, coefficients.astype(np.int64))
    whole = (np.bincount(rows, broken, count) == 0) & (divisors > 0)

    def rounded_up(sides: Floats) -> Floats:
        fit = whole & (abs(sides) < 2**52)
        least = np.ceil(sides[fit] - TOLERANCE * looks_rounded(sides[fit])).astype(np.int64)
        rounded = sides.copy()
        rounded[fit] = least + -least % divisors[fit]
        return rounded

    return rounded_up(program.row_lower), -rounded_up(-program.row_upper)

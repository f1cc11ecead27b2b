"""Bounds on variables that follow from one row at a time, rounded to the safe side."""

import numpy as np

from ..floats import EPSILON
from ..instance import Floats
from ..verify import TOLERANCE
from .model import Model

_ROUNDS = 4
_IMPLYING_ROUNDS = 30
#: Bounds are not tightened to more than this, so that they cannot creep upward without end.
_LARGEST_BOUND = 1e12


class Propagator:
    """Holds each side of each row, and last the objective, as: the sum of weight * box[place] is at most a limit."""

    def __init__(self, model: Model) -> None:
        program, count, size = model.program, len(model.row_lower), model.size
        rows = np.concatenate([program.rows, program.rows + count, np.full(size, 2 * count)])
        columns = np.concatenate([program.columns, program.columns, np.arange(size)])
        signed = np.concatenate([model.coefficients, -model.coefficients, model.costs])
        #: The most that rounding can add to a row's sum, as a share of its terms.
        self._error = EPSILON * (size + 8)
        self._limits = self._loosened(np.concatenate([model.row_upper, -model.row_lower, [0]]))
        kept = (signed != 0) & (self._limits[rows] < np.inf)
        self._rows = rows[kept]
        self._weights = abs(signed[kept])
        self._places = np.where(signed[kept] < 0, columns[kept] + size, columns[kept])
        #: For each entry of a box, the entry of the same variable's other bound.
        self._opposite = np.roll(np.arange(2 * size), size)
        self._integer = np.tile(program.integer, 2)
        self._sides_cross = bool((model.row_lower > model.row_upper).any())
        self._root = model.box
        self._is_finite = bool(np.isfinite(model.box).all())
        #: The root's box with the bounds that are implied under the last limit asked for.
        self._implied_box = model.box
        self._implied_limit = np.nan

    def _loosened(self, limits: Floats) -> Floats:
        return limits * np.where(limits > 0, 1 + self._error, 1 - self._error) + TOLERANCE

    def _slack(self, box: Floats, limit: float) -> Floats:
        """No less than what each row has to spare when all its terms are at their least."""
        self._limits[-1:] = self._loosened(np.array([limit]))
        least = self._weights * (box - self._error * abs(box))[self._places]
        return self._limits - np.bincount(self._rows, least, len(self._limits))

    def tighten(self, box: Floats, limit: float) -> bool:
        """Narrow the box's integer variables in place. False if it holds no solution within the limit."""
        rows, places, weights = self._rows, self._places, self._weights
        for _ in range(_ROUNDS):
            widths = -(box + box[self._opposite])
            slack = self._slack(box, limit)
            if self._sides_cross or slack.min() < 0 or widths.min(initial=0) < 0:
                return False
            integer_widths = np.where(self._integer, widths, 0)
            entries = (weights * integer_widths[places] > slack[rows]).nonzero()[0]
            if not len(entries):
                return True
            narrowed = places[entries]
            furthest = box[narrowed] + np.floor(slack[rows[entries]] / weights[entries])
            np.maximum.at(box, self._opposite[narrowed], np.where(abs(furthest) < _LARGEST_BOUND, -furthest, -np.inf))
        return bool((box + box[self._opposite] <= 0).all())

    def with_implied_bounds(self, box: Floats, limit: float) -> Floats:
        """Where the box has no bound, one that all the program's points within the limit obey, if one is found."""
        if self._is_finite:
            return box
        if self._implied_limit != limit:
            self._implied_box = self._imply(limit)
            self._implied_limit = limit
        return np.where(box > -np.inf, box, self._implied_box)

    def _imply(self, limit: float) -> Floats:
        box = self._root.copy()
        rows, places = self._rows, self._places
        for _ in range(_IMPLYING_ROUNDS):
            missing = box == -np.inf
            finite = np.where(missing, 0, box)
            missing_in_row = np.bincount(rows, missing[places], len(self._limits))
            others_missing = missing_in_row[rows] > missing[places]
            furthest = finite[places] + self._slack(finite, limit)[rows] / self._weights
            useful = missing[self._opposite[places]] & ~others_missing & (furthest < np.inf)
            if not useful.any():
                break
            np.maximum.at(box, self._opposite[places[useful]], -self._loosened(furthest[useful]))
        return box

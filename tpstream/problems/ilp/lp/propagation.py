"""Bounds on integer variables that follow from one row at a time."""

import numpy as np

from ..instance import Floats
from ..verify import RELATIVE_TOLERANCE, TOLERANCE
from .model import Model

_ROUNDS = 4


class Propagator:
    """Holds each side of each row, and last the objective, as: the sum of weight * box[place] is at most a limit."""

    def __init__(self, model: Model) -> None:
        program, count, size = model.program, len(model.row_lower), model.size
        rows = np.concatenate([program.rows, program.rows + count, np.full(size, 2 * count)])
        columns = np.concatenate([program.columns, program.columns, np.arange(size)])
        signed = np.concatenate([model.coefficients, -model.coefficients, model.costs])
        self._limits = np.concatenate([model.row_upper, -model.row_lower, [0]]) + TOLERANCE
        kept = (signed != 0) & (self._limits[rows] < np.inf)
        self._rows, self._weights = rows[kept], abs(signed[kept])
        self._places = columns[kept] + size * (signed[kept] < 0)
        self._opposite = np.roll(np.arange(2 * size), size)
        self._integer = np.tile(program.integer, 2)
        self._crossed = bool((model.row_lower > model.row_upper).any())

    def tighten(self, box: Floats, limit: float) -> bool:
        """Narrow the box in place. False if it holds no solution with a level within the limit."""
        rows, places, weights = self._rows, self._places, self._weights
        self._limits[-1] = limit + TOLERANCE
        for _ in range(_ROUNDS):
            widths = -(box + box[self._opposite])
            lenient = box - RELATIVE_TOLERANCE * abs(box)
            slack = self._limits - np.bincount(rows, weights * lenient[places], len(self._limits))
            if self._crossed or slack.min() < 0 or widths.min(initial=0) < 0:
                return False
            entries = (weights * np.where(self._integer, widths, 0)[places] > slack[rows]).nonzero()[0]
            if not len(entries):
                return True
            narrowed = places[entries]
            furthest = box[narrowed] + np.floor(slack[rows[entries]] / weights[entries])
            np.maximum.at(box, self._opposite[narrowed], np.where(abs(furthest) < 1e9, -furthest, -np.inf))
        return bool((box + box[self._opposite] <= 0).all())

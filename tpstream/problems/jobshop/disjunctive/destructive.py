"""Destructive lower bounds as part of the tree: the root is split into rungs, each a range of makespans.

A low rung has tight windows and is soon refuted, which raises the bound and trains the branching scores.
"""

from math import sqrt

import numpy as np

from ....kernels.jit import inline
from ..routes import Array
from .layout import BOUND, LIMIT

#: `pace`: the work done in all, that done before the last rung, and a rung's height as a share of the bound.
TOTAL, _BEFORE, _HEIGHT = range(3)
#: Each rung should multiply the work by about this, so that the lower ones add little to the last.
_GROWTH = 3.0
_LOWEST, _HIGHEST = 1e-4, 0.02
_NEGLIGIBLE_WORK = 1e5


def start() -> Array:
    return np.array([0, 0, _HIGHEST / 4])


def is_sound(pace: Array) -> bool:
    return bool(np.isfinite(pace).all() and pace.min() >= 0 and pace[_HEIGHT] <= _HIGHEST)


@inline
def next_rung(pace: Array, state: Array) -> int:
    """How many makespans it spans, or 0 if so few are left that they are best searched together."""
    growth = pace[TOTAL] / (pace[_BEFORE] + _NEGLIGIBLE_WORK)
    factor = sqrt(min(max(_GROWTH / (growth + 0.01), 0.25), 4.0))
    pace[_BEFORE], pace[_HEIGHT] = pace[TOTAL], min(max(pace[_HEIGHT] * factor, _LOWEST), _HIGHEST)
    height = 1 + int(pace[_HEIGHT] * state[BOUND])
    return height if state[BOUND] + 2 * height <= state[LIMIT] else 0

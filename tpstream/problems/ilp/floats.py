"""What floats can say of the decimals that a file spelled."""

import numpy as np
from numpy.typing import NDArray

from .instance import Floats

Flags = NDArray[np.bool_]
#: Twice the relative error of one operation, and of reading a decimal.
EPSILON = 2.0**-52
_MOST_EXACT_DIGITS = 8


def looks_rounded(numbers: Floats) -> Flags:
    """Which numbers, like 0.333333333, are not whole and have so many digits that they stand for some other."""
    sizes = np.where(np.isfinite(numbers) & (numbers != 0), abs(numbers), 1)
    shifts = 10.0 ** np.clip(_MOST_EXACT_DIGITS - 1 - np.floor(np.log10(sizes)), 0, 22)
    rounded: Flags = (sizes * shifts).round() / shifts != sizes
    return rounded

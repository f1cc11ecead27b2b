"""When two computations of one value differ by rounding alone."""

from math import isclose

import numpy as np

from ..problem import Value

#: A sum of a thousand 32-bit floats, or a value from an LP, is off by about so much of its size.
_RELATIVE = 1e-6
_ABSOLUTE = 1e-9
#: The sizes up to which floats of 32 and of 64 bits hold every whole number.
_SINGLE_IS_EXACT, _DOUBLE_IS_EXACT = 2**24, 2**53


def same_but_for_rounding(one: Value, other: Value) -> bool:
    """Integers and fractions are exact. So are floats that are whole numbers, unless they are too large to be."""
    if one == other:
        return True
    if not (isinstance(one, float) or isinstance(other, float)):
        return False
    if one % 1 == 0 and other % 1 == 0 and not _may_be_rounded_to_whole(one, other):
        return False
    return isclose(one, other, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)


def _may_be_rounded_to_whole(one: Value, other: Value) -> bool:
    size = max(abs(float(one)), abs(float(other)))
    if size >= _DOUBLE_IS_EXACT:
        return True
    return size >= _SINGLE_IS_EXACT and all(float(np.float32(float(value))) == value for value in (one, other))

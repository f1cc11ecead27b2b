"""Records and integer types for the kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

#: An unsigned index spares numba's test for a negative one. `signed` also keeps a constant from being compiled anew.
signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint32)


def record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)

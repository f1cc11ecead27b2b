from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT

MOST_NODES = 1_000


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Node 0 is the depot. All times are multiplied by `scale`."""

    #: By origin, then destination. The diagonal is 0.
    times: NDArray[np.int64]
    #: By node: the earliest and the latest time of service.
    windows: NDArray[np.int64]
    scale: int = 1

    def __post_init__(self) -> None:
        nodes = len(self.times)
        if (self.times.shape, self.windows.shape) != ((nodes, nodes), (nodes, 2)) or not 1 <= nodes <= MOST_NODES:
            raise ValueError("the sizes of a tour with time windows are out of range")
        for numbers in self.times, self.windows:
            if numbers.dtype != np.int64 or numbers.min() < 0 or numbers.max() >= EXACT_LIMIT or self.scale < 1:
                raise ValueError("the times of a tour with time windows are out of range")

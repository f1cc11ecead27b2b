"""A 0-1 knapsack: the items of greatest profit whose weight is within a capacity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT

MOST_ITEMS = 1_000_000


@dataclass(frozen=True, eq=False)
class Knapsack:
    #: Multiplied by `scale`.
    profits: NDArray[np.int64]
    #: These and the capacity are multiplied by `weight_scale`.
    weights: NDArray[np.int64]
    capacity: int
    scale: int = 1
    weight_scale: int = 1
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        count = len(self.profits)
        for numbers in self.profits, self.weights:
            if numbers.dtype != np.int64 or numbers.shape != (count,) or count > MOST_ITEMS:
                raise ValueError("a knapsack's sizes are out of range")
            if (numbers < 0).any() or numbers.sum(dtype=float) >= EXACT_LIMIT:
                raise ValueError("a knapsack's numbers are out of range")
        if self.capacity < 0 or min(self.scale, self.weight_scale) < 1 or len(self.names) not in (0, count):
            raise ValueError("a knapsack's capacity, scales or names are out of range")

"""Random numbers for kernels: SplitMix64 on a one-word array, the same on every machine."""

import numpy as np
from numpy.typing import NDArray

from .jit import inline

__all__ = ["Generator", "generator", "randrange", "uniform"]

Generator = NDArray[np.uint64]


def generator(seed: int) -> Generator:
    """The state of a new generator. Not for kernels."""
    return np.array([seed], np.uint64)


@inline
def uniform(random: Generator) -> float:
    """From 0 up to, but not including, 1."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) / 2.0**53


@inline
def randrange(random: Generator, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(random) * count)

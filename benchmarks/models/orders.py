"""What the compiled models share: sets, and an order of up to 256 things in the last words of a state."""

import numpy as np

from tpstream.kernels import bitset, inline


def as_sets(masks: tuple[int, ...]) -> np.ndarray:
    size = len(masks)
    return np.array([bitset.new(size, [member for member in range(size) if mask >> member & 1]) for mask in masks])


def order_words(size: int) -> int:
    return -(-size // 8)


@inline
def append(state, place, thing):
    state[len(state) - 1 - place // 8] |= thing << 8 * (place % 8)


def order_in(state: np.ndarray, size: int) -> tuple[int, ...]:
    return tuple(int(state[-1 - place // 8]) >> 8 * (place % 8) & 255 for place in range(size))

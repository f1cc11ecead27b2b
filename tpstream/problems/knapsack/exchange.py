"""The heuristic: the best of all ways to take or leave a few dozen items, by meeting in the middle."""

import numpy as np

from .relaxation import Array, Core


def exchange(core: Core, taken: Array, seed: int, half: int) -> Array:
    """A solution no worse than `taken`, a mask over the core. It reconsiders `half` items in it, and as many out."""
    ranked = _ranked_near_split(core, seed)
    inside = ranked[taken[ranked]][:half]
    outside = ranked[~taken[ranked]][:half]
    found = taken.copy()
    found[inside] = False
    room = core.capacity - core.weights[found].sum()
    inside_subset, outside_subset = _best_subsets(core, inside, outside, room)
    found[inside] = _mask_of(inside_subset, len(inside))
    found[outside] = _mask_of(outside_subset, len(outside))
    return found


def _ranked_near_split(core: Core, seed: int) -> Array:
    """The core's items in a random order, in which those near the split tend to come first."""
    random = np.random.default_rng(seed)
    size = len(core.items)
    spread = size ** random.random()
    distances = abs(np.arange(size) - core.split) + spread * random.exponential(size=size)
    return np.argsort(distances, kind="stable")


def _best_subsets(core: Core, items: Array, other_items: Array, room: int) -> tuple[int, int]:
    """A subset of each list, as bits, such that the two fit together and have the most profit (Horowitz and Sahni)."""
    profits, weights = _subset_sums(core, items)
    other_profits, other_weights = _subset_sums(core, other_items)
    by_weight = np.argsort(other_weights, kind="stable")
    best_so_far = np.maximum.accumulate(other_profits[by_weight])
    # For each subset of `items`: how many of the other subsets fit beside it, and the profit with the best of those.
    fitting = np.searchsorted(other_weights[by_weight], room - weights, "right")
    totals = np.where(fitting > 0, profits + best_so_far[fitting - 1], -1)
    subset = int(totals.argmax())
    partners = by_weight[: fitting[subset]]
    return subset, int(partners[other_profits[partners].argmax()])


def _mask_of(subset: int, size: int) -> Array:
    return (subset >> np.arange(size)) & 1


def _subset_sums(core: Core, items: Array) -> Array:
    """The profit and weight of each subset, by its bits."""
    sums = np.zeros((2, 1 << len(items)), np.int64)
    for bit, profit_and_weight in enumerate(np.array([core.profits[items], core.weights[items]]).T):
        known = 1 << bit
        sums[:, known : 2 * known] = sums[:, :known] + profit_and_weight[:, None]
    return sums

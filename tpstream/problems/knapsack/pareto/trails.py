"""Which items a state holds. A trail has a bit for each recent decision, and above them the place of an older trail."""

from collections.abc import Sequence

import numpy as np

from ..relaxation import Array

BITS = 40
_DECISIONS = (1 << BITS) - 1


def archived(archive: Sequence[Array], trails: Array) -> tuple[Array, ...]:
    """The archive with one more level. Older levels lose the trails that lead to no state, while those are many."""
    levels = [*archive, trails.copy()]
    for level in range(len(archive), 0, -1):
        parents = levels[level] >> BITS
        used = np.zeros(len(levels[level - 1]), bool)
        used[parents] = True
        if np.count_nonzero(used) > 0.8 * len(used):
            break
        new_places = used.cumsum() - 1
        levels[level] = (new_places[parents] << BITS) | (levels[level] & _DECISIONS)
        levels[level - 1] = levels[level - 1][used]
    return tuple(levels)


def decisions(archive: Sequence[Array], trail: int, count: int) -> Array:
    """Whether each of the first `count` items is taken."""
    words = [trail]
    for level in reversed(archive):
        words.append(level[words[-1] >> BITS])
    bits = (np.array(words[::-1])[:, None] >> np.arange(BITS)) & 1
    taken: Array = bits.ravel()[:count] == 1
    return taken

"""Which operations matter: a narrower window counts for more if orders of its operation have failed of late.

This keeps branching in the part of the shop that does not fit. Each decision elsewhere would double the proof.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ....kernels import inline
from ..routes import Array
from .layout import Model

#: After so many failures the importances are renewed, and the counts fade by this factor.
_PERIOD = 300
_FADING = 0.85
#: Each operation is credited with this share of the mean count.
_FLOOR = 0.2


class Conflicts(NamedTuple):
    #: By slot.
    counts: Array
    #: One number: the failures since the last renewal.
    fresh: Array


def start(slots: int) -> Conflicts:
    return Conflicts(counts=np.zeros(slots), fresh=np.zeros(1, np.int64))


def is_sound(model: Model, conflicts: Conflicts) -> bool:
    learned = model.importance, conflicts.counts, conflicts.fresh
    return all(np.isfinite(part).all() and (part >= 0).all() for part in learned)


@inline
def note_failure(model: Model, conflicts: Conflicts, one: np.uint64, other: np.uint64) -> None:
    counts, fresh = conflicts
    counts[one] += 1
    counts[other] += 1
    fresh[0] += 1
    if fresh[0] < _PERIOD:
        return
    operations, total = model.counts.sum(), 0.0
    floor = _FLOOR * counts.sum() / operations
    for slot in range(model.slots):
        model.importance[slot] = sqrt(counts[slot] + floor)
        total += model.importance[slot]
        counts[slot] *= _FADING
    scale = operations / (total - (model.slots - operations) * sqrt(floor))  # a mean of 1, without the padding
    for slot in range(model.slots):
        model.importance[slot] *= scale
    fresh[0] = 0

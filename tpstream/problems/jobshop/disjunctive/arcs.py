"""The orders that branching has decided, as a list in the state and as bits for the one-machine rules."""

import numpy as np

from ....kernels import inline
from ....kernels.vectors import BYTES
from ..routes import HEAD, TAIL, Array
from .layout import ARCS, LIMIT, WINDOWS, Model, arcs_at, flags_at


@inline
def toggle(model: Model, state: Array, since: np.int64) -> None:
    """Enter the arcs from this one on into `decided`, or take them out again."""
    arcs, width = state[arcs_at(model.slots, state) :], BYTES // state.itemsize
    for arc in range(since, state[ARCS]):
        earlier, later = arcs[2 * arc], arcs[2 * arc + 1]
        first = model.firsts[model.machines[earlier]]
        model.decided[HEAD, (later - first) // width, earlier] ^= 1 << (later - first) % width
        model.decided[TAIL, (earlier - first) // width, later] ^= 1 << (earlier - first) % width


@inline
def add(model: Model, state: Array, earlier: np.uint64, later: np.uint64) -> None:
    place = arcs_at(model.slots, state) + 2 * state[ARCS]
    state[place], state[place + 1] = earlier, later
    state[ARCS] += 1
    state[flags_at(model.slots) + model.machines[earlier]] = True


@inline
def make_room(model: Model, state: Array) -> None:
    """Drop the arcs that the windows imply, and if the list is still full, the loosest.

    Forgetting an arc loses no schedule. Nor can it lead in a circle, for the windows stay as narrow as it made them.
    """
    heads, tails, times = state[WINDOWS:], state[WINDOWS + model.slots :], model.times
    arcs, kept, loosest, widest = state[arcs_at(model.slots, state) :], 0, 0, 0
    for arc in range(state[ARCS]):
        earlier, later = arcs[2 * arc], arcs[2 * arc + 1]
        if heads[later] + times[later] + times[earlier] + tails[earlier] <= state[LIMIT]:
            gap = heads[later] - heads[earlier] - times[earlier]
            if gap > widest:
                loosest, widest = kept, gap
            arcs[2 * kept], arcs[2 * kept + 1] = earlier, later
            kept += 1
    if kept == model.slots > 0:
        kept -= 1
        arcs[2 * loosest], arcs[2 * loosest + 1] = arcs[2 * kept], arcs[2 * kept + 1]
    state[ARCS] = kept

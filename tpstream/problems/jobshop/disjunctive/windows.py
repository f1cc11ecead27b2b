"""The one-machine rules that narrow a node's time windows.

The comments speak of heads. With the sides exchanged, the same code raises tails.
"""

import numpy as np

from ....kernels.jit import bare, inline
from ....kernels.vectors import BYTES, bits, each, larger, largest, load, lowest_bit, spread, store
from ..routes import NONE, Array
from .layout import GAIN, LIMIT, WORK, Floor, flags_at, margin_at

SETTLED, FAILED, UNFINISHED = range(3)
#: After so much work, a step hands the rest to a child.
STEP_WORK = 400_000


@inline
def sort(floor: Floor, state: Array, heads: int, count: int) -> None:
    """Fill `order` by counting the operations that precede each. A tie goes to the earlier slot."""
    zero, one = spread(state, 0), spread(state, 1)
    for block in range(0, count, BYTES // state.itemsize):
        head, rank = load(state, heads + block), zero
        ahead = load(floor.lanes, 0) + spread(state, block)
        for other in range(count):
            rank = rank - (head - (ahead > zero) > each(state, heads + other))
            ahead = ahead - one
        store(floor.raised, block, rank)
    for own in range(count):
        floor.order[np.uint64(floor.raised[np.uint64(own)])] = own


@inline
def _deduce(floor: Floor, state: Array, side: int, first: int, count: int) -> bool:
    """Fill `raised` for one machine, with a lane for each operation. False if the machine is overloaded."""
    heads, tails = margin_at(floor.slots, side) + first, margin_at(floor.slots, 1 - side) + first
    zero, limit, width = spread(state, 0), each(state, LIMIT), BYTES // state.itemsize
    order, raised = floor.order[:count], floor.raised
    for block in range(0, count, width):
        store(raised, block, zero)
    for block in range(0, count, width):
        due, numbers = limit - load(state, tails + block), load(floor.lanes, 0) + spread(state, block)
        end = load(state, heads + block) + load(floor.times, first + block)
        decided, lane_bits = floor.decided[side, block // width, first:], load(floor.lanes, width)
        # `ready` is when all that must precede the lane's operation can be over. `done` is the same for all that is
        # due no later than it, which makes the test below the preemptive one-machine bound.
        ready = done = work = zero
        for other in order:
            head, time = each(state, heads + other), each(floor.times, first + other)
            deadline = limit - each(state, tails + other)
            before = (end > deadline - time) & (numbers != spread(state, other))
            before = before | (spread(state, decided[other]) & lane_bits != zero)
            ready = larger(ready, head & before) + (time & before)
            inside = due >= deadline
            done, work = larger(done, head & inside) + (time & inside), work + (time & inside)
        if bits(done > due):
            return False
        store(raised, block, larger(load(raised, block), ready))
        # Edge finding: an operation that would overload the lane's set must follow all of it.
        early = zero
        for other in order:
            head, time = each(state, heads + other), each(floor.times, first + other)
            deadline = limit - each(state, tails + other)
            overloads = (deadline > due) & (larger(early, head) + time + work > due)
            follows = overloads & (done > larger(head, each(raised, other)))
            if bits(follows):
                raised[other] = largest(done & follows)
            inside = due >= deadline
            early, work = larger(early, head & inside) + (time & inside), work - (time & inside)
    return True


@inline
def _push(floor: Floor, state: Array, side: int, slot: int, least: np.int64) -> bool:
    """Raise a head, and those after it in its job. False if that closes a window."""
    heads, tails = state[margin_at(floor.slots, side) :], state[margin_at(floor.slots, 1 - side) :]
    changed = state[flags_at(floor.slots) :]
    while slot != NONE:
        at = np.uint64(slot)
        rise, time = least - heads[at], floor.times[at]
        if rise <= 0:
            break
        slack = state[LIMIT] - least - time - tails[at]
        if slack < 0:
            return False
        floor.meter[GAIN] += rise / (slack + rise / 2 + floor.cushion)
        heads[at], changed[floor.machines[at]] = least, True
        slot, least = floor.onward[side, at], least + time
    return True


@inline
def _narrow(floor: Floor, state: Array, side: int, first: int, count: int) -> bool:
    heads = margin_at(floor.slots, side) + first
    sort(floor, state, heads, count)
    if not _deduce(floor, state, side, first, count):
        return False
    for block in range(0, count, BYTES // state.itemsize):
        risen = bits(load(floor.raised, block) > load(state, heads + block))
        while risen:
            own = block + lowest_bit(risen)
            if not _push(floor, state, side, first + own, np.int64(floor.raised[np.uint64(own)])):
                return False
            risen &= risen - 1
    return True


@bare
def settle(floor: Floor, state: Array) -> int:
    """Visit the flagged machines in turn, until no window changes."""
    changed, machines = state[flags_at(floor.slots) :], len(floor.counts)
    machine = quiet = 0
    while quiet < machines:
        quiet += 1
        if changed[machine]:
            if floor.meter[WORK] > STEP_WORK:
                return UNFINISHED
            changed[machine] = quiet = 0
            count = floor.counts[machine]
            floor.meter[WORK] += count * (1 + count * state.itemsize // BYTES)
            for side in range(2):
                if not _narrow(floor, state, side, floor.firsts[machine], count):
                    return FAILED
        machine = machine + 1 if machine + 1 < machines else 0
    return SETTLED

"""A node's time windows, and the one-machine rules that narrow them."""

from typing import NamedTuple

import numpy as np

from ...jit import bare, inline
from ..lanes import BYTES, bits, each, larger, largest, load, lowest_bit, spread, store
from .routes import HEAD, NONE, TAIL, Array

BOUND, LIMIT, KIND, ARCS = range(4)
WINDOWS = 16
SETTLED, FAILED, UNFINISHED = range(3)


class Floor(NamedTuple):
    slots: int
    firsts: Array
    counts: Array
    machines: Array
    times: Array
    onward: Array
    lanes: Array
    decided: Array
    order: Array
    raised: Array
    #: gain, work
    meter: Array
    knobs: Array
    blame: Array


GAIN, WORK, CULPRIT = range(3)


@inline
def margin(floor: Floor, side: int) -> int:
    return WINDOWS + side * floor.slots


@inline
def flags(floor: Floor) -> int:
    return WINDOWS + 2 * floor.slots


@inline
def push(floor: Floor, state: Array, side: int, slot: int, least: int) -> bool:
    own, other, dirty = state[margin(floor, side) :], state[margin(floor, 1 - side) :], state[flags(floor) :]
    while slot != NONE:
        at = np.uint64(slot)
        rise, time = least - own[at], floor.times[at]
        if rise <= 0:
            break
        slack = state[LIMIT] - least - time - other[at]
        if slack < 0:
            floor.meter[3] = at
            return False
        floor.meter[GAIN] += rise * floor.blame[at] / (slack + rise / 2 + floor.knobs[1] + floor.knobs[10] * time)
        own[at], dirty[floor.machines[at]] = least, True
        slot, least = floor.onward[side, at], least + time
    return True


@inline
def sort(floor: Floor, state: Array, heads: int, count: int) -> None:
    width, one = BYTES // state.itemsize, spread(state, 1)
    for block in range(0, count, width):
        head, rank = load(state, heads + block), spread(state, 0)
        ahead = load(floor.lanes, 0) + spread(state, block)
        for other in range(count):
            rank = rank - (head - (ahead > spread(state, 0)) > each(state, heads + other))
            ahead = ahead - one
        store(floor.raised, block, rank)
    for own in range(count):
        floor.order[np.uint64(floor.raised[np.uint64(own)])] = own


@inline
def _sweep(floor: Floor, state: Array, machine: int, side: int) -> bool:
    first, count, width = floor.firsts[machine], floor.counts[machine], BYTES // state.itemsize
    heads, tails = margin(floor, side) + first, margin(floor, 1 - side) + first
    zero, limit, order, raised = spread(state, 0), each(state, LIMIT), floor.order[:count], floor.raised
    sort(floor, state, heads, count)
    for block in range(0, count, width):
        store(raised, block, zero)
    for block in range(0, count, width):
        due, numbers = limit - load(state, tails + block), load(floor.lanes, 0) + spread(state, block)
        end = load(state, heads + block) + load(floor.times, first + block)
        decided, lane_bits = floor.decided[side, block // width, first:], load(floor.lanes, width)
        ready = done = work = zero
        for other in order:
            head, time = each(state, heads + other), each(floor.times, first + other)
            deadline = limit - each(state, tails + other)
            before = (end > deadline - time) & (numbers != spread(state, other))
            before = before | (spread(state, decided[np.uint64(other)]) & lane_bits != zero)
            ready = larger(ready, head & before) + (time & before)
            inside = due >= deadline
            done, work = larger(done, head & inside) + (time & inside), work + (time & inside)
        if bits(done > due):
            return False
        store(raised, block, larger(load(raised, block), ready))
        early = zero
        for other in order:
            head, time = each(state, heads + other), each(floor.times, first + other)
            deadline = limit - each(state, tails + other)
            last = (deadline > due) & (larger(early, head) + time + work > due) & (done > each(raised, other)) & (done > head)
            if bits(last):
                raised[other] = largest(done & last)
            inside = due >= deadline
            early, work = larger(early, head & inside) + (time & inside), work - (time & inside)
    for block in range(0, count, width):
        risen = bits(load(raised, block) > load(state, heads + block))
        while risen:
            own = block + lowest_bit(risen)
            if not push(floor, state, side, first + own, raised[np.uint64(own)]):
                return False
            risen &= risen - 1
    return True


@bare
def settle(floor: Floor, state: Array, most_work: float) -> int:
    dirty, machines = state[flags(floor) :], len(floor.counts)
    machine = clean = 0
    while clean < machines:
        clean += 1
        if dirty[machine]:
            if floor.meter[WORK] > most_work:
                return UNFINISHED
            dirty[machine] = clean = 0
            floor.meter[3] = -1
            count = floor.counts[machine]
            floor.meter[WORK] += count * (1 + count * state.itemsize // BYTES)
            for side in range(2):
                if not _sweep(floor, state, machine, side):
                    floor.meter[CULPRIT] = machine
                    return FAILED
        machine = machine + 1 if machine + 1 < machines else 0
    return SETTLED

"""Branching."""

from math import floor as round_down, nan, inf, sqrt
from typing import NamedTuple

import numpy as np

from ...jit import bare, copy_into, inline
from ..lanes import BYTES
from .routes import HEAD, NONE, TAIL, Array
from .windows import *
from .windows import Floor

LADDER, OPEN, SOLVED = range(3)
TOTAL, BEFORE, STRIDE, TYPICAL = range(4)
_STEP_WORK = 3e6
_NEIGHBOURS = 24


class Data(NamedTuple):
    floor: Floor
    margins: Array
    weights: Array
    pace: Array
    nodes: Array
    pairs: Array
    scores: Array
    rates: Array
    pw: Array


@inline
def _arcs(floor: Floor) -> int:
    return flags(floor) + len(floor.counts)


@inline
def _toggle(floor: Floor, earlier: int, later: int) -> None:
    first, width = floor.firsts[floor.machines[earlier]], BYTES // floor.times.itemsize
    floor.decided[HEAD, (later - first) // width, earlier] ^= 1 << (later - first) % width
    floor.decided[TAIL, (earlier - first) // width, later] ^= 1 << (earlier - first) % width


@bare
def _toggle_all(floor: Floor, state: Array) -> None:
    arcs = state[_arcs(floor):]
    for arc in range(state[ARCS]):
        _toggle(floor, arcs[2 * arc], arcs[2 * arc + 1])


@inline
def _drop_implied(floor: Floor, state: Array) -> None:
    arcs, kept = state[_arcs(floor):], 0
    for arc in range(state[ARCS]):
        earlier, later = arcs[2 * arc], arcs[2 * arc + 1]
        span = state[WINDOWS + later] + floor.times[later] + floor.times[earlier] + state[margin(floor, TAIL) + earlier]
        arcs[2 * kept], arcs[2 * kept + 1] = earlier, later
        kept += span <= state[LIMIT]
    state[ARCS] = kept


@bare
def _lower_limit(data: Data, state: Array, limit: int) -> None:
    floor, drop = data.floor, state[LIMIT] - limit
    if drop > 0:
        tails = state[margin(floor, TAIL) :]
        for slot in range(floor.slots):
            tails[slot] = max(tails[slot] - drop, data.margins[slot])
        state[flags(floor) : flags(floor) + len(floor.counts)] = True
        state[LIMIT] = limit


@inline
def _climb(data: Data, node: Array, children: Array) -> bool:
    pace, k = data.pace, data.floor.knobs
    growth = pace[TOTAL] / (pace[BEFORE] + 1e5)
    pace[STRIDE] = min(pace[STRIDE] * min(max(k[6] / (growth + 0.01), 0.25), 4) ** 0.5, 0.02)
    pace[BEFORE] = pace[TOTAL]
    stride = 1 + int(pace[STRIDE] * node[BOUND])
    if node[BOUND] + k[7] * stride > node[LIMIT]:
        return False
    copy_into(children[0], node)
    copy_into(children[1], node)
    children[0, BOUND] += stride
    children[1, KIND] = OPEN
    _lower_limit(data, children[1], node[BOUND] + stride - 1)
    return True


@inline
def _shortlist(data: Data, node: Array) -> int:
    floor, pairs, scores, k = data.floor, data.pairs, data.scores, data.floor.knobs
    heads, tails, times, rates = node[WINDOWS:], node[margin(floor, TAIL) :], floor.times, data.rates
    count, clash, most, least = 0, False, int(k[0]), -1.0
    for slot in range(floor.slots):
        slack = node[LIMIT] - heads[slot] - times[slot] - tails[slot] + k[2]
        rates[HEAD, slot], rates[TAIL, slot] = data.weights[HEAD, slot] / slack, data.weights[TAIL, slot] / slack
    for machine in range(len(floor.counts)):
        first, size = floor.firsts[machine], floor.counts[machine]
        sort(floor, node, WINDOWS + first, size)
        for place in range(size):
            one = np.uint64(first + floor.order[place])
            for other_place in range(place + 1, min(size, place + _NEIGHBOURS)):
                other = np.uint64(first + floor.order[np.uint64(other_place)])
                delay, hurry = heads[one] + times[one] - heads[other], tails[other] + times[other] - tails[one]
                if delay <= 0 and hurry <= 0:
                    continue
                clash |= delay > 0
                back_delay, back_hurry = heads[other] + times[other] - heads[one], tails[one] + times[one] - tails[other]
                if back_delay <= 0 and back_hurry <= 0:
                    continue
                forth = max(delay, 0) * rates[HEAD, other] + max(hurry, 0) * rates[TAIL, one]
                back = max(back_delay, 0) * rates[HEAD, one] + max(back_hurry, 0) * rates[TAIL, other]
                forth *= data.pw[one, other & np.uint64(31)]
                back *= data.pw[other, one & np.uint64(31)]
                score = forth * back + k[20] * max(forth, back) ** 2 + k[21] * min(forth, back) ** 2
                if score > least:
                    rank = min(count, most - 1)
                    while rank and scores[rank - 1] < score:
                        scores[rank], pairs[rank, 0], pairs[rank, 1] = scores[rank - 1], pairs[rank - 1, 0], pairs[rank - 1, 1]
                        rank -= 1
                    scores[rank], pairs[rank, 0], pairs[rank, 1] = score, one, other
                    count = min(count + 1, most)
                    if count == most:
                        least = scores[most - 1]
    return count if clash else 0


@bare
def _probe(data: Data, node: Array, child: Array, earlier: int, later: int) -> float:
    floor, k = data.floor, data.floor.knobs
    copy_into(child, node)
    arcs = child[_arcs(floor):]
    arcs[2 * child[ARCS]], arcs[2 * child[ARCS] + 1] = earlier, later
    child[ARCS] += 1
    child[flags(floor) + floor.machines[earlier]] = True
    floor.meter[GAIN] = 0
    data.pace[TYPICAL] += 1
    _toggle(floor, earlier, later)
    failed = settle(floor, child, _STEP_WORK) == FAILED
    _toggle(floor, earlier, later)
    gain = floor.meter[GAIN]
    if failed and k[15]:
        blame = floor.blame
        m = int(floor.meter[CULPRIT])
        for slot in range(floor.slots):
            blame[slot] += k[15] * (k[8] - blame[slot])
        total = k[15] * (1 - k[8]) * floor.counts.sum()
        if k[16] == 0:
            for slot in range(floor.firsts[m], floor.firsts[m] + floor.counts[m]):
                blame[slot] += total / floor.counts[m]
        elif k[16] == 1:
            blame[earlier] += total / 2
            blame[later] += total / 2
        else:
            n = 1
            for slot in range(floor.firsts[m], floor.firsts[m] + floor.counts[m]):
                n += child[WINDOWS + slot] != node[WINDOWS + slot] or child[WINDOWS + floor.slots + slot] != node[WINDOWS + floor.slots + slot]
            for slot in range(floor.firsts[m], floor.firsts[m] + floor.counts[m]):
                blame[slot] += total / n * (child[WINDOWS + slot] != node[WINDOWS + slot] or child[WINDOWS + floor.slots + slot] != node[WINDOWS + floor.slots + slot])
    heads, tails, times = node[WINDOWS:], node[margin(floor, TAIL) :], floor.times
    x = max(0, heads[earlier] + times[earlier] - heads[later]) * data.rates[HEAD, later]
    y = max(0, tails[later] + times[later] - tails[earlier]) * data.rates[TAIL, earlier]
    seen = k[4] if failed else min(gain, k[4])
    ratio = (seen + 1e-3) / ((x + y) * data.pw[earlier, later & 31] + 1e-3)
    change = min(ratio, k[11]) - 1
    data.weights[HEAD, later] *= 1 + k[3] * change * x / (x + y)
    data.weights[TAIL, earlier] *= 1 + k[3] * change * y / (x + y)
    data.pw[earlier, later & 31] *= 1 + k[5] * change
    return inf if failed else gain


@inline
def _look_ahead(data: Data, node: Array, children: Array) -> int:
    floor, k = data.floor, data.floor.knobs
    outcome = settle(floor, node, _STEP_WORK)
    if outcome == FAILED:
        return 0
    count = 0
    for _ in range(1 + int(k[14])):
        count = _shortlist(data, node) if outcome == SETTLED else 0
    if not count:
        copy_into(children[0], node)
        children[0, KIND] = SOLVED if outcome == SETTLED else OPEN
        return 1
    best = -1.0
    since = 0
    for rank in range(count):
        one, other = data.pairs[rank, 0], data.pairs[rank, 1]
        forth = _probe(data, node, data.nodes[1], one, other)
        back = _probe(data, node, data.nodes[2], other, one)
        if forth == inf or back == inf:
            copy_into(children[0], data.nodes[2 if forth == inf else 1])
            return int(forth != back)
        score = (forth + k[12]) * (back + k[12])
        since += 1
        if score > best:
            best = score
            since = 0
            copy_into(children[int(forth <= back)], data.nodes[1])
            copy_into(children[int(forth > back)], data.nodes[2])
        if floor.meter[WORK] > _STEP_WORK or since >= k[13]:
            break
        if k[17] and rank + 1 >= k[17] + k[18] * 0.5 ** (node[4] / k[19]):
            break
    children[0, 4] += 1
    children[1, 4] += 1
    return 2


@bare
def branch(data: Data, state: Array, cutoff: float, children: Array) -> int:
    floor, node = data.floor, data.nodes[0]
    copy_into(node, state)
    if cutoff < node[BOUND]:
        return 0
    _lower_limit(data, node, round_down(min(cutoff, node[LIMIT])))
    if node[KIND] == LADDER and cutoff < inf and _climb(data, node, children):
        return 2
    node[KIND], floor.meter[WORK] = OPEN, 0
    _drop_implied(floor, node)
    _toggle_all(floor, node)
    count = _look_ahead(data, node, children)
    _toggle_all(floor, node)
    data.pace[TOTAL] += floor.meter[WORK]
    return count


@bare
def bound(data: Data, state: Array) -> float:
    return float(state[BOUND])


@bare
def value(data: Data, state: Array) -> float:
    if state[KIND] != SOLVED:
        return nan
    span = 0
    for slot in range(data.floor.slots):
        span = max(span, state[WINDOWS + slot] + data.floor.times[slot])
    return float(span)


@bare
def trivial(data: Data, state: Array) -> bool:
    return True

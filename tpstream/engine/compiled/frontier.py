"""The active set: pairing heaps, linked through the slots of the pool.

One structure serves every rule. Under depth-first selection a pairing heap behaves as a stack, and under
breadth-first selection we link it as a queue, so both take constant time.
"""

from math import inf, isnan, nan
from typing import Any

from ...kernels.jit import bare, inline
from .layout import BREADTH, CYCLIC, DIVE_LANE, FIRST_LANE, LANES, NONE, Array, Pool


@inline
def _meld(nodes: Array, first: int, second: int) -> int:
    one, other = nodes[first], nodes[second]
    if one.rank < other.rank or (one.rank == other.rank and one.number > other.number):
        other.sibling, one.child = one.child, second
        return first
    one.sibling, other.child = other.child, first
    return second


@inline
def pop(tally: Any, pool: Pool, lane: int) -> None:
    """Unlink the top of a heap and free its slot."""
    nodes, top = pool.nodes, pool.lanes[lane]
    rest, pairs = nodes[top].child, NONE
    while rest != NONE:
        pair, partner = rest, nodes[rest].sibling
        rest = NONE
        if partner != NONE:
            rest = nodes[partner].sibling
            pair = _meld(nodes, pair, partner)
        nodes[pair].sibling, pairs = pairs, pair
    root = NONE
    while pairs != NONE:
        pair, pairs = pairs, nodes[pairs].sibling
        root = pair if root == NONE else _meld(nodes, root, pair)
    pool.lanes[lane] = root
    nodes[top].sibling, tally.free = tally.free, top
    if top == tally.newest:
        tally.newest = NONE


@inline
def push(tally: Any, pool: Pool, slot: int, diving: bool) -> None:
    nodes, node = pool.nodes, pool.nodes[slot]
    node.child = NONE
    if diving:
        lane, node.rank = DIVE_LANE, -inf
    else:
        lane = min(FIRST_LANE + node.depth, LANES - 1) if tally.rule == CYCLIC else FIRST_LANE
        tally.low_lane, tally.high_lane = min(tally.low_lane, lane), max(tally.high_lane, lane)
        if tally.rule == BREADTH:
            newest, tally.newest = tally.newest, slot
            if newest != NONE and nodes[newest].rank < node.rank:
                node.sibling, nodes[newest].child = nodes[newest].child, slot
                return
    pool.lanes[lane] = slot if pool.lanes[lane] == NONE else _meld(nodes, pool.lanes[lane], slot)


@bare
def select(tally: Any, pool: Pool) -> int:
    """The lane whose top node the rule selects. Some node must be active."""
    lane = DIVE_LANE
    while True:
        top = pool.lanes[lane]
        if top != NONE:
            if not isnan(pool.bounds[top]):
                return lane
            pop(tally, pool, lane)
            tally.dead -= 1
        elif (
            lane == DIVE_LANE
            and tally.rule == CYCLIC
            and tally.low_lane <= FIRST_LANE + tally.cursor <= tally.high_lane
        ):
            lane = FIRST_LANE + tally.cursor
        elif lane in (DIVE_LANE, tally.high_lane):
            lane = tally.low_lane
        else:
            tally.low_lane += lane == tally.low_lane
            lane += 1


@inline
def new_slot(tally: Any, pool: Pool) -> int:
    slot: int = tally.free
    if slot == NONE:
        tally.slots += 1
        slot = tally.slots
    else:
        tally.free = pool.nodes[slot].sibling
    return slot


@inline
def deactivate(tally: Any, pool: Pool, slot: int) -> None:
    tally.active -= 1
    tally.far -= pool.bounds[slot] < tally.near
    pool.bounds[slot] = nan


@inline
def eliminate(tally: Any, pool: Pool, slot: int) -> None:
    """The node stays in its heap until it surfaces or the heaps are rebuilt."""
    deactivate(tally, pool, slot)
    tally.dead += 1
    tally.carried += 1


@bare
def sweep(tally: Any, pool: Pool) -> None:
    """Apply a new bar and gap."""
    far = 0
    for slot in range(1, tally.slots + 1):
        if pool.bounds[slot] > tally.bar and not (tally.waiting and slot == tally.selected):
            eliminate(tally, pool, slot)
        far += pool.bounds[slot] < tally.near
    tally.far = far


@bare
def rebuild(tally: Any, pool: Pool) -> None:
    """Free the slots of eliminated nodes."""
    for lane in range(tally.low_lane, tally.high_lane + 1):
        pool.lanes[lane] = NONE
    pool.lanes[DIVE_LANE] = tally.free = tally.newest = NONE
    tally.dead = 0
    while tally.slots and isnan(pool.bounds[tally.slots]):
        tally.slots -= 1
    for slot in range(tally.slots, 0, -1):
        if isnan(pool.bounds[slot]):
            pool.nodes[slot].sibling, tally.free = tally.free, slot
        else:
            push(tally, pool, slot, tally.diving != 0 and pool.nodes[slot].rank == -inf)


@bare
def survey(tally: Any, pool: Pool) -> tuple[float, float]:
    least, share = inf, 0.0
    for slot in range(1, tally.slots + 1):
        if not isnan(pool.bounds[slot]):
            least, share = min(least, pool.bounds[slot]), share + pool.shares[slot]
    return least, share

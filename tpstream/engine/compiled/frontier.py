"""The active set: pairing heaps, linked through the slots of the pool.

One structure serves every rule. Under depth-first selection a pairing heap behaves as a stack, and under
breadth-first selection we link it as a queue, so both take constant time.
"""

from math import inf, isnan, nan
from typing import Any

from ...kernels import bare, inline
from .layout import BREADTH, CYCLIC, DIVE_HEAP, FIRST_HEAP, HEAPS, NONE, Array, Pool


@inline
def _meld(nodes: Array, first: int, second: int, heap: int) -> int:
    one, other = nodes[first], nodes[second]
    sooner = one.rank < other.rank or (one.rank == other.rank and one.number > other.number)
    if heap == DIVE_HEAP and one.depth != other.depth:
        sooner = one.depth > other.depth
    if sooner:
        other.sibling, one.child = one.child, second
        return first
    one.sibling, other.child = other.child, first
    return second


@inline
def pop(tally: Any, pool: Pool, heap: int) -> None:
    """Unlink the top of a heap and free its slot."""
    nodes, top = pool.nodes, pool.heaps[heap]
    rest, pairs = nodes[top].child, NONE
    while rest != NONE:
        pair, partner = rest, nodes[rest].sibling
        rest = NONE
        if partner != NONE:
            rest = nodes[partner].sibling
            pair = _meld(nodes, pair, partner, heap)
        nodes[pair].sibling, pairs = pairs, pair
    root = NONE
    while pairs != NONE:
        pair, pairs = pairs, nodes[pairs].sibling
        root = pair if root == NONE else _meld(nodes, root, pair, heap)
    pool.heaps[heap] = root
    nodes[top].sibling, tally.free = tally.free, top
    if top == tally.newest:
        tally.newest = NONE


@inline
def push(tally: Any, pool: Pool, slot: int, diving: bool) -> None:
    nodes, node = pool.nodes, pool.nodes[slot]
    node.child = NONE
    if diving:
        heap, node.rank = DIVE_HEAP, -inf
    elif node.number >= tally.dive_from:
        heap = DIVE_HEAP
    else:
        heap = min(FIRST_HEAP + node.depth, HEAPS - 1) if tally.rule == CYCLIC else FIRST_HEAP
        tally.low_heap, tally.high_heap = min(tally.low_heap, heap), max(tally.high_heap, heap)
        if tally.rule == BREADTH:
            newest, tally.newest = tally.newest, slot
            if newest != NONE and nodes[newest].rank < node.rank:
                node.sibling, nodes[newest].child = nodes[newest].child, slot
                return
    pool.heaps[heap] = slot if pool.heaps[heap] == NONE else _meld(nodes, pool.heaps[heap], slot, heap)


@bare
def select(tally: Any, pool: Pool) -> None:
    """Step 2: note the node that the rule selects, and the heap that it tops. Some node must be active."""
    heap = DIVE_HEAP
    while True:
        top = pool.heaps[heap]
        if top != NONE:
            if not isnan(pool.bounds[top]):
                tally.selected, tally.heap = top, heap
                return
            pop(tally, pool, heap)
            tally.dead -= 1
        elif (
            heap == DIVE_HEAP
            and tally.rule == CYCLIC
            and tally.low_heap <= FIRST_HEAP + tally.cursor <= tally.high_heap
        ):
            heap = FIRST_HEAP + tally.cursor
        elif heap in (DIVE_HEAP, tally.high_heap):
            heap = tally.low_heap
        else:
            tally.low_heap += heap == tally.low_heap
            heap += 1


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
    tally.outside_gap -= pool.bounds[slot] < tally.gap_bound
    pool.bounds[slot] = nan


@inline
def discard(tally: Any, pool: Pool, slot: int) -> None:
    """The node stays in its heap until it surfaces or the heaps are rebuilt."""
    deactivate(tally, pool, slot)
    tally.dead += 1
    tally.eliminated += 1


@bare
def sweep(tally: Any, pool: Pool) -> None:
    """Apply a new threshold and gap."""
    far = 0
    for slot in range(1, tally.slots + 1):
        if pool.bounds[slot] > tally.threshold and not (tally.waiting and slot == tally.selected):
            discard(tally, pool, slot)
        far += pool.bounds[slot] < tally.gap_bound
    tally.outside_gap = far


@bare
def rebuild(tally: Any, pool: Pool) -> None:
    """Free the slots of eliminated nodes."""
    for heap in range(tally.low_heap, tally.high_heap + 1):
        pool.heaps[heap] = NONE
    pool.heaps[DIVE_HEAP] = tally.free = tally.newest = NONE
    tally.dead = 0
    while tally.slots and isnan(pool.bounds[tally.slots]):
        tally.slots -= 1
    for slot in range(tally.slots, 0, -1):
        if isnan(pool.bounds[slot]):
            pool.nodes[slot].sibling, tally.free = tally.free, slot
        else:
            push(tally, pool, slot, tally.diving != 0 and pool.nodes[slot].rank == -inf)

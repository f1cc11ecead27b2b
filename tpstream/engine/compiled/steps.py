"""The part of a step that calls no kernel of the problem, and so is compiled once for all of them."""

from math import isnan
from typing import Any

from ...kernels import bare, copy_into, inline
from .dominance import enter, forget
from .frontier import deactivate, new_slot, pop, push, rebuild, select
from .layout import BREADTH, DEPTH, KEY, NONE, Array, Children, Pool, Table


@inline
def _activate(
    tally: Any,
    pool: Pool,
    table: Table,
    children: Children,
    place: int,
    number: int,
    parent: int,
    depth: int,
    share: float,
) -> int:
    """Give a child a slot, unless it is eliminated."""
    child, entry = children.facts[place], NONE
    if child.trivial or child.bound > tally.threshold:
        return NONE
    if child.comparable:
        entry = enter(tally, pool, table, children.keys[place], children.resources[place], number)
        if entry < 0 and not tally.borrowing:
            return NONE
    slot = new_slot(tally, pool)
    if entry > NONE:
        table.entries[entry].slot = slot
    node, rule = pool.nodes[slot], tally.rule
    node.rank = 0.0 if rule == DEPTH else number if rule == BREADTH else child.rank if rule == KEY else child.bound
    node.number, node.parent, node.depth = number, parent, depth
    pool.bounds[slot], pool.shares[slot] = child.bound, share
    copy_into(pool.states[slot], children.states[place])
    tally.active += 1
    tally.outside_gap += child.bound < tally.gap_bound
    return slot


@inline
def _take(tally: Any, pool: Pool) -> None:
    tally.cursor = pool.nodes[tally.selected].depth + 1
    deactivate(tally, pool, tally.selected)
    pop(tally, pool, tally.heap)


@bare
def eliminate(tally: Any, pool: Pool, table: Table, children: Children, records: Array) -> None:
    """Steps 3 (iii) and 4: replace the selected node by those of its children that survive."""
    node, count = pool.nodes[tally.selected], tally.count
    number, parent, depth = node.number, node.parent, node.depth
    bound, share = pool.bounds[tally.selected], pool.shares[tally.selected] / max(count, 1)
    _take(tally, pool)
    if tally.layered and depth >= tally.deepest:
        forget(tally, table)
    for place in range(count):
        slot = _activate(tally, pool, table, children, place, tally.generated + place, number, depth + 1, share)
        if slot == NONE:
            tally.eliminated += 1
        else:
            push(tally, pool, slot, tally.diving != 0)
    if count:
        tally.deepest = max(tally.deepest, depth + 1)
    if tally.recording:
        record = records[tally.recorded]
        record.node, record.parent, record.depth, record.bound = number, parent, depth, bound
        record.children, record.eliminated, record.active = count, tally.eliminated, tally.active
        record.objective = tally.objective
        tally.recorded += 1
    tally.generated += count
    tally.steps += 1
    tally.eliminated = tally.waiting = 0
    if tally.dead > 1024 + tally.slots // 2:
        rebuild(tally, pool)


@bare
def unpack(tally: Any, pool: Pool, table: Table, children: Children, packed: Array) -> None:
    for place in range(len(packed)):
        node = packed[place]
        children.facts[place].bound = node.bound
        slot = _activate(tally, pool, table, children, place, node.number, node.parent, node.depth, node.share)
        if slot != NONE:
            push(tally, pool, slot, tally.diving != 0)
    if tally.dead > 1024 + tally.slots // 2:
        rebuild(tally, pool)


@bare
def pack(tally: Any, pool: Pool, first: int, packed: Array, states: Array) -> int:
    """Copy out the active nodes of the slots from `first`. If that is NONE, remove the next to be selected."""
    count = 0
    for offset in range(len(packed)):
        if first == NONE:
            select(tally, pool)
        slot = tally.selected if first == NONE else first + offset
        if slot <= tally.slots and not isnan(pool.bounds[slot]):
            node, copy = pool.nodes[slot], packed[count]
            copy.number, copy.parent, copy.depth = node.number, node.parent, node.depth
            copy.bound, copy.share = pool.bounds[slot], pool.shares[slot]
            copy_into(states[count], pool.states[slot])
            count += 1
            if first == NONE:
                _take(tally, pool)
    return count

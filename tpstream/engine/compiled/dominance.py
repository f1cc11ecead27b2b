"""The dominance table: linear hashing, which never pauses to rehash, from a key to its front.

With one or two resources a front is a staircase, held as a treap in order of rising cost and falling second
resource. With more it is a list.
"""

from math import isnan
from typing import Any

import numpy as np

from ...kernels import bare, copy_into, inline
from .frontier import discard
from .layout import NONE, Array, Pool, Table

LEFT, RIGHT, ROOT, LINKS = 0, 1, 2, 3


@inline
def _mix(word: Any) -> Any:
    word = np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return word ^ word >> np.uint64(32)


@inline
def _bucket(tally: Any, key: Array) -> Any:
    code = np.uint64(0)
    for word in range(len(key)):
        code = _mix(code + np.uint64(key[word]))
    bucket = np.int64(code & np.uint64(2 * tally.span - 1))
    return bucket if bucket < tally.buckets else bucket - tally.span


@bare
def forget(tally: Any, table: Table) -> None:
    tally.entries = tally.fronts = tally.table_size = tally.free_entry = table.buckets[0] = NONE
    tally.buckets = tally.span = 1


@inline
def _find_front(tally: Any, table: Table, key: Array) -> int:
    front: int = table.buckets[_bucket(tally, key)]
    while front != NONE:
        word = 0
        while word < len(key) and table.keys[front, word] == key[word]:
            word += 1
        if word == len(key):
            break
        front = table.chain[front]
    return front


@inline
def _add_front(tally: Any, table: Table, key: Array) -> int:
    """Each new front also splits one bucket."""
    tally.fronts += 1
    front: int = tally.fronts
    copy_into(table.keys[front], key)
    table.links[LINKS * front + ROOT] = NONE
    split = tally.buckets - tally.span
    table.chain[front] = table.buckets[split]
    table.buckets[split] = table.buckets[tally.buckets] = NONE
    tally.buckets += 1
    if tally.buckets == 2 * tally.span:
        tally.span *= 2
    moving = front
    while moving != NONE:
        following, bucket = table.chain[moving], _bucket(tally, table.keys[moving])
        table.chain[moving], table.buckets[bucket] = table.buckets[bucket], moving
        moving = following
    return front


@inline
def _beats(tally: Any, one: Array, other: Array) -> bool:
    for resource in range(1, len(one)):
        if one[resource] > other[resource]:
            return False
    return bool(one[0] + tally.keep_ties <= other[0])


@inline
def _dominator(tally: Any, table: Table, front: int, resources: Array) -> int:
    entry: int = table.links[LINKS * front + ROOT]
    while entry != NONE and not _beats(tally, table.resources[entry], resources):
        too_costly = len(resources) <= 2 and table.resources[entry, 0] + tally.keep_ties > resources[0]
        entry = table.links[LINKS * entry + (LEFT if too_costly else RIGHT)]
    return entry


@inline
def _unlink(links: Array, link: int) -> None:
    """Replace the entry at `link` by the merger of its subtrees."""
    left, right = links[LINKS * links[link] + LEFT], links[LINKS * links[link] + RIGHT]
    while left != NONE and right != NONE:
        if _mix(left) > _mix(right):
            links[link], link = left, LINKS * left + RIGHT
            left = links[link]
        else:
            links[link], link = right, LINKS * right + LEFT
            right = links[link]
    links[link] = left + right


@inline
def _evict(tally: Any, pool: Pool, table: Table, front: int, resources: Array) -> None:
    """Remove the entries that `resources` beat, and eliminate their nodes."""
    links, link = table.links, LINKS * front + ROOT
    while links[link] != NONE:
        entry = links[link]
        if _beats(tally, resources, table.resources[entry]):
            if holds_active_node(tally, pool, table.entries[entry]):
                discard(tally, pool, table.entries[entry].slot)
            _unlink(links, link)
            table.entries[entry].front = NONE
            links[LINKS * entry + RIGHT], tally.free_entry = tally.free_entry, entry
            tally.table_size -= 1
        else:
            costlier = len(resources) <= 2 and resources[0] + tally.keep_ties <= table.resources[entry, 0]
            link = LINKS * entry + (LEFT if costlier else RIGHT)


@inline
def _before(one: Array, other: Array) -> bool:
    return bool(one[0] < other[0] or (one[0] == other[0] and one[-1] > other[-1]))


@inline
def _link(table: Table, front: int, entry: int) -> None:
    links, link, resources = table.links, LINKS * front + ROOT, table.resources[entry]
    left, right = LINKS * entry + LEFT, LINKS * entry + RIGHT
    if len(resources) > 2:
        links[left], links[right], links[link] = NONE, links[link], entry
        return
    while links[link] != NONE and _mix(links[link]) > _mix(entry):
        link = LINKS * links[link] + (LEFT if _before(resources, table.resources[links[link]]) else RIGHT)
    below, links[link] = links[link], entry
    while below != NONE:  # split what was there around the new entry
        if _before(resources, table.resources[below]):
            links[right], right = below, LINKS * below + LEFT
            below = links[right]
        else:
            links[left], left = below, LINKS * below + RIGHT
            below = links[left]
    links[left] = links[right] = NONE


@inline
def holds_active_node(tally: Any, pool: Pool, entry: Any) -> bool:
    slot = entry.slot
    return bool(NONE < slot <= tally.slots and pool.nodes[slot].number == entry.number and not isnan(pool.bounds[slot]))


@bare
def enter(tally: Any, pool: Pool, table: Table, key: Array, resources: Array, number: int) -> int:
    """The dominance test. Returns -1 if the node fails it, else its entry, which is NONE while diving."""
    front = _find_front(tally, table, key)
    rival = NONE if front == NONE else _dominator(tally, table, front, resources)
    if rival != NONE:
        return rival if table.entries[rival].number == number else -1  # a node that was lent meets its own entry
    if tally.diving:
        return NONE
    if front == NONE:
        front = _add_front(tally, table, key)
    _evict(tally, pool, table, front, resources)
    entry: int = tally.free_entry
    if entry == NONE:
        tally.entries += 1
        entry = tally.entries
    else:
        tally.free_entry = table.links[LINKS * entry + RIGHT]
    record = table.entries[entry]
    record.number, record.slot, record.front = number, NONE, front
    copy_into(table.resources[entry], resources)
    _link(table, front, entry)
    tally.table_size += 1
    return entry


@bare
def pack_entries(tally: Any, pool: Pool, table: Table, first: int, rows: Array) -> int:
    """Write the entries from `first` that have no active node, as rows of number, key and resources."""
    count, key_end = 0, 1 + table.keys.shape[1]
    for entry in range(first, min(first + len(rows), tally.entries + 1)):
        record = table.entries[entry]
        if record.front != NONE and not holds_active_node(tally, pool, record):
            rows[count, 0] = record.number
            copy_into(rows[count][1:], table.keys[record.front])
            copy_into(rows[count][key_end:], table.resources[entry])
            count += 1
    return count


@bare
def unpack_entries(tally: Any, pool: Pool, table: Table, rows: Array) -> None:
    key_end = 1 + table.keys.shape[1]
    for place in range(len(rows)):
        row = rows[place]
        enter(tally, pool, table, row[1:key_end], row[key_end:], row[0])

"""Detectable precedences, the overload test and edge finding on one machine, with optional operations (Vilím, 2005).

Only chosen alternatives push others; an open one is narrowed as if it were chosen. Each is stretched by its least
setup. The rules run on vectors of 16 bits, so long times are first rounded down to a coarser unit, which loses a
little strength and no schedule. The comments speak of heads: with the sides exchanged, the same code raises tails.
"""

import numpy as np

from .....kernels import bare, inline, trailing_zeros
from .....kernels.vectors import BYTES, bitmask, load, load_splat, maximum, reduce_max, splat, store
from ...routes import HEAD, TAIL, Array
from ..records import signed, unsigned
from .layout import LATEST, LISTED, NEXT_ARCS, NO_LIMIT, NONE, PLACES, START, Tree, is_absent, window_of
from .windows import is_chosen, narrow

#: A machine with more alternatives left is not worth the quadratic time.
_MOST = 256
_WIDTH, _LARGEST = BYTES // 2, 2**15 - 1
#: Where the rows of `vectors` begin. Heads, then tails, and the raised ones likewise; CHOSEN is a mask.
_HEADS, _, _RAISED, _, _TIMES, _CHOSEN, _ORDER, _INDICES, _BITS, _DECIDED = range(0, 10 * _MOST, _MOST)


def new_vectors() -> Array:
    vectors = np.zeros(_DECIDED + 2 * _MOST * _MOST // _WIDTH, np.int16)
    vectors[_INDICES:_BITS] = np.arange(_MOST)
    vectors[_BITS : _BITS + _WIDTH] = (1 << np.arange(_WIDTH)).astype(np.int16)
    return vectors


@inline
def _decided(side: int, block: int, place: int) -> int:
    """A word with a bit for each of the block that an arc puts after this place, or before it."""
    return _DECIDED + (2 * (block // _WIDTH) + side) * _MOST + place


@inline
def _toggle_arcs(tree: Tree, state: Array, machine: int) -> None:
    arc, arcs = tree.machines[machine].first_arc, state[tree.arcs_at :]
    while arc != NONE:
        earlier, later = tree.lists[PLACES, arcs[2 * arc]], tree.lists[PLACES, arcs[2 * arc + 1]]
        tree.vectors[_decided(HEAD, later, earlier)] ^= 1 << later % _WIDTH
        tree.vectors[_decided(TAIL, earlier, later)] ^= 1 << earlier % _WIDTH
        arc = tree.lists[NEXT_ARCS, arc]


@inline
def _sort(vectors: Array, heads: int, ranks: int, count: int) -> None:
    """Fill ORDER by counting the operations that precede each. A tie goes to the earlier place."""
    zero, one = splat(vectors, 0), splat(vectors, 1)
    for block in range(0, count, _WIDTH):
        head, ahead, rank = load(vectors, heads + block), load(vectors, _INDICES + block), zero
        for other in range(count):
            rank, ahead = rank - (head - (ahead > zero) > load_splat(vectors, heads + other)), ahead - one
        store(vectors, ranks + block, rank)
    for own in range(count):
        vectors[unsigned(_ORDER + vectors[unsigned(ranks + own)])] = own


@bare
def _raise_heads(vectors: Array, side: int, count: int, span: int) -> bool:
    """Fill the side's RAISED, with _LARGEST for an alternative that does not fit. False on an overload."""
    heads, tails, raised = _HEADS + side * _MOST, _HEADS + (1 - side) * _MOST, _RAISED + side * _MOST
    zero, limit, order = splat(vectors, 0), splat(vectors, span), vectors[_ORDER : _ORDER + count]
    _sort(vectors, heads, raised, count)
    for block in range(0, count, _WIDTH):
        store(vectors, raised + block, load(vectors, heads + block))
    for block in range(0, count, _WIDTH):
        # An element stands for an alternative, and for the set of the chosen ones that are due no later.
        due, indices = limit - load(vectors, tails + block), load(vectors, _INDICES + block)
        end, bit = load(vectors, heads + block) + load(vectors, _TIMES + block), load(vectors, _BITS)
        ready = done = work = zero
        for other in order:
            chosen, deadline = load_splat(vectors, _CHOSEN + other), limit - load_splat(vectors, tails + other)
            head, time = load_splat(vectors, heads + other) & chosen, load_splat(vectors, _TIMES + other) & chosen
            before = (end > deadline - time) & (indices != splat(vectors, other))
            before = before | (load_splat(vectors, _decided(side, block, other)) & bit != zero)
            ready, inside = maximum(ready, head & before) + (time & before), due >= deadline
            done, work = maximum(done, head & inside) + (time & inside), work + (time & inside)
        if bitmask(done > due):
            return False
        store(vectors, raised + block, maximum(load(vectors, raised + block), ready))
        early = zero
        for other in order:  # one that would overload a set must follow all of it
            chosen, deadline = load_splat(vectors, _CHOSEN + other), limit - load_splat(vectors, tails + other)
            head, time = load_splat(vectors, heads + other), load_splat(vectors, _TIMES + other)
            overloads = (maximum(early, head) + time + work > due) & ((deadline > due) | (chosen >= zero))
            follows = overloads & (done | (due >= deadline) & splat(vectors, _LARGEST))
            if bitmask(follows > load_splat(vectors, raised + other)):
                vectors[raised + other] = reduce_max(follows)
            inside = (due >= deadline) & chosen
            early, work = maximum(early, head & inside) + (time & inside), work - (time & inside)
    return True


@inline
def find_edges(tree: Tree, state: Array, machine: int) -> None:
    alternatives, vectors, listed, own = (
        tree.model.alternatives,
        tree.vectors,
        tree.lists[LISTED],
        tree.model.machines[machine],
    )
    count, low, high, total = signed(0), NO_LIMIT, signed(0), 0
    for alternative in tree.members[own.first : own.end]:
        if not is_absent(state, alternative):
            listed[count], tree.lists[PLACES, alternative], count = alternative, count, count + 1
            low = min(low, state[window_of(alternative, START)] - alternatives[alternative].least_setup)
            high = max(high, state[window_of(alternative, LATEST)])
            total += alternatives[alternative].time + alternatives[alternative].least_setup
    if not 1 < count <= _MOST:
        return
    shift, any_chosen = 0, False
    while high - low + total >> shift >= _LARGEST:
        shift += 1
    for row in _HEADS, _HEADS + _MOST, _TIMES:  # the last block's unused elements
        store(vectors, row + (count - 1) // _WIDTH * _WIDTH, splat(vectors, 0))
    for place in range(count):
        alternative = listed[place]
        setup, chosen = alternatives[alternative].least_setup, is_chosen(tree, state, alternative)
        vectors[_HEADS + place] = state[window_of(alternative, START)] - setup - low >> shift
        vectors[_HEADS + _MOST + place] = high - state[window_of(alternative, LATEST)] >> shift
        vectors[_TIMES + place], vectors[_CHOSEN + place] = (
            alternatives[alternative].time + setup >> shift,
            -signed(chosen),
        )
        any_chosen |= chosen
    if not any_chosen:
        return
    status, span = tree.status[0], high - low >> shift
    status.work += count * (1 + count // _WIDTH)
    _toggle_arcs(tree, state, machine)
    for side in range(2):
        status.failed = status.failed or not _raise_heads(vectors, side, count, span)
    _toggle_arcs(tree, state, machine)
    for block in range(0, 0 if status.failed else count, _WIDTH):
        risen = load(vectors, _RAISED + block) > load(vectors, _HEADS + block)
        left = bitmask(risen | (load(vectors, _RAISED + _MOST + block) > load(vectors, _HEADS + _MOST + block)))
        left &= (1 << min(count - block, _WIDTH)) - 1
        while left:
            place = block + trailing_zeros(left)
            start = low + (signed(vectors[_RAISED + place]) << shift) + alternatives[listed[place]].least_setup
            narrow(tree, state, listed[place], start, high - (signed(vectors[_RAISED + _MOST + place]) << shift))
            left &= left - 1

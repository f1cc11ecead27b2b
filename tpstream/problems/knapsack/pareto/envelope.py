"""An upper envelope of what some of the items can gain in each room: a relaxed dynamic program.

A piece holds from its `START` to the next one's, and there it is min(TOP, BASE + slope * room). While there are few
pieces they are flat, and the envelope is exact. Beyond that, neighbours are joined under one line. Its slope is the
linear relaxation's price, along which good sets lie, so that the errors hardly add up from item to item.
"""

from typing import NamedTuple

from ....kernels import bare, inline
from ..relaxation import Array
from .dantzig import NOTHING, fill
from .states import BOUND, PAST_THE_END, PROFIT, WEIGHT

START, BASE, TOP = range(3)


class Scale(NamedTuple):
    """Profits in an envelope are shifted left, so that the slope can be an integer."""

    capacity: int
    shift: int
    slope: int
    #: No set that fits gains more.
    ceiling: int


@bare
def extend(pieces: Array, weight: int, profit: int, scale: Scale, extended: Array) -> int:
    """The greater of the envelope without and with one more item. Returns the number of its pieces."""
    without = with_it = count = 0
    plain_base = plain_top = added_base = added_top = last_base = last_top = NOTHING
    profit <<= scale.shift
    while True:
        plain = pieces[without, START] if without < len(pieces) else PAST_THE_END
        added = pieces[with_it, START] + weight if with_it < len(pieces) else PAST_THE_END
        start = min(plain, added)
        if start > scale.capacity:
            return count
        if plain == start:
            plain_base, plain_top = pieces[without, BASE], pieces[without, TOP]
            without += 1
        if added == start:
            added_base = pieces[with_it, BASE] + profit - scale.slope * weight
            added_top = min(pieces[with_it, TOP] + profit, scale.ceiling)
            with_it += 1
        rise = scale.slope * start
        base = max(min(plain_base, plain_top - rise), min(added_base, added_top - rise))
        top = max(plain_top, added_top)
        if top != last_top or base != min(last_base, last_top - rise):
            if count:
                extended[count - 1, TOP] = min(last_top, last_base + rise - scale.slope)
            extended[count, START], extended[count, BASE], extended[count, TOP] = start, base, top
            count, last_base, last_top = count + 1, base, top


@bare
def prune(pieces: Array, scale: Scale, table: Array, need: int, least_base: int) -> int:
    """Keep the pieces that the other items, which are in `table`, might take to `need`. Returns their number."""
    count = 0
    for place in range(len(pieces)):
        start, base, top = pieces[place, START], pieces[place, BASE], pieces[place, TOP]
        pieces[count, START], pieces[count, BASE], pieces[count, TOP] = start, base, top
        count += base >= least_base and (top >> scale.shift) + fill(table, scale.capacity - start)[1] >= need
    return count


@bare
def prune_against(pieces: Array, others: Array, scale: Scale, need: int) -> int:
    """As `prune`, given the envelope of the other items: Ibaraki's successive sublimation."""
    least_top = need << scale.shift
    least_base = least_top - scale.slope * scale.capacity
    count, facing = 0, len(others) - 1
    for place in range(len(pieces)):
        start, base, top = pieces[place, START], pieces[place, BASE], pieces[place, TOP]
        end = pieces[place + 1, START] - 1 if place + 1 < len(pieces) else scale.capacity
        while facing >= 0 and others[facing, START] > scale.capacity - start:
            facing -= 1
        reaches = False
        for other in range(facing, -1, -1):
            reaches = top + others[other, TOP] >= least_top and base + others[other, BASE] >= least_base
            if reaches or others[other, START] <= scale.capacity - end:
                break
        pieces[count, START], pieces[count, BASE], pieces[count, TOP] = start, base, top
        count += reaches
    return count


@bare
def thin(pieces: Array, slope: int, tolerance: int) -> int:
    """Join neighbours wherever that raises the envelope by no more than `tolerance`. Returns the pieces left."""
    count = place = 0
    while place < len(pieces):
        start, base, top = pieces[place, START], pieces[place, BASE], pieces[place, TOP]
        first, valley = base + slope * start, base
        place += 1
        while place < len(pieces):
            valley = min(valley, pieces[place, BASE], top - slope * (pieces[place, START] - 1))
            higher_base, higher_top = max(base, pieces[place, BASE]), max(top, pieces[place, TOP])
            if min(higher_base - valley, higher_top - first) > tolerance:
                break
            base, top, place = higher_base, higher_top, place + 1
        pieces[count, START], pieces[count, BASE], pieces[count, TOP] = start, base, top
        count += 1
    return count


@bare
def bound_by_envelope(states: Array, pieces: Array, scale: Scale) -> None:
    piece = len(pieces) - 1
    for place in range(len(states)):
        room = scale.capacity - states[place, WEIGHT]
        while piece >= 0 and pieces[piece, START] > room:
            piece -= 1
        gain = _height(pieces[piece], room, scale) if piece >= 0 else NOTHING
        states[place, BOUND] = min(states[place, BOUND], states[place, PROFIT] + gain)


@inline
def _height(piece: Array, room: int, scale: Scale) -> int:
    return int(min(piece[TOP], piece[BASE] + scale.slope * room) >> scale.shift)


def narrow(pieces: Array, width: int, slope: int, tolerance: int) -> tuple[Array, int]:
    """Thin the pieces in place to at most `width`. Also returns the tolerance that it took, the next call's guess."""
    if len(pieces) <= width:
        return pieces, tolerance
    tolerance -= tolerance // 4
    while True:
        pieces = pieces[: thin(pieces, slope, tolerance)]
        if len(pieces) <= width:
            return pieces, tolerance
        tolerance += tolerance // 2 + 1

"""The states of the LP tree."""

import zlib
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from ....values.codec import stored_as
from ..instance import Floats


@stored_as("tpstream.problems.ilp.nodes.Move")
class Move(NamedTuple):
    """Raise one entry of a box to `edge`, and so push the LP's point by `distance`."""

    place: int
    edge: float
    distance: float


@stored_as("tpstream.problems.ilp.nodes.Node")
class Node(NamedTuple):
    """A box whose LP is still to be solved. Siblings share their parent's box and basis."""

    #: Little-endian floats, compressed with zlib.
    box: bytes
    #: As `Relaxation.basis` gives it, compressed likewise.
    basis: bytes = b""
    #: No solution within lies below this level.
    level: float = -inf
    #: What sets it apart from its parent, and the level of the parent's LP.
    move: Move | None = None
    parent_level: float = -inf
    #: The steps that its LP has had so far.
    attempts: int = 0
    #: The root's LP is unbounded. So is the program if it has any solution, and the costs no longer matter.
    unbounded: bool = False

    def unpacked(self) -> tuple[Floats, bytes]:
        box = np.frombuffer(zlib.decompress(self.box), "<f8").astype(float)
        if self.move:
            box[self.move.place] = max(box[self.move.place], self.move.edge)
        return box, self.basis and zlib.decompress(self.basis)


def packed(box: Floats, basis: bytes = b"", level: float = -inf, unbounded: bool = False) -> Node:
    return Node(_compressed(box.astype("<f8").tobytes()), basis and _compressed(basis), level, unbounded=unbounded)


def _compressed(content: bytes) -> bytes:
    return zlib.compress(content, 1)


def moves_around(column: int, value: float, size: int) -> tuple[Move, Move]:
    """Down and up from a value that is not whole."""
    return Move(size + column, -floor(value), value - floor(value)), Move(column, ceil(value), ceil(value) - value)

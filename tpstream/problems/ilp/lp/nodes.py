"""The states of the LP tree."""

import zlib
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from ....values.codec import stored_as
from ..instance import Floats


@stored_as("tpstream.problems.ilp.nodes.Move", "place edge distance")
class BoundChange(NamedTuple):
    """Raises one entry of a box to `value`, which cuts off the LP's point by `distance`."""

    entry: int
    value: float
    distance: float

    def applied_to(self, box: Floats) -> Floats:
        """A copy of the box with this change."""
        changed = box.copy()
        changed[self.entry] = self.value
        return changed


@stored_as("tpstream.problems.ilp.nodes.Node", "box basis level move parent_level attempts unbounded")
class Node(NamedTuple):
    """A box whose LP is still to be solved. Siblings share their parent's box and basis."""

    #: Little-endian floats, compressed with zlib.
    box: bytes
    #: As `Relaxation.basis` gives it, compressed likewise.
    basis: bytes = b""
    dual_bound: float = -inf
    #: The branching that made it, and the objective of the parent's LP.
    change: BoundChange | None = None
    parent_objective: float = -inf
    #: The steps that its LP has had so far.
    attempts: int = 0
    #: The root's LP is unbounded. So is the program if it has any solution, and the costs no longer matter.
    unbounded: bool = False

    def unpacked(self) -> tuple[Floats, bytes]:
        box = np.frombuffer(zlib.decompress(self.box), "<f8").astype(float)
        if self.change:
            box[self.change.entry] = max(box[self.change.entry], self.change.value)
        return box, zlib.decompress(self.basis) if self.basis else b""


def packed(box: Floats, basis: bytes = b"", dual_bound: float = -inf, unbounded: bool = False) -> Node:
    box_bytes = _compressed(box.astype("<f8").tobytes())
    basis_bytes = _compressed(basis) if basis else b""
    return Node(box_bytes, basis_bytes, dual_bound, unbounded=unbounded)


def _compressed(content: bytes) -> bytes:
    return zlib.compress(content, 1)


def branches_around(column: int, value: float, size: int) -> tuple[BoundChange, BoundChange]:
    """The down and up branches from a value that is not whole."""
    down = BoundChange(size + column, -floor(value), value - floor(value))
    up = BoundChange(column, ceil(value), ceil(value) - value)
    return down, up

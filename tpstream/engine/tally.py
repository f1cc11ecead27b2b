"""The counters of a tree. The compiled engine keeps the same fields in a C structure."""

from dataclasses import dataclass
from typing import Any

NEVER = 2**62


@dataclass(slots=True)
class Tally:
    steps: int = 0
    #: The next node's number.
    generated: int = 0
    active: int = 0
    #: The active nodes whose bound is too far from the incumbent for the gap.
    outside_gap: int = 0
    #: Eliminations that no step has reported yet.
    eliminated: int = 0
    #: The depth that cyclic selection tries next.
    cursor: int = 0
    deepest: int = 0
    #: The work at which the tree pauses, so that the selection rule gets a turn.
    last_work: int = NEVER
    #: A dive: nodes from this number on go before all others, the deepest first and then by bound.
    dive_from: int = NEVER
    #: Memory is short: finish each selected node's subtree first, and add nothing to the dominance table.
    diving: bool = False
    #: The nodes being admitted are a loan, and are spared the dominance test.
    borrowing: bool = False


def work_of(tally: Any) -> int:
    """A measure of effort that is the same on every machine: steps plus generated nodes."""
    return int(tally.steps + tally.generated)

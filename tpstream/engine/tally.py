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
    outside_gap: int = 0
    #: Eliminations that no step has reported yet.
    eliminated: int = 0
    #: The depth that cyclic selection tries next.
    cursor: int = 0
    deepest: int = 0
    #: Under `auto`: the work at which the turn ends, and the number from which nodes are searched depth-first.
    last_work: int = NEVER
    dive_from: int = NEVER
    #: Memory is short: finish each selected node's subtree first, and add nothing to the dominance table.
    diving: bool = False
    #: The nodes being admitted are a loan, and pass the dominance test.
    borrowing: bool = False


def work_of(tally: Any) -> int:
    return int(tally.steps + tally.generated)

from dataclasses import dataclass
from typing import Any

from ..values.wording import counted

_SHOWN_ENDS = 10


def _on_one_line(state: Any) -> str:
    return " ".join(repr(state).split())


@dataclass(frozen=True, repr=False)
class Finding:
    """What `check` saw. It is true if no condition is broken."""

    #: 5.1, 5.2, 3.3, E2, S2, B1, condition 3, determinism, mutation, snapshot, solution, error, agreement; or None.
    condition: str | None
    reason: str
    #: The states from the root to the place.
    path: tuple[Any, ...]
    nodes: int
    #: False if the walk was cut short.
    complete: bool

    def __bool__(self) -> bool:
        return self.condition is None

    def __repr__(self) -> str:
        nodes = counted(self.nodes, "node")
        if self.condition is None and self.complete:
            return f"No condition is broken in the whole tree of {nodes}. {self.reason}".rstrip()
        if self.condition is None:
            return f"The walk was cut short. No condition is broken in its {nodes}; the rest is unchecked."
        lines = [f"  {depth}: {_on_one_line(state):.200}" for depth, state in enumerate(self.path)]
        if len(lines) > 2 * _SHOWN_ENDS:
            lines[_SHOWN_ENDS:-_SHOWN_ENDS] = ["  ..."]
        return "\n".join([f"Broken ({self.condition}): {self.reason}.", "The path from the root:", *lines])

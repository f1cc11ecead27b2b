"""Beam search over a problem's own tree, as a heuristic: it finds solutions, and proves nothing.

Passes are of two kinds. A wide pass doubles the last one's width, as in complete anytime beam search (Zhang, 1998).
A corridor pass stays near the best path so far: no decision may be taken more than a few layers sooner than there
(Balas and Simonetti, 2001), or outside its window of layers (Kuroiwa and Beck's large neighbourhood beam search, 2023).
It learns the decisions from the dominance keys, if those hold a set.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from random import Random
from typing import TYPE_CHECKING, Any

from ...problem import Value
from .allowance import Allowance

if TYPE_CHECKING:
    from ..base import Engine

_CORRIDOR_WIDTH, _CORRIDOR_GROWTH = 12, 1.25
_LONGEST_LOOKAHEAD = 16
#: The trail is pruned when it has grown by so many times the width.
_LAYERS_BETWEEN_PRUNINGS = 8
_PATIENCE, _HANDICAP = 3, 4


@dataclass
class Progress:
    passes: int = 0
    work: int = 0
    #: The beam's work when it last improved the incumbent.
    success_at: int = 3000
    #: The best cost that a pass has found, and the dominance keys on the way to it.
    cost: Value = inf
    path: list[Any] = field(default_factory=list)
    #: For wide and for corridor passes: the next width, and the work that was in vain.
    widths: list[float] = field(default_factory=list)
    wasted: list[int] = field(default_factory=lambda: [0, 0])
    #: Which kind found the best path. The other kind's work counts for more.
    corridor_leads: bool = False
    #: Whether the last corridor without windows found nothing, so that windows get their turn.
    stuck: bool = False
    #: Ends a pass in a tree that has no bottom.
    depth_limit: int = 1000


@dataclass
class Pass:
    width: int
    #: How many layers sooner a decision may be taken; 0 in a wide pass.
    lookahead: int
    #: If it is given, the path is cut into windows of that many layers from here, and decisions stay within theirs.
    offset: int | None
    #: Times this, modulo 2**32, the order in which children were generated breaks their last ties.
    shuffle: int
    began_at: int
    #: The layer being expanded, how far that has got, and the children that are still in the running.
    parents: Any = ()
    expanded: int = 0
    children: list[Any] = field(default_factory=list)
    generated: int = 0
    #: Whether the children begin with a full selection, whose worst the later ones must beat.
    selected: bool = False
    #: For each layer, each node's parent in the layer before, and each node's key.
    trail: list[list[Any]] = field(default_factory=list)
    #: The path to a better solution, if this pass has found one.
    found: list[Any] | None = None


class Beam(ABC):
    """An engine's subclass holds the nodes. Of equal bounds it prefers the state that has used more resources."""

    #: In snapshots, where one engine's beam is of no use to the other.
    stored_name: str
    #: Narrower passes would spend their time on overheads.
    least_width = 1

    def __init__(self, engine: "Engine", allowance: Allowance) -> None:
        self._engine, self._allowance = engine, allowance
        self._progress = Progress(widths=[self.least_width, max(self.least_width, _CORRIDOR_WIDTH)])
        self._pass: Pass | None = None
        self._later: list[Any] | None = None

    @abstractmethod
    def _root(self) -> tuple[Any, Any]:
        """The first layer, and its keys."""

    @abstractmethod
    def _expand(self, current: Pass) -> int:
        """Expand one parent or more, wholly or not at all. Returns the work."""

    @abstractmethod
    def _next_layer(self, current: Pass) -> tuple[Any, list[int], Any]:
        """The best children that no other dominates, their parents and their keys."""

    @abstractmethod
    def _decisions(self, path: list[Any]) -> list[Any]:
        """As `later_decisions`."""

    @property
    def fruitful(self) -> bool:
        return self._progress.work < _PATIENCE * self._progress.success_at

    @property
    def size(self) -> int:
        return 3 * self._pass.width if self._pass else 0

    def advance(self) -> int:
        """Do a little, and return the work."""
        current, cost = self._pass, self._engine.incumbents.cost
        if current is None:
            self._pass, work = self._new_pass(), 1
        elif current.expanded < len(current.parents):
            work = self._expand(current)
        else:
            work = self._descend(current)
        self._progress.work += work
        if self._engine.incumbents.cost < cost:
            self._progress.success_at = max(self._progress.success_at, self._progress.work)
        return work

    def _new_pass(self) -> Pass:
        progress = self._progress
        random = Random(f"{self._engine.rules.seed}/{progress.passes}")
        corridor = bool(self._later_decisions()) and progress.wasted[1] < progress.wasted[0]
        width = min(progress.widths[corridor], self._allowance.beam_width)
        lookahead, offset = int(_LONGEST_LOOKAHEAD ** (random.random() ** 2) + 0.5) if corridor else 0, None
        if corridor and progress.stuck and random.random() < 0.6:
            lookahead = random.randint(
                _CORRIDOR_WIDTH, max(min(len(progress.path) * 2 // 3, int(width)), _CORRIDOR_WIDTH)
            )
            offset = random.randrange(lookahead)
        shuffle = random.getrandbits(32) | 1 if progress.passes % 2 or width == self._allowance.beam_width else 1
        parents, keys = self._root()
        return Pass(int(width), lookahead, offset, shuffle, progress.work, parents, trail=[[[0] * len(parents), keys]])

    def _descend(self, current: Pass) -> int:
        parents, origins, keys = self._next_layer(current)
        current.parents, current.expanded, current.children = parents, 0, []
        current.trail.append([origins, keys])
        if len(current.trail) % _LAYERS_BETWEEN_PRUNINGS == 0:
            _prune(current.trail)
        if len(current.trail) > self._progress.depth_limit:
            self._progress.depth_limit *= 2
            self._end(current)
        elif not len(parents):
            self._end(current)
        return 1

    def _end(self, current: Pass) -> None:
        progress, corridor = self._progress, current.lookahead > 0
        if current.found:
            progress.path, progress.corridor_leads, self._later = current.found, corridor, None
        if corridor and current.offset is None:
            progress.stuck = not current.found
        if not (corridor and current.found):
            width = progress.widths[corridor] * (_CORRIDOR_GROWTH if corridor else 2)
            handicap = 1 if corridor == progress.corridor_leads else _HANDICAP
            progress.wasted[corridor] += handicap * (progress.work - current.began_at)
            progress.widths[corridor] = min(width, self._allowance.beam_width)
        progress.passes, self._pass = progress.passes + 1, None

    def _found(self, current: Pass, parent: int, cost: Value) -> None:
        self._progress.cost, current.found = cost, []
        for origins, keys in reversed(current.trail):
            current.found.append(keys[parent])
            parent = origins[parent]
        current.found.reverse()

    def _later_decisions(self) -> list[Any]:
        if self._later is None:
            self._later = self._decisions(self._progress.path) if len(self._progress.path) > 2 else []
        return self._later

    def _corridor(self, current: Pass) -> tuple[Any, Any] | None:
        """For the children of the layer in hand: the decisions that they may not take yet, and the path's own key."""
        if not current.lookahead or len(current.trail) >= len(later := self._later_decisions()):
            return None
        depth = len(current.trail)
        ahead = current.lookahead if current.offset is None else (current.offset - depth) % current.lookahead
        return later[min(depth + ahead, len(later) - 1)], self._progress.path[depth]

    def items(self) -> Iterator[tuple[str, Any]]:
        yield "progress", vars(self._progress)
        if self._pass:
            yield "pass", vars(self._pass)

    def admit(self, kind: str, value: Any) -> None:
        if kind == "progress":
            self._progress = Progress(**value)
        else:
            self._pass = Pass(**value)


def later_decisions(sets: Sequence[Any], any_of: Callable[[Any], Any] = bool) -> list[Any]:
    """For each set on a path, the members that change after it and only once. Empty if few steps make such a change.

    The sets are frozensets, or the bits of integers or of arrays.
    """
    changes = [one ^ other for one, other in pairwise(sets)]
    seen = again = sets[0] ^ sets[0]
    for change in changes:
        seen, again = seen | change, again | seen & change
    once = seen ^ again
    if 2 * sum(bool(any_of(change & once)) for change in changes) <= len(changes):
        return []
    return [(members ^ sets[-1]) & once for members in sets]


def _prune(trail: list[list[Any]]) -> None:
    """Keep only the ancestors of the last layer."""
    for depth in range(len(trail) - 1, 0, -1):
        (origins, keys), used = trail[depth - 1], sorted(set(trail[depth][0]))
        if len(used) == len(origins) and depth < len(trail) - _LAYERS_BETWEEN_PRUNINGS:
            return  # and so it is for all the layers above
        places = {old: new for new, old in enumerate(used)}
        trail[depth][0] = [places[old] for old in trail[depth][0]]
        trail[depth - 1] = [
            [origins[old] for old in used],
            [keys[old] for old in used] if isinstance(keys, list) else keys[used],
        ]

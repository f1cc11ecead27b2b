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
from typing import Any, NamedTuple

from ...problem import Value
from ..tree import Tree
from .allowance import Allowance
from .tuning import Tuning

#: The kinds of pass, as places in `Progress.widths` and `Progress.wasted`.
_WIDE, _CORRIDOR = 0, 1
_LAYERS_BETWEEN_PRUNINGS = 8


@dataclass(kw_only=True)
class Progress:
    passes: int = 0
    work: int = 0
    #: The beam's work when it last improved the incumbent.
    success_at: int
    #: The best cost that a pass has found, and the dominance keys on the way to it.
    cost: Value = inf
    path: list[Any] = field(default_factory=list)
    #: For wide and for corridor passes: the next width, and the work that was in vain.
    widths: list[float]
    wasted: list[int] = field(default_factory=lambda: [0, 0])
    #: Which kind found the best path. The other kind's work counts for more.
    corridor_leads: bool = False
    #: Whether the last corridor without windows found nothing, so that windows get their turn.
    stuck: bool = False
    #: Ends a pass in a tree that has no bottom.
    depth_limit: int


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


class Corridor(NamedTuple):
    """For the children of the layer in hand: the decisions that they may not take yet, and the best path's key."""

    too_soon: Any
    paths_key: Any


class Beam(ABC):
    """A subclass holds the nodes. Of equal bounds it prefers the state that has used more resources."""

    #: In snapshots, where the beam of one form is of no use to the other.
    stored_name: str

    def __init__(self, main: Tree, allowance: Allowance, tuning: Tuning, least_width: int) -> None:
        self._main = main
        self._allowance = allowance
        self._tuning = tuning
        self._progress = Progress(
            success_at=tuning.first_success_work,
            widths=[least_width, max(least_width, tuning.first_corridor_width)],
            depth_limit=tuning.first_depth_limit,
        )
        self._pass: Pass | None = None
        #: What `_decisions` made of the best path.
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
        """Whether its last success is recent enough to hope for another."""
        return self._progress.work < self._tuning.patience * self._progress.success_at

    @property
    def size(self) -> int:
        return (1 + self._tuning.surplus_factor) * self._pass.width if self._pass else 0

    def advance(self) -> int:
        """Do a little, and return the work."""
        current, cost = self._pass, self._main.incumbents.cost
        work = 1
        if current is None:
            self._pass = self._new_pass()
        elif current.expanded < len(current.parents):
            work = self._expand(current)
        else:
            self._descend(current)
        self._progress.work += work
        if self._main.incumbents.cost < cost:
            self._progress.success_at = max(self._progress.success_at, self._progress.work)
        return work

    def _new_pass(self) -> Pass:
        """The kind that has wasted less work goes next."""
        progress, widest = self._progress, self._allowance.beam_width
        random = Random(f"{self._main.context.rules.seed}/{progress.passes}")
        is_corridor = bool(self._later_decisions()) and progress.wasted[_CORRIDOR] < progress.wasted[_WIDE]
        width = min(progress.widths[_CORRIDOR if is_corridor else _WIDE], widest)
        lookahead, offset = self._draw_corridor(random, int(width)) if is_corridor else (0, None)
        # Every other pass breaks its ties at random, and so does each that would only repeat the last.
        is_shuffled = progress.passes % 2 == 1 or width == widest
        shuffle = random.getrandbits(32) | 1 if is_shuffled else 1
        parents, keys = self._root()
        return Pass(int(width), lookahead, offset, shuffle, progress.work, parents, trail=[[[0] * len(parents), keys]])

    def _draw_corridor(self, random: Random, width: int) -> tuple[int, int | None]:
        """A pass's lookahead and offset. Short lookaheads are the likeliest."""
        progress, tuning = self._progress, self._tuning
        lookahead = int(tuning.longest_lookahead ** (random.random() ** 2) + 0.5)
        if not (progress.stuck and random.random() < tuning.window_chance):
            return lookahead, None
        longest = min(int(len(progress.path) * tuning.longest_window_part), width)
        window = random.randint(tuning.shortest_window, max(longest, tuning.shortest_window))
        return window, random.randrange(window)

    def _descend(self, current: Pass) -> None:
        parents, origins, keys = self._next_layer(current)
        current.parents = parents
        current.expanded = 0
        current.children = []
        current.selected = False
        current.trail.append([origins, keys])
        if len(current.trail) % _LAYERS_BETWEEN_PRUNINGS == 0:
            _prune(current.trail)
        if len(current.trail) > self._progress.depth_limit:
            self._progress.depth_limit *= 2
            self._end(current)
        elif not len(parents):
            self._end(current)

    def _end(self, current: Pass) -> None:
        progress, is_corridor = self._progress, current.lookahead > 0
        if current.found:
            progress.path = current.found
            progress.corridor_leads = is_corridor
            self._later = None
        if is_corridor and current.offset is None:
            progress.stuck = not current.found
        if not (is_corridor and current.found):
            self._charge_and_widen(is_corridor, progress.work - current.began_at)
        progress.passes += 1
        self._pass = None

    def _charge_and_widen(self, is_corridor: bool, work: int) -> None:
        progress, tuning = self._progress, self._tuning
        kind, growth = (_CORRIDOR, tuning.corridor_growth) if is_corridor else (_WIDE, tuning.wide_growth)
        handicap = 1 if is_corridor == progress.corridor_leads else tuning.handicap
        progress.wasted[kind] += handicap * work
        progress.widths[kind] = min(progress.widths[kind] * growth, self._allowance.beam_width)

    def _found(self, current: Pass, parent: int, cost: Value) -> None:
        """Note the path to a better solution, which is a child of this parent in the layer in hand."""
        self._progress.cost = cost
        current.found = []
        for origins, keys in reversed(current.trail):
            current.found.append(keys[parent])
            parent = origins[parent]
        current.found.reverse()

    def _later_decisions(self) -> list[Any]:
        if self._later is None:
            self._later = self._decisions(self._progress.path) if len(self._progress.path) > 2 else []
        return self._later

    def _corridor(self, current: Pass) -> Corridor | None:
        if not current.lookahead:
            return None
        depth, later = len(current.trail), self._later_decisions()
        if depth >= len(later):
            return None
        ahead = current.lookahead if current.offset is None else (current.offset - depth) % current.lookahead
        return Corridor(too_soon=later[min(depth + ahead, len(later) - 1)], paths_key=self._progress.path[depth])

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
        origins, keys = trail[depth - 1]
        used = sorted(set(trail[depth][0]))
        if len(used) == len(origins) and depth < len(trail) - _LAYERS_BETWEEN_PRUNINGS:
            return  # and so it is for all the layers above
        places = {old: new for new, old in enumerate(used)}
        trail[depth][0] = [places[old] for old in trail[depth][0]]
        trail[depth - 1] = [
            [origins[old] for old in used],
            [keys[old] for old in used] if isinstance(keys, list) else keys[used],
        ]

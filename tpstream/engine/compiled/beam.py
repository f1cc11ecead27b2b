"""The nodes of a beam, for array states. A fork of the engine expands them in bulk, and numpy selects among them."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..auto.beam import Beam, Pass, later_decisions
from ..base import MOST_RECORDS
from .layout import Array

if TYPE_CHECKING:
    from .engine import CompiledEngine

#: In the tree's units of work: what numpy adds to each batch, and what a child costs here.
_BATCH_WORK, _CHILD_WORK = 3000, 6
_BATCH_BYTES = 2 << 20
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Nodes(NamedTuple):
    """By column. In a pass they are kept as bare tuples, whose form in a snapshot does not depend on this class."""

    bounds: Array
    states: Array
    keys: Array
    resources: Array
    #: Whether the key and the resources are filled in.
    comparable: Array
    parents: Array
    ties: Array

    def at(self, places: Any) -> "Nodes":
        return Nodes(*(column[places] for column in self))


class CompiledBeam(Beam):
    """The parents are records of a bound and a state. The children are lists of columns."""

    _engine: "CompiledEngine"
    stored_name, least_width = "compiled beam", 32

    @cached_property
    def _tree(self) -> "CompiledEngine":
        return self._engine.fork("breadth")

    def _root(self) -> tuple[Any, Any]:
        self._tree.renew_data()
        states = np.array(self._engine.problem.root())[None].view("u1")
        return _layer(np.array([-np.inf]), states), self._tree.classify(states).keys

    def _expand(self, current: Pass) -> int:
        tree, first = self._tree, current.expanded
        # A stop abandons the batch in hand, so that must be a small part of the work so far.
        most = min(self.least_width + self._progress.work // _BATCH_WORK, MOST_RECORDS)
        most = min(most, _BATCH_BYTES // (tree.node_bytes * tree.problem.max_children))
        batch = current.parents[first : first + max(most, 1)]
        bounds, states = batch[:, :8].copy().view("<f8")[:, 0], batch[:, 8:]
        packed, states, count, last = tree.offspring(bounds, states)
        if last is not None:
            self._found(current, first + last, tree.incumbents.cost)
        facts = tree.classify(states)
        ties = (current.generated + np.arange(len(states), dtype="u8")) * np.uint64(current.shuffle) % 2**32
        children = Nodes(
            packed["bound"],
            states,
            facts.keys,
            facts.resources,
            facts.facts["comparable"],
            first + packed["parent"],
            ties,
        )
        if corridor := self._corridor(current):
            early = ((children.keys ^ self._progress.path[0]) & corridor[0]).any(axis=1)
            children = children.at(~(early & children.comparable))
        if current.selected:
            children = children.at(children.bounds <= current.children[0][0].max())
        current.children.append(tuple(children))
        current.expanded, current.generated = (
            first + (len(batch) if last is None else last + 1),
            current.generated + count,
        )
        if (
            current.expanded < len(current.parents)
            and sum(len(part[0]) for part in current.children) > 2 * current.width
        ):
            best = self._best(current)
            current.children, current.selected = [tuple(best)], len(best.bounds) == current.width
        return _BATCH_WORK + _CHILD_WORK * count

    def _best(self, current: Pass) -> Nodes:
        nodes = Nodes(*map(np.concatenate, zip(*current.children, strict=True)))
        places = _undominated(nodes)
        bounds = nodes.bounds[places]
        if corridor := self._corridor(current):
            bounds[(nodes.keys[places] == corridor[1]).all(axis=1)] = -np.inf
        if len(places) > current.width:  # sort only those that have a chance
            near = bounds <= np.partition(bounds, current.width - 1)[current.width - 1]
            places, bounds = places[near], bounds[near]
        order = np.lexsort((nodes.ties[places], *-nodes.resources[places].T[::-1], bounds))
        return nodes.at(places[order[: current.width]])

    def _next_layer(self, current: Pass) -> tuple[Any, list[int], Any]:
        best, current.selected = self._best(current), False
        return _layer(best.bounds, best.states), best.parents.tolist(), best.keys

    def _decisions(self, path: list[Any]) -> list[Any]:
        return later_decisions(path, np.any)


def _layer(bounds: Array, states: Array) -> Array:
    return np.hstack([bounds.astype("<f8")[:, None].view("u1"), states])


def _undominated(nodes: Nodes) -> Array:
    """Compares each node with the cheapest of its key, and with the one before it. That is enough for a heuristic."""
    code = np.zeros(len(nodes.bounds), "u8")
    for word in nodes.keys.T.view("u8"):
        code = (code ^ code >> np.uint64(29) ^ word) * _MIXER
    order = np.lexsort((*nodes.resources.T[::-1], code))
    code, resources, places = code[order], nodes.resources[order], np.arange(len(order))
    repeats = np.r_[False, code[1:] == code[:-1]][: len(order)]
    cheapest = np.maximum.accumulate(np.where(repeats, 0, places))
    beaten = (resources[cheapest] <= resources).all(axis=1) | (resources[places - 1] <= resources).all(axis=1)
    kept: Array = order[~(repeats & beaten & nodes.comparable[order])]
    return kept

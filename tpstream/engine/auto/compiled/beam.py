"""The nodes of a beam, for array states. A side tree expands them in bulk, and numpy selects among them."""

import sys
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....errors import Abandoned
from ...compiled.layout import PACKED, Array, Children
from ...context import ABORT
from ...order import BREADTH_FIRST
from ...tree import MOST_RECORDS, Tree
from ..allowance import Allowance
from ..beam import Beam, Pass, later_decisions
from ..tuning import Tuning
from .guard import CompiledGuard, SideTree

_BOUND_BYTES = 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Offspring(NamedTuple):
    """The children of a batch of parents."""

    #: Of those that survive. A head's parent is a place in the batch.
    heads: Array
    states: Array
    generated: int
    #: The parent whose child was a better solution, at which the batch was cut short.
    last_parent: int | None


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
    """A parent is a row of bytes: its bound, and then its state. The children are lists of columns."""

    stored_name = "compiled beam"

    def __init__(self, main: Tree, guard: CompiledGuard, allowance: Allowance, tuning: Tuning) -> None:
        super().__init__(main, allowance, tuning, tuning.compiled_least_width)
        self._guard = guard

    @cached_property
    def _tree(self) -> SideTree:
        return self._guard.side_tree(BREADTH_FIRST)

    def _root(self) -> tuple[Any, Any]:
        self._tree.renew_data()
        states = np.array(self._tree.problem.root())[None].view("u1")
        return _layer(np.array([-np.inf]), states), self._classify(states).keys

    def _expand(self, current: Pass) -> int:
        first = current.expanded
        batch = current.parents[first : first + self._batch_size()]
        offspring = self._branch(batch)
        if offspring.last_parent is not None:
            self._found(current, first + offspring.last_parent, self._main.incumbents.cost)
        current.children.append(tuple(self._contenders(current, offspring)))
        current.expanded += len(batch) if offspring.last_parent is None else offspring.last_parent + 1
        current.generated += offspring.generated
        held = sum(len(bounds) for bounds, *_ in current.children)
        if current.expanded < len(current.parents) and held > self._tuning.surplus_factor * current.width:
            best = self._best(current)
            current.children = [tuple(best)]
            current.selected = len(best.bounds) == current.width
        return self._tuning.batch_work + self._tuning.child_work * offspring.generated

    def _batch_size(self) -> int:
        """A stop abandons the batch in hand, so that must be a small part of the work so far."""
        tree, tuning = self._tree, self._tuning
        by_work = tuning.compiled_least_width + self._progress.work // tuning.batch_work
        by_bytes = tuning.batch_bytes // (tree.store.node_bytes * tree.problem.max_children)
        return max(min(by_work, by_bytes, MOST_RECORDS), 1)

    def _branch(self, parents: Array) -> Offspring:
        """Let the side tree take one step for each parent, with no dominance test."""
        tree, tally, incumbents = self._tree, self._tree.tally, self._main.incumbents
        heads = np.zeros(len(parents), PACKED)
        heads["number"] = np.arange(len(parents))
        heads["bound"] = parents[:, :_BOUND_BYTES].copy().view("<f8")[:, 0]
        tree.store.clear()
        tree.sweep()
        tally.has_dominance = False
        tally.steps = tally.recorded = 0
        tally.generated = len(parents)
        tree.store.admit_arrays(heads, parents[:, _BOUND_BYTES:].copy())
        cost, admitted = incumbents.cost, tally.active
        while tally.steps < admitted and incumbents.cost == cost:
            if tree.context.signal[ABORT]:
                raise Abandoned
            if not tree.expand_until(admitted, True, sys.maxsize):  # only its arrays limit it
                raise MemoryError
        heads, states = tree.store.copy_out(1, tally.slots)
        children = np.flatnonzero(heads["depth"])  # parents that were not reached have depth 0
        children = children[np.argsort(heads["number"][children])]
        last_parent = int(tree.records[tally.steps - 1]["node"]) if incumbents.cost < cost else None
        return Offspring(heads[children], states[children], tally.generated - len(parents), last_parent)

    def _classify(self, states: Array) -> Children:
        self._tree.tally.has_dominance = self._tree.uses_dominance
        children, _ = self._tree.store.classify(states)
        return children

    def _contenders(self, current: Pass, offspring: Offspring) -> Nodes:
        """The children that lie within the corridor, and are no worse than a full selection's worst."""
        heads, states = offspring.heads, offspring.states
        classified = self._classify(states)
        numbers = current.generated + np.arange(len(states), dtype="u8")
        children = Nodes(
            bounds=heads["bound"],
            states=states,
            keys=classified.keys,
            resources=classified.resources,
            comparable=classified.facts["comparable"],
            parents=current.expanded + heads["parent"],
            ties=numbers * np.uint64(current.shuffle) % 2**32,
        )
        if corridor := self._corridor(current):
            decisions = children.keys ^ self._progress.path[0]
            is_early = (decisions & corridor.too_soon).any(axis=1)
            children = children.at(~(is_early & children.comparable))
        if current.selected:
            selection = Nodes(*current.children[0])
            children = children.at(children.bounds <= selection.bounds.max())
        return children

    def _best(self, current: Pass) -> Nodes:
        """As many of the best children as the width, without those that are found to be dominated."""
        nodes = Nodes(*map(np.concatenate, zip(*current.children, strict=True)))
        places = _undominated(nodes)
        bounds = nodes.bounds[places]
        if corridor := self._corridor(current):  # the best path stays in the beam
            bounds[(nodes.keys[places] == corridor.paths_key).all(axis=1)] = -np.inf
        if len(places) > current.width:  # sort only those that have a chance
            near = bounds <= np.partition(bounds, current.width - 1)[current.width - 1]
            places, bounds = places[near], bounds[near]
        order = np.lexsort((nodes.ties[places], *-nodes.resources[places].T[::-1], bounds))
        return nodes.at(places[order[: current.width]])

    def _next_layer(self, current: Pass) -> tuple[Any, list[int], Any]:
        best = self._best(current)
        return _layer(best.bounds, best.states), best.parents.tolist(), best.keys

    def _decisions(self, path: list[Any]) -> list[Any]:
        return later_decisions(path, np.any)


def _layer(bounds: Array, states: Array) -> Array:
    return np.hstack([bounds.astype("<f8")[:, None].view("u1"), states])


def _undominated(nodes: Nodes) -> Array:
    """Compares each node with the cheapest of its key, and with the one before it. That is enough for a heuristic."""
    code = np.zeros(len(nodes.bounds), "u8")  # a hash of the key, which brings equal keys together
    for word in nodes.keys.T.view("u8"):
        code = (code ^ code >> np.uint64(29) ^ word) * _MIXER
    order = np.lexsort((*nodes.resources.T[::-1], code))
    code, resources, places = code[order], nodes.resources[order], np.arange(len(order))
    repeats = np.r_[False, code[1:] == code[:-1]][: len(order)]
    cheapest = np.maximum.accumulate(np.where(repeats, 0, places))
    beaten = (resources[cheapest] <= resources).all(axis=1) | (resources[places - 1] <= resources).all(axis=1)
    kept: Array = order[~(repeats & beaten & nodes.comparable[order])]
    return kept

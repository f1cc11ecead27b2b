"""The search for a tour with time windows: the paper's example 4, over the set of nodes visited and the last one."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...kernels.random import generator
from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from ..family import Answer
from . import TsptwFamily, branching, relocation
from .branching import LENGTH, NODE_BITS, NODES_PER_WORD, OPEN, WORD
from .construction import first_tour
from .network import Array, Network, network_of
from .verify import travel

_PORTION = 2000  # places tried: about 2 ms


class Workspace(NamedTuple):
    tree: branching.Data
    relocation: relocation.Relocation


class Paths(TsptwFamily, CompiledMethod, kernels=branching):
    method = "dp"
    default_select = "breadth"
    layered_dominance = True
    saved_workspace = ("relocation.tours", "relocation.marks")

    @property
    def max_children(self) -> int:
        return len(self.instance.times)

    @property
    def dominance_shape(self) -> tuple[int, int]:
        return 1 + self._words, 2

    @property
    def _words(self) -> int:
        return len(self.instance.times) // WORD + 1

    @cached_property
    def _network(self) -> Network:
        return network_of(self.instance)

    def workspace(self) -> Workspace:
        _, times, shortest, earliest, latest, reduced, _ = self._network
        quickest, waiting = times.min(axis=0), np.zeros(len(times), np.int64)
        tree = branching.Data(times, shortest, earliest, latest, reduced, quickest, self._words, waiting)
        return Workspace(tree, relocation.start(self.instance))

    def valid_workspace(self, workspace: Workspace) -> bool:
        return relocation.is_sound(workspace.relocation)

    def root(self) -> Array:
        nodes = len(self.instance.times)
        customers = np.frombuffer(((1 << nodes) - 2).to_bytes(8 * self._words, "little"), "<i8")
        path = [0] * (nodes // NODES_PER_WORD + 1)
        return np.array([self._network.least, self._network.earliest[0], 0, 0, *customers, *path], np.int64)

    def decode(self, state: Array) -> Answer:
        packed = state[OPEN + self._words :, None] >> NODE_BITS * np.arange(NODES_PER_WORD)
        stops = self._network.names[packed.ravel()[: state[LENGTH]] % (1 << NODE_BITS)].tolist()
        return self.normalise({"tour": [0, *stops]})

    def solution_before_compiling(self) -> Solution | None:
        tour = first_tour(self.instance)
        return Solution(travel(self.instance, {"tour": tour}), self.normalise({"tour": tour})) if tour else None

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        yield relocation.work, workspace.relocation, generator(0), 0

    def improve(self, context: Context) -> Solution | None:
        state = context.workspace.relocation
        relocation.work(state, generator(context.seed), _PORTION)
        if (cost := state.marks[relocation.BEST]) == relocation.UNKNOWN:
            return None
        answer = self.normalise({"tour": state.tours[relocation.BEST, :-1].tolist()})
        return Solution(int(cost) - sum(self.instance.service), answer)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        return min(500 + 200 * fruitless, 100_000)


problem = Paths

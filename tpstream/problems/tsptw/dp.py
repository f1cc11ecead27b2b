"""The search for a tour with time windows: the paper's example 4, over the set of nodes visited and the last one."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...family import Answer
from ...kernels.random import generator
from ...problem import Context, Solution
from ..compiled_method import CompiledMethod
from . import TsptwFamily, branching, relocation
from .branching import BOUND, CLOCK, LENGTH, NODE_BITS, NODES_PER_WORD, OPEN, WORD
from .construction import first_tour
from .network import Array, Network, network_of
from .verify import travel

#: The places that one portion of the heuristic tries: about 2 ms.
_PORTION = 2000
#: The steps between two portions: at first, more for each fruitless portion, and at most.
_FIRST_INTERVAL = 500
_INTERVAL_GROWTH = 200
_LONGEST_INTERVAL = 100_000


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
        """The key is the last node and the set still to visit. The resources are the bound and the clock."""
        return 1 + self._words, 2

    @property
    def _words(self) -> int:
        """The length of a set of nodes."""
        return len(self.instance.times) // WORD + 1

    @cached_property
    def _network(self) -> Network:
        return network_of(self.instance)

    def workspace(self) -> Workspace:
        network = self._network
        tree = branching.Data(
            times=network.times,
            shortest=network.shortest,
            earliest=network.earliest,
            latest=network.latest,
            reduced=network.reduced,
            quickest=network.times.min(axis=0),
            words=self._words,
            waiting=np.zeros(len(network.times), np.int64),
        )
        return Workspace(tree, relocation.start(self.instance))

    def valid_workspace(self, workspace: Workspace) -> bool:
        return relocation.is_sound(workspace.relocation)

    def root(self) -> Array:
        nodes = len(self.instance.times)
        customers = (1 << nodes) - 2  # a bit for every node but the depot
        path_words = nodes // NODES_PER_WORD + 1
        root = np.zeros(OPEN + self._words + path_words, np.int64)
        root[BOUND] = self._network.least
        root[CLOCK] = self._network.earliest[0]
        root[OPEN : OPEN + self._words] = np.frombuffer(customers.to_bytes(8 * self._words, "little"), "<i8")
        return root

    def decode(self, state: Array) -> Answer:
        path_words = state[OPEN + self._words :]
        shifts = NODE_BITS * np.arange(NODES_PER_WORD)
        nodes = (path_words[:, None] >> shifts).ravel() % (1 << NODE_BITS)
        stops = self._network.names[nodes[: state[LENGTH]]].tolist()
        return self.normalise({"tour": [0, *stops]})

    def solution_before_compiling(self) -> Solution | None:
        tour = first_tour(self.instance)
        if not tour:
            return None
        answer = {"tour": tour}
        return Solution(travel(self.instance, answer), self.normalise(answer))

    def kernels_to_compile(self, workspace: Workspace) -> Iterator[tuple[Any, ...]]:
        yield relocation.work, workspace.relocation, generator(0), 0

    def improve(self, context: Context) -> Solution | None:
        heuristic = context.workspace.relocation
        relocation.work(heuristic, generator(context.seed), _PORTION)
        travel_and_service = heuristic.marks[relocation.BEST]
        if travel_and_service == relocation.UNKNOWN:
            return None
        answer = self.normalise({"tour": heuristic.tours[relocation.BEST, :-1].tolist()})
        return Solution(int(travel_and_service) - sum(self.instance.service), answer)

    def improve_interval(self, portions: int, fruitless: int) -> int:
        return min(_FIRST_INTERVAL + _INTERVAL_GROWTH * fruitless, _LONGEST_INTERVAL)


problem = Paths

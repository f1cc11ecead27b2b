"""What one worker keeps between the steps of the LP tree."""

from functools import cached_property

import numpy as np

from .model import Model
from .nodes import Node
from .proof import Prover
from .propagation import Propagator
from .relaxation import Relaxation


class Workspace:
    #: The attributes that influence later steps. The solvers do not: every step restarts them.
    SAVED = ("gains", "latest", "dive")

    def __init__(self, model: Model) -> None:
        self.model = model
        #: As `branching.learn` keeps them. Snapshots know the array by its second name.
        self.pseudocosts = self.gains = np.zeros((2, 2 * model.size))
        #: The node that was branched last, where the next dive starts.
        self.latest: Node | None = None
        #: The dive in progress. Its `attempts` count its LPs.
        self.dive: Node | None = None

    @cached_property
    def propagator(self) -> Propagator:
        return Propagator(self.model)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.model, self.propagator)

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.model, self.model.costs, self._prover)

    @cached_property
    def costless_relaxation(self) -> Relaxation:
        return Relaxation(self.model, np.zeros(self.model.size), self._prover)

    def is_sound(self) -> bool:
        nodes = self.latest, self.dive
        return bool((self.pseudocosts >= 0).all()) and all(node is None or isinstance(node, Node) for node in nodes)

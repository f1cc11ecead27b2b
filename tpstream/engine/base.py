"""What both engines share: the incumbents, the heuristic's schedule, and the terminating conditions."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, NoReturn, Protocol

from ..errors import Abandoned
from ..events import Step
from ..problem import BaseProblem, Solution, Value, defines
from .incumbents import Candidate, Incumbents, number
from .rules import Rules

#: Places in `Engine.signal`, which another thread sets. PAUSE ends a slice after this step; ABORT drops the step.
PAUSE, ABORT = 0, 1
#: The longest slice whose steps are recorded.
MOST_RECORDS = 8192
NO_PARENT = -1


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
    #: Memory is short: finish each selected node's subtree first, and add nothing to the dominance table.
    diving: bool = False
    #: The nodes being admitted are a loan, and pass the dominance test.
    borrowing: bool = False


class Steps(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Step]: ...


class Batch(NamedTuple):
    """Nodes outside an engine, in the form that `admit` takes."""

    items: list[Any]
    size: int
    bound: Value
    share: float


class Engine(ABC):
    """A step either happens whole or not at all: the problem's code runs first, and then nothing can raise."""

    #: A `Tally`, or a structure with its fields.
    tally: Any
    #: What an active node takes; for Python states, a guess.
    node_bytes = 1000

    def __init__(self, problem: BaseProblem, rules: Rules) -> None:
        self.problem, self.rules = problem, rules
        self.incumbents = Incumbents(problem, rules)
        self.workspace = problem.workspace()
        self.signal = bytearray(2)
        self.uses_dominance = defines(problem, "dominance") and "dominance" not in rules.without
        self.forgets_layers = self.uses_dominance and problem.layered_dominance and rules.select == "breadth"
        self.root_bound: Value = -inf
        self.portions = self.fruitless = 0
        self.next_portion: float = 0 if defines(problem, "improve") else inf
        #: Incumbents that nobody has taken yet, each with the steps and active nodes at the time.
        self.improvements: list[tuple[Solution, int, int]] = []
        #: Nodes that workers hold. They count as active, and are in every snapshot, until they come back.
        self.lent: dict[int, Batch] = {}

    @abstractmethod
    def start(self) -> None:
        """Evaluate the root, and activate it unless that settles it."""

    @abstractmethod
    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        """Take steps until their count is `last`, or a pause. False if `headroom` bytes would not hold the next."""

    @abstractmethod
    def take_steps(self) -> Steps:
        """The steps recorded since the last call."""

    @abstractmethod
    def sweep(self) -> None:
        """Apply the incumbents' threshold and gap to the active set."""

    @abstractmethod
    def survey(self) -> tuple[Value, float]:
        """The least bound among active nodes, and the share of the tree that they stand for."""

    @abstractmethod
    def nodes(self) -> Iterator[Any]:
        """The active set, as items for `admit`."""

    @abstractmethod
    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        """Check and activate nodes, adding `shift` to numbers from `first_new`. Returns how many there were."""

    @abstractmethod
    def entries(self) -> Iterator[Any]:
        """The dominance table, as items for `admit_entries`. Active nodes are left out: `admit` enters them."""

    @abstractmethod
    def admit_entries(self, items: Iterable[Any]) -> None: ...

    @abstractmethod
    def lend(self, count: int, batches: int) -> list[Batch]:
        """Remove the next `count` nodes and deal them out in turn."""

    @abstractmethod
    def clear(self) -> None:
        """Forget the active set and the dominance table."""

    @property
    @abstractmethod
    def table_size(self) -> int: ...

    @property
    def active(self) -> int:
        return int(self.tally.active) + sum(batch.size for batch in self.lent.values())

    def nodes_in(self, size: int) -> int:
        return max(size // self.node_bytes, 1)

    def standing(self) -> tuple[Value, float]:
        """A bound on the optimum's cost, and an estimate of the share of the tree that is done."""
        least, share = self.survey()
        bound = min(least, self.incumbents.cost, self.incumbents.cutoff, self._bound_elsewhere())
        left = share + sum(batch.share for batch in self.lent.values()) if self.active else 0
        return bound, min(max(1 - left, 0.0), 1.0)

    def _bound_elsewhere(self) -> Value:
        return min([inf, *(batch.bound for batch in self.lent.values()), *self.incumbents.undecided().values()])

    def outcome(self) -> str | None:
        """The terminating condition that holds, if any."""
        incumbents = self.incumbents
        if not self.tally.active and not self.lent:
            return "complete"
        if incumbents.target is not None and incumbents.cost <= incumbents.target:
            return "target"
        if self.rules.gap and incumbents.best is not None and not self.tally.outside_gap:
            return "gap" if self._bound_elsewhere() >= incumbents.gap_bound() else None
        return None

    def advance(self, steps: int, record: bool, headroom: int) -> bool:
        """Take at most so many steps, with the heuristic's portions that fall due. False if out of memory."""
        last = self.tally.steps + steps
        while self.tally.steps < last and not any(self.signal) and not self.outcome():
            if self.tally.steps >= self.next_portion:
                self.improve()
            elif not self.expand_until(int(min(last, self.next_portion)), record, headroom):
                return False
        return True

    def improve(self) -> None:
        found = self.problem.improve(self)
        fruitless = 0 if found is not None and self.offer(found, self.root_bound) else self.fruitless + 1
        self.next_portion = self.tally.steps + self.problem.improve_interval(self.portions + 1, fruitless)
        self.portions, self.fruitless = self.portions + 1, fruitless

    def offer(self, solution: Solution, bound: Value = -inf) -> bool:
        candidate = self.incumbents.vet(solution, bound)
        return candidate is not None and self.update([candidate], inf)

    def update(self, candidates: Iterable[Candidate], guarantee: Value) -> bool:
        """Steps 3 (ii) and 4 for the nodes that were active already. Returns whether the incumbent's value improved."""
        incumbents = self.incumbents
        better = any([incumbents.accept(candidate) for candidate in candidates])  # noqa: C419  (all must be offered)
        if better or guarantee < incumbents.guarantee:
            incumbents.guarantee = min(guarantee, incumbents.guarantee)
            self.sweep()
        if better and incumbents.best is not None:
            self.improvements.append((incumbents.best, self.tally.steps, self.active))
        return better

    # The rest is the problem's Context.

    @property
    def best(self) -> Solution | None:
        return self.incumbents.best

    @property
    def cutoff(self) -> Value:
        return self.incumbents.sign * self.incumbents.threshold().limit

    @property
    def seed(self) -> int:
        return int.from_bytes(hashlib.sha256(f"{self.rules.seed}/{self.portions}".encode()).digest()[:8]) >> 1

    def wants(self, bound: Value) -> bool:
        return self.incumbents.threshold().admits(self.incumbents.sign * bound)

    def stopping(self) -> bool:
        return bool(self.signal[ABORT])

    def abandon(self) -> NoReturn:
        raise Abandoned

    def note(self, text: str) -> None:
        self.incumbents.add_notes({text: None})

    def leave_undecided(self, bound: Value, reason: str) -> None:
        self.incumbents.add_notes({reason: self.incumbents.sign * number(bound, "a bound")})

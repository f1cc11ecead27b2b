"""What both engines share: the incumbents, the heuristic's schedule, and the terminating conditions."""

import copy
import hashlib
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple, NoReturn, Protocol, Self

from ..errors import Abandoned
from ..events import Step
from ..problem import BaseProblem, Selection, Solution, Value, defines
from ..usercode.watch import Watch
from .auto import Auto
from .auto.allowance import Allowance
from .auto.beam import Beam
from .auto.guard import Guard
from .incumbents import Candidate, Incumbents, Threshold, number
from .rules import Rules
from .tally import NEVER

#: Places in `Engine.signal`, which another thread sets. PAUSE ends a slice after this step; ABORT drops the step.
PAUSE, ABORT = 0, 1
#: The longest slice whose steps are recorded.
MOST_RECORDS = 8192
NO_PARENT = -1


class Steps(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Step]: ...


class Batch(NamedTuple):
    """Nodes outside an engine, in the form that `admit` takes."""

    items: list[Any]
    size: int
    bound: Value


class Engine(ABC):
    """A step either happens whole or not at all: the problem's code runs first, and then nothing can raise."""

    #: A `Tally`, or a structure with its fields.
    tally: Any
    #: What an active node and a dominance entry take; for Python states, a guess.
    node_bytes, entry_bytes = 1000, 320
    #: What `auto` allows for nodes, so that with its dominance tables a short run stays under 300 MB.
    modest_bytes: int

    def __init__(self, problem: BaseProblem, rules: Rules) -> None:
        self.problem, self.rules = problem, rules
        self.incumbents = Incumbents(problem, rules)
        self.workspace = problem.workspace()
        #: Tells whether the problem's rules keep state outside the workspace.
        self.watch = Watch(problem)
        self.signal = bytearray(2)
        self.uses_dominance = defines(problem, "dominance") and "dominance" not in rules.without
        self.forgets_layers = self.uses_dominance and problem.layered_dominance and rules.select == "breadth"
        self.root_bound: Value = -inf
        self.portions = self.fruitless = 0
        #: The expansions in the rounds of `auto`, including rounds that it has dropped.
        self.side_steps = 0
        self.next_portion: float = 0 if defines(problem, "improve") else inf
        #: Incumbents that nobody has taken yet, each with the steps and active nodes at the time.
        self.improvements: list[tuple[Solution, int, int]] = []
        #: Nodes that workers hold. They count as active, and are in every snapshot, until they come back.
        self.lent: dict[int, Batch] = {}
        self.auto: Auto | None = None
        #: Of a fork: the engine that it works for, and the bound from which it drops nodes.
        self._main: Engine | None = None
        self.ceiling: Value = inf

    @abstractmethod
    def _open(self) -> None:
        """Make the tally, and an empty active set."""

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
    def least_bound(self) -> Value:
        """Among the nodes that are here."""

    @abstractmethod
    def sample(self) -> tuple[Sequence[float], Sequence[float]]:
        """The bounds and shares of the active nodes, lent ones included. Of very many, it takes every nth."""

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

    @abstractmethod
    def forget_closed(self) -> None:
        """Forget the dominance entries that have no active node."""

    @abstractmethod
    def reorder(self, cyclic: bool) -> None:
        """Under `auto`: order the active set for cyclic or best-first selection, after the nodes of a dive."""

    @abstractmethod
    def new_beam(self, allowance: Allowance) -> Beam: ...

    @abstractmethod
    def new_guard(self, allowance: Allowance) -> Guard | None:
        """What keeps the side searches of `auto` from harming the tree. None if nothing can, so that none may run."""

    @property
    @abstractmethod
    def table_size(self) -> int: ...

    def shed(self) -> Iterator[None] | None:
        """Frees the nodes a few at a time, after the last step. None if freeing them at once is quick."""
        return None

    def footprint(self) -> int:
        """The bytes of the node that is next."""
        return self.node_bytes

    def _open_with_rule(self) -> None:
        self._open()
        if self.rules.select == "auto":
            self.auto = Auto(weakref.proxy(self))  # a cycle would keep the nodes until the collector comes

    def fork(self, select: Selection) -> Self:
        """Another tree of the same problem for a side search, which shares the incumbents."""
        assert self.auto and self.auto.guard
        fork = copy.copy(self)
        self.auto.guard.cover(fork)
        fork.rules = replace(self.rules, select=select, gap=0.0)
        fork._main, fork.auto, fork.lent = weakref.proxy(self), None, {}
        fork._open()
        return fork

    def only_dive(self) -> None:
        """For a worker, which leaves the heuristic and the side searches of `auto` to the coordinator."""
        self.next_portion = inf
        if self.auto:
            self.auto, self.tally.last_work, self.tally.dive_from = None, NEVER, 0
            self.reorder(cyclic=False)

    def threshold(self) -> Threshold:
        threshold = self.incumbents.with_near_ties(self.incumbents.threshold())
        return Threshold(self.ceiling, False) if inf > self.ceiling <= threshold.limit else threshold

    @property
    def active(self) -> int:
        return int(self.tally.active) + sum(batch.size for batch in self.lent.values())

    def nodes_in(self, size: int) -> int:
        return max(size // self.node_bytes, 1)

    def bound(self) -> Value:
        """On the optimum's cost."""
        return min(self._bound_with(self.least_bound()), self.incumbents.cost, self.incumbents.cutoff)

    def _bound_with(self, least: Value) -> Value:
        """Of all that is still open, given that of the nodes in this engine."""
        least = max(min([least, *(batch.bound for batch in self.lent.values())]), self.incumbents.proved)
        return min([least, *self.incumbents.undecided().values()])

    def outcome(self) -> str | None:
        """The terminating condition that holds, if any."""
        incumbents = self.incumbents
        if not self.tally.active and not self.lent:
            return "complete"
        if incumbents.target is not None and incumbents.cost <= incumbents.target:
            return "target"
        if self.rules.gap and incumbents.best is not None and (incumbents.proved > -inf or not self.tally.outside_gap):
            bound = self._bound_with(-inf if self.tally.outside_gap else inf)
            return "gap" if bound >= incumbents.gap_bound() else None
        return None

    def advance(self, steps: int, record: bool, headroom: int) -> bool:
        """Take at most so many steps, with the heuristic's portions that fall due. False if out of memory."""
        last = self.tally.steps + steps
        while self.tally.steps < last and not any(self.signal) and not self.outcome():
            if not self.steps_to_portion():
                self.improve()
            elif self.auto and self.auto.due:
                if not self.auto.take_turn(headroom):
                    return False
            elif not self.expand_until(min(last, self.tally.steps + self.steps_to_portion()), record, headroom):
                return False
        if self.outcome():
            self.settle()
        return True

    def settle(self) -> None:
        """Before a bound or an end is claimed: take over any nodes that only a side search has been given."""
        if self.auto:
            self.auto.settle()

    @property
    def all_steps(self) -> int:
        """The heuristic's clock, which counts the expansions in rounds too."""
        return int(self.tally.steps) + self.side_steps

    def steps_to_portion(self) -> int:
        return NEVER // 2 if self.next_portion == inf else max(int(self.next_portion) - self.all_steps, 0)

    def improve(self) -> None:
        found = self.problem.improve(self)
        fruitless = 0 if found is not None and self.offer(found, self.root_bound) else self.fruitless + 1
        self.next_portion = self.all_steps + self.problem.improve_interval(self.portions + 1, fruitless)
        self.portions, self.fruitless = self.portions + 1, fruitless

    def offer(self, solution: Solution, bound: Value = -inf) -> bool:
        candidate = self.incumbents.vet(solution, bound)
        return candidate is not None and self.update([candidate], inf)

    def update(self, candidates: Iterable[Candidate], guarantee: Value) -> bool:
        """Steps 3 (ii) and 4 for the nodes that were active already. Returns whether the incumbent's value improved."""
        if self._main:
            return self._main.update(candidates, guarantee)
        incumbents = self.incumbents
        better = any([incumbents.accept(candidate) for candidate in candidates])  # noqa: C419  (all must be offered)
        if better or guarantee < incumbents.guarantee:
            incumbents.guarantee = min(guarantee, incumbents.guarantee)
            self.sweep()
            if self.auto and self.auto.rounds:
                self.auto.rounds.sweep()
        if better and incumbents.best is not None:
            self.improvements.append((incumbents.best, self.tally.steps, self.active))
        return better

    def prove(self, bound: Value) -> None:
        """A round has seen every wanted solution below this."""
        self.incumbents.proved = max(self.incumbents.proved, bound)
        self.sweep()

    # The rest is the problem's Context.

    @property
    def best(self) -> Solution | None:
        return self.incumbents.best

    @property
    def cutoff(self) -> Value:
        return self.incumbents.sign * self.incumbents.threshold().limit

    @property
    def seed(self) -> int:
        text = f"{self.rules.seed}/{(self._main or self).portions}"
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1

    @property
    def memory(self) -> int | None:
        return self.rules.memory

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

"""What all the trees of one search share, and what the problem's `expand` and `improve` are told of it."""

import hashlib
from math import inf
from typing import NoReturn

from ..errors import Abandoned
from ..problem import BaseProblem, Solution, Value, defines
from ..usercode.watch import Watch
from .heuristic import HeuristicSchedule
from .incumbents import Incumbents, number
from .rules import Rules

#: Places in `RunContext.signal`, which another thread sets. PAUSE ends a slice after this step; ABORT drops the step.
PAUSE, ABORT = 0, 1


class RunContext:
    """Implements `tpstream.Context`, which describes the properties and methods."""

    def __init__(self, problem: BaseProblem, rules: Rules) -> None:
        self.problem = problem
        self.rules = rules
        self.incumbents = Incumbents(problem, rules)
        self.workspace = problem.workspace()
        #: Tells whether the problem's rules keep state outside the workspace.
        self.watch = Watch(problem)
        self.signal = bytearray(2)
        self.heuristic = HeuristicSchedule(next_portion=0 if defines(problem, "improve") else inf)

    @property
    def best(self) -> Solution | None:
        return self.incumbents.best

    @property
    def cutoff(self) -> Value:
        return self.incumbents.sign * self.incumbents.threshold().limit

    @property
    def seed(self) -> int:
        text = f"{self.rules.seed}/{self.heuristic.portions}"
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

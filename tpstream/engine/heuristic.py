"""When the problem's heuristic runs. It works in portions, which are spaced by steps and never by the clock."""

from dataclasses import dataclass
from math import inf

from ..problem import BaseProblem
from .tally import NEVER


@dataclass(slots=True)
class HeuristicSchedule:
    #: The count of steps at which the next portion is due, or infinity.
    next_portion: float
    #: The calls of `improve` so far, and those since it last found a better value.
    portions: int = 0
    fruitless: int = 0

    def steps_until_due(self, steps: int) -> int:
        if self.next_portion == inf:
            return NEVER // 2  # a count of steps can still be added to it
        return max(int(self.next_portion) - steps, 0)

    def count_portion(self, problem: BaseProblem, steps: int, improved: bool) -> None:
        """The problem is asked first, so that nothing changes if it raises."""
        portions = self.portions + 1
        fruitless = 0 if improved else self.fruitless + 1
        self.next_portion = steps + problem.improve_interval(portions, fruitless)
        self.portions = portions
        self.fruitless = fruitless

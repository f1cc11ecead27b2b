"""The 0-1 knapsack: the most valuable set of items that fits."""

from typing import Any

from ...family import Answer, Family, Option, Outline, Sheet, named
from . import verify
from .footprint import FOOTPRINT
from .instance import Knapsack
from .read import outline, read


class KnapsackFamily(Family[Knapsack]):
    family = "knapsack"
    instance_type = Knapsack
    methods = ("pareto", "dp")
    options = (Option("capacity", str, "The knapsack's capacity; needed for a CSV.", placeholder="N"),)
    footprint = FOOTPRINT
    samples = ("4 10\n5 4\n6 5\n7 6\n3 3",)
    sense = "max"
    read = staticmethod(read)

    def outline(self) -> Outline:
        return outline(self.instance)

    def evaluate(self, x: Any) -> int:
        return verify.profit(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return verify.solution_file(self.instance, answer)

    def normalise(self, answer: Answer) -> Answer:
        return named("items", sorted(answer["items"]), self.instance.names)

    def restored(self, answer: Answer) -> Answer:
        """With the instance's own strings for names, of which a snapshot gives a second set."""
        return named("items", answer["items"], self.instance.names)

"""The travelling salesman with time windows: the least travel time, where waiting is free."""

from typing import Any

from ...family import Answer, Family, Option, Outline, Sheet, named
from . import verify
from .footprint import FOOTPRINT
from .instance import Deliveries
from .read import outline, read


class TsptwFamily(Family[Deliveries]):
    family = "tsptw"
    instance_type = Deliveries
    methods = ("dp",)
    options = (Option("speed", str, "For a list of places: the distance travelled in an hour.", placeholder="N"),)
    footprint = FOOTPRINT
    samples = ("4\n0 1 2 3\n1 0 4 2\n2 4 0 1\n3 2 1 0\n0 99\n0 9\n3 9\n0 9",)
    mark = r"^\s?CUST NO\."
    objective_name = "travel time"
    read = staticmethod(read)

    def outline(self) -> Outline:
        return outline(self.instance)

    def evaluate(self, x: Any) -> int:
        return verify.travel(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return " ".join(map(str, answer["tour"])) + "\n"

    def normalise(self, answer: Answer) -> Answer:
        return named("tour", answer["tour"], self.instance.names)

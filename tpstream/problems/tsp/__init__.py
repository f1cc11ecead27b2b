"""The travelling salesman problem, symmetric or not: the shortest round trip that visits every city once."""

from collections.abc import Sequence
from typing import Any

from ...family import Answer, Family, Option, Outline, Sheet, Tour
from . import formats, verify
from .addresses import first_at_address
from .footprint import FOOTPRINT
from .instance import CUTS_PAY, MOST_LP_CITIES, Tsp


class TspFamily(Family[Tsp]):
    family = "tsp"
    instance_type = Tsp
    methods = ("heldkarp", "branchcut")
    options = (
        Option("open", bool, "Find a path, with no way back.", default=False),
        Option("from_", str, "Where the path or round trip starts.", placeholder="NAME|NUMBER"),
        Option("to", str, "Where the path ends; implies --open.", placeholder="NAME|NUMBER"),
    )
    footprint = FOOTPRINT
    samples = ("x,y\n0,0\n0,2\n1,1\n3,0\n3,3", "0,1,5,2\n4,0,1,7\n2,6,0,1\n1,3,8,0")
    mark = r"^\s?(NODE_COORD|EDGE_WEIGHT)_SECTION"
    objective_name = "length"
    read = staticmethod(formats.read)

    def suitable_methods(self) -> Sequence[str]:
        if len(self.instance.numbers) > MOST_LP_CITIES:
            return ("heldkarp",)
        addresses = len(set(first_at_address(self.instance).tolist()))
        return ("branchcut", "heldkarp") if addresses in CUTS_PAY else self.methods

    def outline(self) -> Outline:
        return formats.outline(self.instance)

    def evaluate(self, x: Any) -> int:
        return verify.length(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return verify.tour_file(self.instance, answer)

    def picture(self, answer: Answer) -> Tour | None:
        return verify.picture(self.instance, answer)

    def normalise(self, answer: Answer) -> Answer:
        return verify.normalise(self.instance, answer)

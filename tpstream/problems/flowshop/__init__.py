"""The permutation flow shop: one order of jobs through every machine, with the least makespan."""

from typing import Any

from ...family import Answer, Family, Gantt, Outline, Sheet, named
from . import formats, verify
from .footprint import FOOTPRINT
from .instance import FlowShop


class FlowShopFamily(Family[FlowShop]):
    family = "flowshop"
    instance_type = FlowShop
    methods = ("bidirectional",)
    footprint = FOOTPRINT
    samples = ("2 3\n0 1 1 2 2 3\n0 3 1 1 2 2", "2 3\n0 1 1 2 2 3\n0 3 1 1 2 99999")
    objective_name = "makespan"
    read = staticmethod(formats.read)

    def outline(self) -> Outline:
        return formats.outline(self.instance)

    def evaluate(self, x: Any) -> int:
        return verify.makespan(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return " ".join(map(str, answer["order"])) + "\n"

    def picture(self, answer: Answer) -> Gantt:
        return verify.gantt(self.instance, answer)

    def normalise(self, answer: Answer) -> Answer:
        return named("order", answer["order"], self.instance.job_names)

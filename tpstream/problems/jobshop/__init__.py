"""The job shop: each job has its own route through the machines, with or without the rules of a real shop."""

from collections.abc import Sequence
from typing import Any

from ...family import Answer, Family, Gantt, Outline, Sheet
from ...problem import Value
from . import formats, verify
from .footprint import FOOTPRINT
from .instance import JobShop
from .options import OPTIONS


class JobShopFamily(Family[JobShop]):
    family = "jobshop"
    instance_type = JobShop
    methods = ("disjunctive", "active", "general")
    options = OPTIONS
    footprint = FOOTPRINT
    samples = (
        *(f"3 2\n0 3 1 2\n1 2 0 4\n0 1 1 {time}" for time in (4, 10**5, 10**10)),
        # A deadline that can bind brings annealing in place of tabu search.
        *(f"job,machine,duration,deadline\na,saw,1,{deadline}\nb,saw,2,9" for deadline in (3, 1)),
    )
    read = staticmethod(formats.read)

    @property
    def objective_name(self) -> str:
        return self.instance.objective

    def suitable_methods(self) -> Sequence[str]:
        return self.methods if self.instance.is_classic else ("general",)

    def outline(self) -> Outline:
        return verify.outline(self.instance)

    def evaluate(self, x: Any) -> Value:
        return verify.evaluate(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return verify.solution_file(self.instance, answer)

    def picture(self, answer: Answer) -> Gantt:
        return verify.gantt(self.instance, answer)

    def normalise(self, answer: Answer) -> Answer:
        return verify.left_shifted(self.instance, answer)

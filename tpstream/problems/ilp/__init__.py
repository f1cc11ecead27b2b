"""Linear programs in which some or all variables are integers."""

from typing import Any

from ...family import Answer, Family, Outline, Sheet
from ...problem import Value
from . import formats, verify
from .footprint import FOOTPRINT
from .formats.outline import outline
from .instance import Program


class IlpFamily(Family[Program]):
    family = "ilp"
    instance_type = Program
    methods = ("hybrid", "lp", "additive", "cuts")
    footprint = FOOTPRINT
    samples = ("min: +2 x1 +3 x2 -4 x3;\n+3 x1 +2 x2 -2 x3 >= 2;\n",)
    mark = r"^(ROWS|(?i:subject to))$"
    objective_name = "objective"
    read = staticmethod(formats.read)

    def outline(self) -> Outline:
        return outline(self.instance)

    def evaluate(self, x: Any) -> Value:
        return verify.objective(self.instance, x)

    def sheet(self, answer: Answer) -> Sheet:
        return verify.sheet(self.instance, answer)

    def solution_file(self, answer: Answer) -> str:
        return verify.solution_file(self.instance, answer)

    def normalise(self, answer: Answer) -> Answer:
        return verify.normalise(self.instance, answer)

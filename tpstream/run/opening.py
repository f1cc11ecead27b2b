"""The search before its kernels are compiled: it can hold solutions and be saved, but takes no steps."""

from ..compiled import standing_in
from ..engine.context import RunContext
from ..engine.control import Engine
from ..engine.order import DEPTH_FIRST
from ..engine.plain.tree import PlainTree
from ..engine.rules import Rules
from ..engine.selection import SelectionRule
from ..problem import BaseProblem, Problem


class _RootAlone(Problem[None]):
    def root(self) -> None:
        return None

    def solution(self, state: None) -> None:
        return None


class Opening(Engine):
    def __init__(self, problem: BaseProblem, rules: Rules) -> None:
        plain = standing_in(problem, _RootAlone, ["sense", "value_scale", "evaluate"])
        tree = PlainTree(RunContext(plain(), rules), DEPTH_FIRST)
        super().__init__(tree, SelectionRule(tree))

    def hand_over(self, engine: Engine) -> None:
        """To an engine that has just started. What has been reported from here is not reported again."""
        sign, held = self.incumbents.sign, self.incumbents.cost
        for solution in filter(None, [self.best, *self.incumbents.optima.values()]):
            engine.incumbents.offer(solution)
        engine.incumbents.add_notes(self.incumbents.notes)
        better = [found for found in engine.improvements if sign * found.solution.value < held]
        engine.improvements[:] = [*self.improvements, *better]

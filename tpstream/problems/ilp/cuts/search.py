"""Gomory's fractional cutting planes for pure integer programs: the paper's example 6. The tree is a chain."""

from functools import cached_property
from math import inf
from typing import NamedTuple

from ....problem import BaseProblem, Problem, Solution, Value
from ....values.codec import stored_as
from ..instance import Program
from ..method import Method
from ..standard import Standard
from .tableau import Tableau, first_tableau

#: What is known of the first relaxation. If it is unbounded, so is the program as soon as it has any solution.
UNSETTLED, BOUNDED, UNBOUNDED = range(3)
_MOST_CELLS = 250_000
_CELLS_A_STEP = 100_000


@stored_as("tpstream.problems.ilp.cuts.Stage")
class Stage(NamedTuple):
    relaxation: int
    tableau: Tableau


class Cuts(Method, Problem[Stage]):
    method = "cuts"

    def __init__(self, instance: Program) -> None:
        super().__init__(instance)
        # The program's own size is known sooner, and the standard form of a huge one would be slow to make.
        if len(instance.columns) > _MOST_CELLS or self._cells > _MOST_CELLS:
            raise self.refusal(f"its tableau would have more than {_MOST_CELLS} cells")

    @cached_property
    def _form(self) -> Standard:
        return Standard(self)

    @property
    def _cells(self) -> int:
        variables = len(self._form.variables)
        return (variables + 1) * (2 * variables + len(self._form.rows) + 2)

    def root(self) -> Stage:
        may_be_unbounded = any(variable.cost < 0 for variable in self._form.variables)
        return Stage(UNSETTLED if may_be_unbounded else BOUNDED, first_tableau(self._form, with_costs=True))

    def branch(self, state: Stage) -> list[Stage]:
        """One cut, and the pivots that follow it. Where those are many, further steps finish them before the next."""
        tableau: Tableau | None = state.tableau
        if state.relaxation != UNSETTLED and state.tableau.violated_row is None:
            row = state.tableau.fractional_row
            tableau = None if row is None else state.tableau.cut(row)
        for _ in range(1 + _CELLS_A_STEP // self._cells):
            if tableau is None or (row := tableau.violated_row) is None:
                break
            tableau = tableau.repair(row)
        if tableau is None:
            return []
        if state.relaxation != UNSETTLED or tableau.violated_row is not None:
            return [Stage(state.relaxation, tableau)]
        if tableau.values[-1]:  # the optimum lies below the ceiling
            return [Stage(BOUNDED, tableau)]
        return [Stage(UNBOUNDED, first_tableau(self._form, with_costs=False))]

    def bound(self, state: Stage) -> Value:
        cost = -(-state.tableau.values[0] // state.tableau.denominator)
        return self.sign * (cost if state.relaxation == BOUNDED else -inf)

    def trivial(self, state: Stage) -> bool:
        tableau = state.tableau
        return state.relaxation != UNSETTLED and tableau.violated_row is None and tableau.fractional_row is None

    def solution(self, state: Stage) -> Solution | None:
        if not self.trivial(state):
            return None
        denominator, values, columns = state.tableau
        y = [value // denominator for value in values[1 : 1 + len(columns)]]
        return Solution(self.bound(state), self._form.answer(y))

    def for_all_optima(self) -> BaseProblem:
        """Cuts lead to one vertex only."""
        from ..lp.search import ExactLpTreeWithTies

        return ExactLpTreeWithTies(self.instance)


problem = Cuts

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
#: A larger tableau is refused.
_MOST_CELLS = 250_000
#: The pivots of one step update about so many cells.
_CELLS_PER_STEP = 100_000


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
        """The most that the tableau can have."""
        variables = len(self._form.variables)
        columns = variables + 1
        rows = 2 * variables + len(self._form.rows) + 2
        return columns * rows

    def root(self) -> Stage:
        may_be_unbounded = any(variable.cost < 0 for variable in self._form.variables)
        return Stage(UNSETTLED if may_be_unbounded else BOUNDED, first_tableau(self._form, with_costs=True))

    def branch(self, state: Stage) -> list[Stage]:
        """One cut, and the pivots that follow it. Where those are many, further steps finish them before the next."""
        tableau: Tableau | None = state.tableau
        if state.relaxation != UNSETTLED and state.tableau.violated_row is None:
            row = state.tableau.fractional_row
            tableau = None if row is None else state.tableau.cut(row)
        if tableau is not None:
            tableau = self._pivoted(tableau)
        if tableau is None:
            return []
        if state.relaxation != UNSETTLED or tableau.violated_row is not None:
            return [Stage(state.relaxation, tableau)]
        if tableau.values[-1]:  # the optimum lies below the ceiling
            return [Stage(BOUNDED, tableau)]
        return [Stage(UNBOUNDED, first_tableau(self._form, with_costs=False))]

    def _pivoted(self, tableau: Tableau) -> Tableau | None:
        """After as many dual simplex pivots as one step may take. None if the relaxation is infeasible."""
        for _ in range(1 + _CELLS_PER_STEP // self._cells):
            row = tableau.violated_row
            if row is None:
                break
            repaired = tableau.repair(row)
            if repaired is None:
                return None
            tableau = repaired
        return tableau

    def bound(self, state: Stage) -> Value:
        if state.relaxation != BOUNDED:
            return -self.sign * inf
        cost = -(-state.tableau.values[0] // state.tableau.denominator)  # rounded up
        return self.sign * cost

    def trivial(self, state: Stage) -> bool:
        tableau = state.tableau
        return state.relaxation != UNSETTLED and tableau.violated_row is None and tableau.fractional_row is None

    def solution(self, state: Stage) -> Solution | None:
        if not self.trivial(state):
            return None
        denominator, values, columns = state.tableau
        point = [value // denominator for value in values[1 : 1 + len(columns)]]
        return Solution(self.bound(state), self._form.answer(point))

    def for_all_optima(self) -> BaseProblem:
        """Cuts lead to one vertex only, so the LP tree lists the optima."""
        from ..lp.search import ExactLpTreeWithTies

        return ExactLpTreeWithTies(self.instance)


problem = Cuts

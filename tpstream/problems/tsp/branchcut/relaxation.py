"""A subproblem's LP on a few of its edges. HiGHS solves it, and nothing that it says is believed without pricing."""

from dataclasses import replace
from enum import Enum, auto
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np
from highspy import HighsBasis, HighsModelStatus

from ... import highs
from ..costs import Array
from .cuts import Rows, joined, require_valid, rows_of
from .graph import graph_of
from .nodes import ABSENT, AT_LEAST_FOUR, AT_LOWER, AT_UPPER, BASIC, EXACTLY_TWO, Subproblem
from .selection import select

_OPTIONS: dict[str, highs.Option] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}
#: Costs are divided until their median is below this.
_TYPICAL_COST = 1 << 10
#: They are not divided so far that the gap falls below this, and so near HiGHS's tolerances.
_LEAST_GAP = 1e-2
_MOST_NEW_CUTS = 100
#: A cut is dropped after so many solves with slack.
_MOST_AGE = 2
#: What the set-up of a solve counts as, in iterations.
_SET_UP = 20
_RECORD = np.dtype([("lower", float), ("age", np.int64), ("demand", np.uint8)])


class Verdict(Enum):
    OPTIMAL = auto()
    #: The iterations ran out, the objective passed the limit, or HiGHS failed.
    UNFINISHED = auto()
    #: The multipliers are a ray.
    INFEASIBLE = auto()


_VERDICTS = {HighsModelStatus.kOptimal: Verdict.OPTIMAL, HighsModelStatus.kInfeasible: Verdict.INFEASIBLE}


class Outcome(NamedTuple):
    verdict: Verdict
    objective: float
    #: For each column.
    x: Array
    #: For each row.
    multipliers: Array
    #: The basic columns, and the basic rows as -1 - row.
    basic: Array
    #: Those of the cuts during this solve.
    demands: Array


class Relaxation:
    """Each step makes its own: HiGHS's factors and random numbers cannot be saved, and would affect the next."""

    def __init__(self, problem: Subproblem, costs: Array, gap: float) -> None:
        self._problem, self.nodes = problem, problem.nodes
        #: The edge of each column.
        self.columns = np.flatnonzero(problem.places != ABSENT)
        own = problem.on(self.columns)
        self.ends = own.ends
        self.graph = graph_of(self.nodes, own.ends)
        self.cuts: list[bytes] = []
        self._records = np.zeros(0, _RECORD)
        divisor = min(np.median(costs[self.columns]) / _TYPICAL_COST, gap / _LEAST_GAP)
        #: The power of 2 by which HiGHS's costs are divided.
        self._unit = 2.0 ** int(divisor).bit_length()
        self._costs = costs[self.columns] / self._unit
        #: The counted work of the solves so far, roughly in microseconds.
        self.work = 0
        self._solver = highs.Solver(**_OPTIONS)
        count = len(self.columns)
        twos = np.full(self.nodes, 2.0)
        bounds = own.lower.astype(float), own.upper.astype(float)
        degrees = highs.Sparse(self.graph.starts, self.graph.edges, np.ones(2 * count))
        self._solver.load(self._costs, bounds, (twos, twos), degrees, np.zeros(count, bool))
        self.add_cuts(problem.cuts)
        for cut in np.flatnonzero(problem.demands).tolist():
            self._demand(cut, problem.demands[cut])
        self._solver.start_from(_basis(own.places, problem.basic_rows))

    def rows(self, cuts: list[bytes]) -> Rows:
        return rows_of(joined(cuts), self.graph, self.ends)

    def add_cuts(self, cuts: list[bytes]) -> None:
        rows = self.rows(cuts)
        matrix = highs.Sparse(rows.starts, rows.edges, rows.coefficients)
        self._solver.add_rows(rows.lower, np.full(len(cuts), inf), matrix)
        records = np.zeros(len(cuts), _RECORD)
        records["lower"] = rows.lower
        self.cuts = self.cuts + cuts  # a new list, since subproblems share the old one
        self._records = np.concatenate([self._records, records])

    def _demand(self, cut: int, demand: int) -> None:
        """Set the sides of a subtour constraint for a branching's demand, or for none if it is 0."""
        self._records["demand"][cut] = demand
        side = self._records["lower"][cut]
        lower = side + 2 if demand == AT_LEAST_FOUR else side
        upper = side if demand == EXACTLY_TWO else inf
        self._solver.set_sides(self.nodes + cut, lower, upper)

    def cut_off(self, outcome: Outcome, found: list[bytes]) -> bool:
        """Add the best of these cuts in the place of old ones, if any is violated."""
        require_valid(found, self.nodes)
        chosen = [found[place] for place in select(self.rows(found), outcome.x, _MOST_NEW_CUTS)]
        if not chosen:
            return False
        self._drop_old_cuts(outcome)
        self.add_cuts(chosen)
        return True

    def _drop_old_cuts(self, outcome: Outcome) -> None:
        records = self._records
        has_slack = self._basic_rows(outcome)[self.nodes :]
        records["age"] = np.where(has_slack, records["age"] + 1, 0)
        old = (records["age"] >= _MOST_AGE) & (records["demand"] == 0)
        self._solver.delete_rows(self.nodes + np.flatnonzero(old))
        self.cuts = list(compress(self.cuts, ~old))
        self._records = records[~old]

    @property
    def iteration_work(self) -> int:
        return int(5 + (self.nodes + len(self.cuts)) // 40 + self._solver.entries // 1000)

    def solve(self, limit: float, iterations: int) -> Outcome:
        """Go on from the present basis. It may stop once the objective is past the limit."""
        rows = self.nodes + len(self.cuts)
        claim = self._solver.solve_lp(iterations, (limit * (1 + 1e-9) + 0.01) / self._unit)
        self.work += (_SET_UP + claim.iterations) * self.iteration_work
        verdict = _VERDICTS.get(claim.status, Verdict.UNFINISHED)
        x = _sane(claim.x, len(self.columns))
        basic = self._solver.basic_variables()
        if basic is None:  # fall back on the slack basis
            basic = -1 - np.arange(rows)
        demands = self._records["demand"].copy()
        if verdict is Verdict.INFEASIBLE:
            return Outcome(verdict, inf, x, _sane(claim.ray, rows), basic, demands)
        objective = float((self._costs * x).sum()) * self._unit
        return Outcome(verdict, objective, x, _sane(claim.duals, rows) * self._unit, basic, demands)

    def basis(self) -> HighsBasis:
        return self._solver.basis()

    def try_demand(self, cut: int, demand: int, basis: HighsBasis, limit: float, iterations: int) -> Outcome:
        self._demand(cut, demand)
        self._solver.start_from(basis)
        outcome = self.solve(limit, iterations)
        self._demand(cut, 0)
        return outcome

    def _basic_rows(self, outcome: Outcome) -> Array:
        rows = np.zeros(self.nodes + len(self.cuts), bool)
        rows[-1 - outcome.basic[outcome.basic < 0]] = True
        return rows

    def subproblem(self, outcome: Outcome) -> Subproblem:
        """With the present cuts, and the outcome's basis."""
        places = self._problem.places.copy()
        places[self.columns] = np.where(outcome.x > 0.5, AT_UPPER, AT_LOWER)
        places[self.columns[outcome.basic[outcome.basic >= 0]]] = BASIC
        rows = self._basic_rows(outcome)
        return replace(self._problem, places=places, cuts=self.cuts, demands=outcome.demands, basic_rows=rows)


def _basis(places: Array, basic_rows: Array) -> HighsBasis:
    columns = np.select([places == BASIC, places == AT_UPPER], [highs.BASIC, highs.AT_UPPER], highs.AT_LOWER)
    return highs.basis_of(columns, np.where(basic_rows, highs.BASIC, highs.AT_LOWER))


def _sane(vector: Array, length: int) -> Array:
    """A vector from HiGHS, or else zeros."""
    return vector if len(vector) == length and abs(vector).max(initial=0) < 1e30 else np.zeros(length)

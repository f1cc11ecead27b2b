"""LP relaxations. HiGHS solves them, but only a bound that its multipliers prove is believed."""

from collections.abc import Callable
from enum import Enum, auto
from math import inf
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus

from ....reading.numbers import Exact
from ...highs import AT_LOWER, AT_UPPER, BASIC, basis_of
from ..instance import Floats
from .model import Model
from .proof import Bound, Prover

_DEVEX = 1  # exact steepest-edge weights would have to be computed anew from every stored basis
_USUAL_TOLERANCE = 1e-7
_FINEST_TOLERANCE = 1e-10
#: HiGHS's objective and the dual bound agree if they are closer than this.
_AGREEMENT = 1e-5
#: About 40 ms of simplex iterations, each counted as the rows and columns plus a share of the coefficients.
_WORK = 3_000_000
#: What the set-up of a solve counts as, in iterations.
SET_UP = 20
_NONE = np.empty(0)
#: One of the methods of `Prover`.
Prove = Callable[[Floats, Floats, Floats, float], Bound]


class Verdict(Enum):
    #: Proved to hold nothing within the limit.
    EMPTY = auto()
    #: Proved to have a direction in which the objective falls without end.
    UNBOUNDED = auto()
    #: There is a point that looks optimal. The dual bound may fall short of it.
    SOLVED = auto()
    #: The iterations ran out.
    UNFINISHED = auto()
    #: HiGHS calls it infeasible, beyond the limit or unbounded, or has failed, and none of that is proved.
    DOUBTFUL = auto()


_VERDICTS = {HighsModelStatus.kOptimal: Verdict.SOLVED, HighsModelStatus.kIterationLimit: Verdict.UNFINISHED}


class Outcome(NamedTuple):
    verdict: Verdict
    #: It is proved, whatever the verdict.
    dual_bound: float = -inf
    #: HiGHS's objective, unless the dual bound agrees with it. It may guide the search, but not prune it.
    estimate: float = -inf
    x: Floats = _NONE
    reduced_costs: Floats = _NONE
    #: The duals, or the dual ray if the estimate is infinite.
    multipliers: Floats = _NONE
    primal_ray: Floats = _NONE
    #: The optimum, if it was found in rational arithmetic.
    exact: list[Exact] | None = None


class Relaxation:
    def __init__(self, model: Model, costs: Floats, prover: Prover) -> None:
        self.model, self.costs, self.prover = model, costs, prover
        matrices = model.matrices._replace(costs=costs)
        self._solver = matrices.solver(False, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        self._has_lower = model.row_lower > -inf
        #: The last basis that a solve started from, as bytes and in HiGHS's form. Strong branching reuses it.
        self._start_bytes = b""
        self._start: Any = None
        #: The iterations that fit in a step.
        self.iteration_limit = iteration_limit(model)
        #: Iterations since `restart`, set-ups included.
        self.spent = 0

    def restart(self, basis: bytes) -> None:
        """Forget all earlier solves. HiGHS's factors and random numbers would otherwise affect the next."""
        self._solver.forget()
        self.spent = 0
        self.return_to(basis)

    def return_to(self, basis: bytes) -> None:
        if not basis:
            return
        if basis != self._start_bytes:
            statuses = np.frombuffer(basis, np.uint8)
            self._start = basis_of(statuses[: self.model.size], statuses[self.model.size :])
            self._start_bytes = basis
        self._solver.start_from(self._start)

    def basis(self, box: Floats, x: Floats) -> bytes:
        """The basis of the last solve: a byte for each variable, then for each row. Empty if there is none."""
        basic = self._solver.basic_variables() if len(x) else None
        if basic is None:
            return b""
        size = self.model.size
        at_upper = np.concatenate([x >= -box[size:], ~self._has_lower])
        statuses = np.where(at_upper, np.uint8(AT_UPPER), np.uint8(AT_LOWER))
        statuses[np.where(basic < 0, size - 1 - basic, basic)] = BASIC
        return statuses.tobytes()

    def solve(self, box: Floats, limit: float, iterations: int) -> Outcome:
        """Go on from the present basis."""
        stop_at = limit + 1e-6 * (1 + abs(limit))
        outcome = self.judge(self._run(box, stop_at, iterations), box, limit, self.prover.bound)
        agree = abs(outcome.estimate - outcome.dual_bound) < _AGREEMENT
        return outcome._replace(estimate=outcome.dual_bound) if agree else outcome

    def solve_finely(self, box: Floats, basis: bytes, limit: float, iterations: int) -> Outcome:
        """Solve again, to the end and under HiGHS's finest tolerances."""
        self._solver.forget()
        self.return_to(basis)
        self._set_tolerance(_FINEST_TOLERANCE)
        claim = self._run(box, inf, iterations)
        self._set_tolerance(_USUAL_TOLERANCE)
        return self.judge(claim, box, limit, self.prover.bound)

    def judge(self, claim: Outcome, box: Floats, limit: float, prove: Prove) -> Outcome:
        """The claim, with what its multipliers prove."""
        if len(claim.multipliers) != len(self._has_lower) or claim.estimate == -inf:
            return claim
        if claim.estimate == inf:
            proved = prove(np.zeros(self.model.size), claim.multipliers, box, limit).dual_bound > 0
            return Outcome(Verdict.EMPTY, inf, inf) if proved else claim
        dual_bound, reduced_costs = prove(self.costs, claim.multipliers, box, limit)
        if dual_bound <= claim.dual_bound:
            return claim
        verdict = Verdict.EMPTY if dual_bound > limit else claim.verdict
        return claim._replace(verdict=verdict, dual_bound=dual_bound, reduced_costs=reduced_costs)

    def _set_tolerance(self, tolerance: float) -> None:
        self._solver.set_options(primal_feasibility_tolerance=tolerance, dual_feasibility_tolerance=tolerance)

    def _run(self, box: Floats, stop_at: float, iterations: int) -> Outcome:
        """What HiGHS says, with nothing proved yet."""
        size, rows = self.model.size, len(self._has_lower)
        claim = self._solver.solve_lp(iterations, stop_at, (box[:size], -box[size:]))
        self.spent += SET_UP + claim.iterations
        x = _sane(claim.x, size)
        if claim.status == HighsModelStatus.kInfeasible:
            return Outcome(Verdict.DOUBTFUL, estimate=inf, x=x, multipliers=_sane(claim.ray, rows))
        if claim.status == HighsModelStatus.kUnbounded:
            ray = claim.ray if len(claim.ray) else self.costs
            return Outcome(Verdict.DOUBTFUL, x=x, primal_ray=_sane(ray, size))
        if len(x) != size:
            return Outcome(Verdict.DOUBTFUL)
        verdict = _VERDICTS.get(claim.status, Verdict.DOUBTFUL)
        return Outcome(verdict, estimate=float((self.costs * x).sum()), x=x, multipliers=_sane(claim.duals, rows))


def _sane(vector: Floats, length: int) -> Floats:
    """A vector from HiGHS whose products cannot overflow or underflow. Empty if it is huge or has the wrong length."""
    sizes = abs(vector)
    if len(vector) == length and sizes.max(initial=0) < 1e100:
        return vector * (sizes > 1e-100)
    return _NONE


def iteration_limit(model: Model) -> int:
    return max(50, _WORK // (1000 + model.size + len(model.row_lower) + len(model.coefficients) // 5))

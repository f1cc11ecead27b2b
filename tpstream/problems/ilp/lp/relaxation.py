"""LP relaxations. HiGHS solves them, but only a bound that its multipliers prove is believed."""

from enum import Enum, auto
from math import inf
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus, HighsStatus

from ....problem import Solution
from ..instance import Floats
from .model import Model
from .proof import Prover

_STATUSES = np.array([HighsBasisStatus.kLower, HighsBasisStatus.kBasic, HighsBasisStatus.kUpper], object)
_AT_LOWER, _BASIC, _AT_UPPER = range(3)
_DEVEX = 1  # exact steepest-edge weights would have to be computed anew from every stored basis
_DUAL_TOLERANCE, _RAY_TOLERANCE = 2e-7, 1e-11
#: About 40 ms of simplex iterations, each counted as the rows and columns plus a share of the coefficients.
_WORK = 3_000_000


class Verdict(Enum):
    SOLVED = auto()
    #: Proved to hold nothing within the limit.
    EMPTY = auto()
    UNBOUNDED = auto()
    #: The iterations ran out.
    UNFINISHED = auto()
    #: HiGHS calls it infeasible, but its ray does not prove that.
    DOUBTFUL = auto()
    FAILED = auto()


class Outcome(NamedTuple):
    verdict: Verdict
    #: No point of the box lies below this level, whatever the verdict.
    level: float = -inf
    x: Floats = np.empty(0)
    reduced_costs: Floats = np.empty(0)


class Relaxation:
    def __init__(self, model: Model, costs: Floats) -> None:
        self.model, self._costs = model, costs
        self._highs = model.highs(costs, False, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        self._all = np.arange(model.size, dtype=np.int32)
        self._has_lower = model.row_lower > -inf
        self._prover = Prover(model)
        self._unpacked: tuple[bytes, Any] = b"", None
        #: The iterations that fit in a step.
        self.portion = portion(model)
        #: Iterations since `restart`, with each solve's set-up counted as some more.
        self.spent = 0

    def restart(self, basis: bytes) -> None:
        """Forget all earlier solves. HiGHS's factors and random numbers would otherwise affect the next."""
        self._highs.clearSolver()
        self.spent = 0
        self.return_to(basis)

    def return_to(self, basis: bytes) -> None:
        if not basis:
            return
        if basis != self._unpacked[0]:
            statuses, unpacked = _STATUSES[np.frombuffer(basis, np.uint8)].tolist(), HighsBasis()
            unpacked.col_status, unpacked.row_status = statuses[: self.model.size], statuses[self.model.size :]
            unpacked.valid, unpacked.alien = True, False
            self._unpacked = basis, unpacked
        self._highs.setBasis(self._unpacked[1])

    def basis(self, box: Floats, x: Floats) -> bytes:
        """Of the last solve: a byte for each variable, then for each row. Empty if there is none."""
        model = self.model
        if not len(model.coefficients) or not len(x):
            return b""
        status, basic = self._highs.getBasicVariables()
        if status != HighsStatus.kOk:
            return b""
        statuses = np.concatenate([x >= -box[model.size :], ~self._has_lower]).astype(np.uint8) * np.uint8(_AT_UPPER)
        statuses[np.where(basic < 0, model.size - 1 - basic, basic)] = _BASIC
        return statuses.tobytes()

    def solve(self, box: Floats, limit: float, iterations: int) -> Outcome:
        """Go on from the present basis. If that fails, start afresh."""
        size = self.model.size
        self._highs.changeColsBounds(size, self._all, box[:size], -box[size:])
        self._highs.setOptionValue("simplex_iteration_limit", min(iterations, 2**31 - 1))
        outcome = self._attempt(box, limit, limit + 1e-6 * (1 + abs(limit)))
        if outcome.verdict in (Verdict.DOUBTFUL, Verdict.FAILED):
            self._highs.clearSolver()
            outcome = self._attempt(box, limit, inf)
        return outcome

    def completion(self, box: Floats, x: Floats, iterations: int) -> Solution | None:
        """Round the integer variables, and give the continuous ones their best values for those."""
        model = self.model
        if len(model.integers) < model.size:
            fixed, whole = box.copy(), x[model.integers].round()
            fixed[model.integers], fixed[model.integers + model.size] = whole, -whole
            outcome = self.solve(fixed, inf, iterations)
            if outcome.verdict is Verdict.SOLVED and (solution := model.solution(outcome.x)):
                return solution
        return model.solution(x)

    def _attempt(self, box: Floats, limit: float, stop_at: float) -> Outcome:
        highs = self._highs
        highs.setOptionValue("objective_bound", stop_at)
        highs.run()
        self.spent += 20 + max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        status = highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible:
            return Outcome(Verdict.EMPTY, inf) if self._ray_proves_empty(box) else Outcome(Verdict.DOUBTFUL)
        if status == HighsModelStatus.kUnbounded:
            return Outcome(Verdict.UNBOUNDED)
        solution = highs.getSolution()
        x, multipliers = np.array(solution.col_value), np.array(solution.row_dual)
        if (len(x), len(multipliers)) != (self.model.size, len(self._has_lower)) or not np.isfinite(x).all():
            return Outcome(Verdict.FAILED)
        level, reduced_costs = self._prover.level(self._costs, multipliers, box, x, _DUAL_TOLERANCE)
        if level > limit:
            return Outcome(Verdict.EMPTY, level)
        if status == HighsModelStatus.kOptimal and level > -inf:
            return Outcome(Verdict.SOLVED, level, x, reduced_costs)
        return Outcome(Verdict.UNFINISHED if status == HighsModelStatus.kIterationLimit else Verdict.FAILED, level, x)

    def _ray_proves_empty(self, box: Floats) -> bool:
        if not self._highs.getDualRayExist()[1]:
            return False
        ray, nothing = np.array(self._highs.getDualRay()[2]), np.zeros(self.model.size)
        largest = abs(ray).max(initial=0)
        return bool(
            0 < largest < inf and self._prover.level(nothing, ray / largest, box, nothing, _RAY_TOLERANCE)[0] > 0
        )


def portion(model: Model) -> int:
    return max(50, _WORK // (1000 + model.size + len(model.row_lower) + len(model.coefficients) // 5))

"""The program as the floating-point methods see it: a minimisation, scaled for HiGHS and tightened.

A *level* is a value of this model's objective. A *box* holds the lower bounds and then the negated upper bounds, so
that every tightening raises an entry.
"""

from math import ceil, floor, frexp, gcd, inf, isinf
from typing import Any

import highspy
import numpy as np

from ....problem import Context, Solution, Value
from ..instance import Floats, Program
from ..method import answer_of
from ..verify import TOLERANCE, objective
from .tightening import tightened

#: Objectives that are not whole are told apart only by more than TOLERANCE plus this share of their size.
_RELATIVE_GAP = 1e-9
#: Whole objectives are told apart exactly, or else to this many parts of the user's unit.
_FINEST = 10**7
_COST_BITS = 20


class Model:
    def __init__(self, program: Program) -> None:
        self.program, self.size = program, len(program.names)
        self.sign = -1 if program.maximise else 1
        self.integers = np.flatnonzero(program.integer)
        box = np.concatenate([program.lower, -program.upper])
        self.box: Floats = np.where(np.tile(program.integer, 2), np.ceil(box), box) + 0.0
        self._scale_objective()
        # HiGHS's tolerances are absolute, so rows of small coefficients are scaled up, by exact powers of 2.
        factors = np.ldexp(1.0, np.maximum(1 - np.frexp(program.row_sizes)[1], 0))
        rows = tightened(program, self.box)
        self.coefficients = rows.coefficients * factors[program.rows]
        self.row_lower, self.row_upper = rows.lower * factors, rows.upper * factors
        shares = np.bincount(program.columns, abs(program.coefficients) / program.row_sizes[program.rows], self.size)
        #: How much each variable counts in the rows, from 1 to 2.
        self.weights = 1 + shares / shares.max(initial=1)

    def _scale_objective(self) -> None:
        program, whole = self.program, self.program.whole_objective
        #: Any two values differ by a multiple of this; 0 if the objective is not whole.
        self.grain = gcd(*whole.costs) or 1 if whole else 0
        self._offset = whole.offset if whole else program.offset
        costs = np.array(whole.costs, float) / self.grain if whole else program.costs
        bits = frexp(abs(costs).max(initial=0))[1] or 1
        #: Levels to a grain, or to the user's unit. It brings the largest cost between 1 and 2**_COST_BITS.
        self.step = 2.0 ** (min(max(bits, 1), _COST_BITS) - max(bits, -900))
        self.costs = self.sign * self.step * costs
        largest = min(abs(program.costs).max(initial=0), 1)
        self._resolution = max(1, int(largest * whole.scale) // (_FINEST * self.grain)) if whole else 0

    def tolerance(self, level: float) -> float:
        """A solution this little above a bound is taken to reach it."""
        if self.grain:
            return (self._resolution - TOLERANCE) * self.step
        return TOLERANCE * min(self.step, 1) + _RELATIVE_GAP * abs(level)

    def level(self, value: Value) -> float:
        return float(self.sign * (value - self._offset) / (self.grain or 1)) * self.step

    def bound(self, level: float) -> Value:
        """The best value that a solution at this level or above can have."""
        if isinf(level):
            return self.sign * level
        if self.grain:
            return self._offset + self.sign * self.grain * ceil(level / self.step - TOLERANCE)
        return self._offset + self.sign * (level - self.tolerance(level) / 2) / self.step

    def limit(self, context: Context) -> float:
        """The level above which nothing is wanted."""
        cutoff = context.cutoff
        if cutoff in (inf, -inf):
            return float(self.sign * cutoff)
        if not self.grain:
            level = self.level(cutoff)
            return level + self.tolerance(level) * (1 if context.wants(cutoff) else -1)
        grains = (floor(self.sign * cutoff) - self.sign * int(self._offset)) // self.grain
        if not context.wants(self._offset + self.sign * self.grain * grains):
            grains -= self._resolution
        return (grains + TOLERANCE) * self.step

    def solution(self, x: Floats) -> Solution | None:
        """The point with its noise removed, if the verifier accepts it."""
        program = self.program
        rounded = np.clip(np.where(program.integer | (abs(x) < 1e-11), x.round(), x), program.lower, program.upper)
        if not np.isfinite(rounded).all():
            return None
        pairs = zip(rounded.tolist(), program.integer.tolist(), strict=True)
        answer = answer_of(program, (round(value) if whole else float(f"{value:.13g}") for value, whole in pairs))
        try:
            return Solution(objective(program, answer), answer)
        except ValueError:
            return None

    def highs(self, costs: Floats, integral: bool, **options: Any) -> Any:
        """A silent solver that holds this model."""
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, setting in {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12, **options}.items():
            highs.setOptionValue(name, setting)
        program, size = self.program, self.size
        sizes = size, len(self.row_lower), len(self.coefficients)
        form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        bounds = self.box[:size], -self.box[size:], self.row_lower, self.row_upper
        matrix = program.starts.astype(np.int32), program.columns.astype(np.int32), self.coefficients
        highs.passModel(*sizes, *form, costs, *bounds, *matrix, (program.integer & integral).astype(np.int32))
        return highs

"""Between the engine's exact values and the 64-bit floats of compiled code."""

from math import inf, nextafter

from ...compiled import CompiledProblem
from ...errors import ProblemError
from ...problem import Solution, Value
from ..incumbents import Threshold, float_below
from .layout import Array

#: Below this, a float holds every integer.
EXACT = 2.0**53


def whole(value: float) -> Value:
    """An int, if the value is one."""
    return int(value) if value.is_integer() else value


def worst_kept(threshold: Threshold) -> float:
    """The greatest float that the threshold admits."""
    below = float_below(threshold.limit)
    return below if threshold.ties or below < threshold.limit else nextafter(below, -inf)


def solution_of(problem: CompiledProblem, state: Array, value: float) -> Solution:
    if EXACT <= abs(value) < inf:
        raise ProblemError(f"the value {value:g} is past 2**53, so a compiled search cannot compare it exactly")
    return Solution(whole(value), problem.decode(state.copy()))

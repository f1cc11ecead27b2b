"""Solutions that come from outside the search."""

import json
from copy import deepcopy
from math import isclose
from typing import Any, Protocol, runtime_checkable

from ..engine.incumbents import number
from ..errors import InputError
from ..events import Result, RowMaker
from ..problem import BaseProblem, Solution, Value
from ..values.jsonable import dumps


@runtime_checkable
class FamilyProblem(Protocol):
    """What a built-in problem adds, through its family."""

    def evaluate(self, x: Any) -> Value: ...
    def normalise(self, x: Any) -> Any: ...
    def row_maker(self) -> RowMaker: ...


def verified(problem: BaseProblem, given: Any) -> Solution:
    """A copy of a `Result`'s solution, a `Solution` or a bare `x`, with the value that `problem` finds for it."""
    x = given.solution if isinstance(given, Result) else given.x if isinstance(given, Solution) else given
    if x is None:
        raise InputError("there is no solution in what was given")
    # A family's solutions are JSON, so arrays become lists.
    x = json.loads(dumps(x)) if isinstance(problem, FamilyProblem) else deepcopy(x)
    try:
        value = problem.evaluate(x)
    except ValueError as error:
        raise InputError(f"the solution does not fit this instance: {error}") from None
    if value is None:
        # A value taken on trust could be "proved" optimal for an instance that it does not belong to.
        other_way = "; only incumbent=Solution(value, x) is taken on trust" * isinstance(given, Result)
        name = type(problem).__name__
        raise InputError(f"{name} must define evaluate(x), so that the solution can be checked{other_way}")
    value = number(value, "what evaluate returns")
    if isinstance(given, Solution) and given.value != value and not isclose(given.value, value, abs_tol=1e-9):
        raise InputError(f"the solution claims the value {given.value}, but evaluates to {value}")
    if isinstance(problem, FamilyProblem):
        x = problem.normalise(x)  # which may improve it
        value = problem.evaluate(x)
    return Solution(value, x)

"""Solutions that come from outside the search."""

import json
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from math import inf
from typing import Any

from ..engine.incumbents import number, value_of
from ..engine.rounding import same_but_for_rounding
from ..errors import InputError, ProblemError
from ..events import Result, identity_of
from ..family import Family
from ..problem import BaseProblem, Solution, Value, defines
from ..snapshot.identity import changed_code, require_same_instance
from ..values.jsonable import dumps

#: Below this, no two integers give the same float when they are divided by the scale.
_MOST_RECOVERED = 2**51
_NO_VALUE = "evaluate(x) returned None for it; it must return the value, or raise ValueError if x is infeasible"


def verified(problem: BaseProblem, given: Any) -> Solution:
    """A copy of a `Result`'s solution, a `Solution` or a bare `x`, with the value that `problem` finds for it."""
    x = _x_of(given)
    if x is None:
        raise InputError("there is no solution in what was given")
    # A family's solutions are JSON, so arrays become lists.
    x = json.loads(dumps(x)) if isinstance(problem, Family) else deepcopy(x)
    try:
        value = problem.evaluate(x)
    except ValueError as error:
        raise InputError(f"the solution does not fit this instance: {error}") from None
    if value is None:
        # A value taken on trust could be "proved" optimal for an instance that it does not belong to.
        raise InputError(_NO_VALUE if defines(problem, "evaluate") else _needs_evaluate(problem))
    value = number(value, "what evaluate returns")
    if isinstance(given, Solution) and given.value != value and not same_but_for_rounding(_claimed(given), value):
        raise InputError(f"the solution claims the value {given.value}, but evaluates to {value}")
    if isinstance(problem, Family):
        x = problem.normalise(x)  # which may improve it
        value = problem.evaluate(x)
    return Solution(value, x)


def require_evaluated(problem: BaseProblem, given: Any) -> None:
    """A problem that has `evaluate` must not let a solution from outside pass for want of a `return`.

    Whatever else is wrong with the solution is found when the engine takes it.
    """
    if isinstance(given, Solution) and defines(problem, "evaluate") and abs(value_of(given)) != inf:
        with suppress(ValueError):
            if problem.evaluate(given.x) is None:
                raise ProblemError(_NO_VALUE)


def _x_of(given: Any) -> Any:
    if isinstance(given, Result):
        return given.solution
    return given.x if isinstance(given, Solution) else given


def _claimed(solution: Solution) -> Value:
    try:
        return number(solution.value, "a solution's value")
    except ProblemError as error:
        raise InputError(str(error)) from None


def trusted(problem: BaseProblem, ours: dict[str, Any] | None, result: Result, accept_changed_code: bool) -> Solution:
    """A copy of a result's solution for a problem that cannot evaluate it, if it came from the same data and code."""
    try:
        theirs = identity_of(result)
        if ours is None or theirs is None:
            raise InputError("nothing shows that it is for this instance")
        require_same_instance(theirs, ours)
        names = changed_code(theirs, ours)
        if names and not accept_changed_code:
            cure = "If its value still holds, pass accept_changed_code=True"
            raise InputError(f"the problem's code has changed since it was found ({names}). {cure}")
        return Solution(_undivided(result.objective, problem.value_scale), deepcopy(result.solution))
    except InputError as error:
        raise InputError(f"{error}. To take any result, {_needs_evaluate(problem)}") from None


def _undivided(objective: Value | None, scale: int) -> Value:
    if objective is not None:
        if scale == 1 or isinstance(objective, int):
            return objective * scale
        value = round(Fraction(objective) * scale)
        if value / scale == objective and abs(value) < _MOST_RECOVERED:
            return value
    raise InputError("its objective does not give its exact value")


def _needs_evaluate(problem: BaseProblem) -> str:
    return f"{type(problem).__name__} must define evaluate(x), so that the solution can be checked"

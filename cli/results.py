"""Reading a result back: to verify it, or to start from it."""

import json
from contextlib import suppress
from fractions import Fraction
from math import isclose, isfinite
from typing import Any

from tpstream.errors import InputError
from tpstream.problem import BaseProblem, Solution, Value
from tpstream.reading.opening import read_text
from tpstream.run.solutions import verified
from tpstream.values.wording import figure

from .subject import Subject


def _read(path: str) -> dict[str, Any]:
    name, text = read_text(path)
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        result = None
        with suppress(ValueError, RecursionError):  # the last line of a stream is a result too
            result = json.loads(text.strip().rpartition("\n")[2])
        if not isinstance(result, dict):
            raise InputError(f"{name} is not a JSON result: {error}") from None
    if not isinstance(result, dict) or result.get("solution") is None:
        raise InputError(f"{name} holds no solution: give a result that --json printed, or --output FILE.json wrote")
    for key in "objective", "bound":
        value = result.get(key)
        is_number = type(value) is int or (type(value) is float and isfinite(value))
        if value is not None and not is_number:
            raise InputError(f"{name}: its {key} is not a number")
    return result


def _same(claimed: Value, value: Value, scale: int) -> bool:
    if isinstance(value, float):
        return isclose(claimed, value, rel_tol=1e-6, abs_tol=1e-6)
    exact = Fraction(value) / scale
    return claimed in (exact, float(exact))


def verdict(subject: Subject, path: str) -> tuple[bool, str]:
    family, result = subject.family, _read(path)
    assert family
    scale = family.value_scale
    claimed = result.get("objective")
    others = result.get("solutions") or []
    if not isinstance(others, list):
        raise InputError(f"{path}: its solutions are not a list")
    for place, solution in enumerate([result["solution"], *others]):
        which = f"solution {place} of the list" if place else "the solution"
        try:
            value = family.evaluate(solution)
        except ValueError as error:
            return False, f"Not valid: {which} is infeasible: {error}."
        unscaled = value if scale == 1 else float(Fraction(value) / scale)
        shown = f"{family.objective_name} {figure(unscaled)}"
        if claimed is not None and not _same(claimed, value, scale):
            return False, f"Not valid: {which} has {shown}, but the result claims {figure(claimed)}."
    subject_of = f"all {len(others)} solutions are" if len(others) > 1 else "the solution is"
    return True, f"Valid: {subject_of} feasible, with {shown}. Optimality is not checked."


def starting_solution(problem: BaseProblem, path: str) -> Solution:
    x = _read(path)["solution"]
    try:
        return verified(problem, x)
    except InputError as error:
        raise InputError(f"cannot start from {path}: {error}") from None

"""Which problem and options a snapshot belongs to."""

from dataclasses import fields, is_dataclass
from typing import Any, ClassVar

from ..engine.rules import Rules
from ..errors import InputError
from ..problem import BaseProblem
from ..values.codec import digest


class SelfContained(BaseProblem):
    """A problem whose snapshots carry its instance, and name the family and method that can read them."""

    instance: Any
    family: ClassVar[str]
    method: ClassVar[str]


def fingerprint(problem: BaseProblem) -> str:
    values = problem.fingerprint()
    try:
        return digest(vars(problem) if values is problem and not is_dataclass(problem) else values)
    except (ValueError, TypeError, RecursionError) as error:
        name = type(problem).__name__
        raise InputError(f"{name} must define fingerprint(), for its fields cannot identify it: {error}") from None


def identify(problem: BaseProblem, rules: Rules) -> dict[str, Any]:
    family, method = (
        (problem.family, problem.method) if isinstance(problem, SelfContained) else (None, type(problem).__name__)
    )
    options = {
        "all_optima": rules.all_optima,
        "cutoff": rules.cutoff,
        "select": "key" if callable(rules.select) else rules.select,
        "without": sorted(rules.without),
        "seed": rules.seed,
    }
    kind = {"family": family, "method": method, "layout": problem.state_layout, "sense": problem.sense}
    return kind | {"fingerprint": fingerprint(problem), "options": options}


def instance_fields(problem: BaseProblem) -> list[Any]:
    if not isinstance(problem, SelfContained):
        return []
    return [[field.name, getattr(problem.instance, field.name)] for field in fields(problem.instance)]


def require_same(saved: dict[str, Any], ours: dict[str, Any]) -> None:
    """Refuse a snapshot whose search would give another answer, and say what differs."""
    kinds = {"family": "family", "method": "method or class", "layout": "state layout version", "sense": "sense"}
    for name, label in kinds.items():
        if saved[name] != ours[name]:
            raise InputError(f"its {label} is {saved[name]}, not {ours[name]}")
    if saved["fingerprint"] != ours["fingerprint"]:
        raise InputError("it is for another instance: the data differ")
    for name, label in ("all_optima", "all_optima (--all)"), ("cutoff", "cutoff"):
        if saved["options"][name] != ours["options"][name]:
            raise InputError(f"it was saved with {label} = {saved['options'][name]}, not {ours['options'][name]}")

"""Which problem and options a snapshot belongs to."""

from dataclasses import is_dataclass
from typing import Any

from ..engine.rules import Rules
from ..errors import InputError
from ..family import Family
from ..problem import BaseProblem, defines
from ..usercode.objects import is_cached_property
from ..usercode.reach import Reach
from ..usercode.watch import Watch
from ..values.codec import digest

#: The part of a header that says what is searched. Only that of a user's problem has `code` and `attributes`.
Identity = dict[str, Any]
CHANGED_CODE = "The problem's code changed during this search, so the result holds only if the old code was right."
_MOST_NAMES_SHOWN = 5


def fingerprint(problem: BaseProblem) -> str:
    values = problem.fingerprint()
    if values is problem and not is_dataclass(problem):
        values = {name: value for name, value in vars(problem).items() if not is_cached_property(problem, name)}
    try:
        return digest(values)
    except (ValueError, TypeError, RecursionError) as error:
        name = type(problem).__name__
        raise InputError(f"{name} must define fingerprint(), for its fields cannot identify it: {error}") from None


def identify(problem: BaseProblem, rules: Rules) -> Identity:
    options = {
        "all_optima": rules.all_optima,
        "cutoff": rules.cutoff,
        "select": "key" if callable(rules.select) else rules.select,
        "without": sorted(rules.without),
        "seed": rules.seed,
    }
    return identify_problem(problem) | {"options": options}


def identify_problem(problem: BaseProblem) -> Identity:
    shared = {"layout": problem.state_layout, "sense": problem.sense, "fingerprint": fingerprint(problem)}
    if isinstance(problem, Family):
        stand_in = {"stands_in_for": problem.stands_in_for} if problem.stands_in_for else {}
        return {"family": problem.family, "method": problem.method, **shared, **stand_in}
    reach = Reach(problem)
    attributes = None if defines(problem, "fingerprint") else reach.data
    return {"family": None, "method": type(problem).__name__, **shared, "code": reach.code, "attributes": attributes}


def before_the_search(saved: Identity, ours: Identity, problem: BaseProblem) -> Identity:
    """Our identity, with the saved digests of the tables that this very search has filled since, in this process."""
    written = set(saved["counters"]["written"])
    if not written or "code" not in ours:
        return ours
    watch = Watch(problem)
    watch.look_for_inherited()
    watch.inherited &= written
    filled = watch.inherited_tables()
    restored = dict(ours)
    for part in "code", "attributes":
        if ours[part] and saved[part]:
            tables = [label for label in ours[part] if label in saved[part] and _variable_of(label) in filled]
            restored[part] = ours[part] | {label: saved[part][label] for label in tables}
    return restored


def _variable_of(label: str) -> str:
    """A label ends in the variable's name, and then in a prime for each earlier one of that name."""
    return label.rstrip("'").replace(".", " ").split()[-1]


def require_same(saved: Identity, ours: Identity) -> None:
    """Refuse a snapshot whose search would give another answer, and say what differs."""
    require_same_instance(saved, ours)
    if difference := other_question(saved, ours):
        raise InputError(difference)


def other_question(saved: Identity, ours: Identity) -> str:
    """How the options that decide the answer differ, if they do."""
    for name, label in ("all_optima", "all_optima (--all)"), ("cutoff", "cutoff"):
        if saved["options"][name] != ours["options"][name]:
            return f"it was saved with {label} = {saved['options'][name]}, not {ours['options'][name]}"
    return ""


def other_attributes(saved: Identity, ours: Identity) -> str:
    """The names of the data beside the fingerprint that differ, or that only one side has."""
    return _differing(saved, ours, "attributes", missing=True)


def require_same_instance(saved: Identity, ours: Identity) -> None:
    kinds = {"family": "family", "method": "method or class", "layout": "state layout version", "sense": "sense"}
    for name, label in kinds.items():
        if saved[name] != ours[name]:
            raise InputError(f"its {label} is {saved[name]}, not {ours[name]}")
    if saved["fingerprint"] != ours["fingerprint"]:
        raise InputError("it is for another instance: the data differ")
    # Other code may read other attributes, so one that is missing counts only while the code is the same.
    if names := _differing(saved, ours, "attributes", missing=not changed_code(saved, ours)):
        raise InputError(
            f"it is for another instance: the data differ in {names}. If that is no part of the instance, "
            "give the problem a method fingerprint() that returns self, and only its compared fields will count"
        )


def changed_code(saved: Identity, ours: Identity) -> str:
    """The names of the user's functions and constants that have changed."""
    return _differing(saved, ours, "code", missing=True)


def check_code(saved: Identity, ours: Identity, accept: bool) -> bool:
    """Whether the user's code has changed, which is refused unless the user accepts it."""
    names = changed_code(saved, ours)
    if names and not accept:
        raise InputError(
            f"the problem's code has changed since it was saved ({names}), and what the old code pruned stays pruned. "
            "Start again with --fresh (fresh=True), or if the old code was right too, go on with "
            "--accept-changed-code (accept_changed_code=True)"
        )
    return bool(names)


def _differing(saved: Identity, ours: Identity, part: str, missing: bool) -> str:
    """The names whose digests differ. What one side does not record at all is not compared.

    With `missing`, a name that only one side has differs too, though it is listed only if no other does.
    """
    before, now = saved.get(part), ours.get(part)
    if before is None or now is None:
        return ""
    labels = [label for label in now if label in before and set(now[label]).isdisjoint(before[label])]
    if missing and not labels:
        labels = sorted(before.keys() ^ now.keys())
    names = list(dict.fromkeys(map(_short_name, labels)))
    shown = ", ".join(names[:_MOST_NAMES_SHOWN])
    return f"{shown}, ..." if len(names) > _MOST_NAMES_SHOWN else shown


def _short_name(label: str) -> str:
    return label.rpartition(": ")[2].rpartition("<locals>.")[2].rstrip("'")

"""Which problem and options a snapshot belongs to."""

from dataclasses import fields, is_dataclass
from typing import Any, ClassVar

from ..engine.rules import Rules
from ..errors import InputError
from ..problem import BaseProblem, defines
from ..usercode.objects import is_cached_property
from ..usercode.reach import Reach
from ..usercode.watch import Watch
from ..values.codec import digest
from ..version import VERSION

#: Its snapshots, of both formats, do not record their version.
FIRST_VERSION = "0.1.0"
CHANGED_CODE = "The problem's code changed during this search, so the result holds only if the old code was right."


class SelfContained(BaseProblem):
    """A problem whose snapshots carry its instance, and name the family and method that can read them."""

    instance: Any
    family: ClassVar[str]
    method: ClassVar[str]
    #: The method that `resume` must ask for, if its `for_all_optima` gives this problem and that of `method` does not.
    stands_in_for: ClassVar[str | None] = None
    #: The parts of `saved_workspace` that older snapshots lack. They then start afresh.
    added_workspace: ClassVar[tuple[str, ...]] = ()

    def going_on(self, checkpoint: str, header: dict[str, Any]) -> "SelfContained":
        """The same question, searched in the way that this snapshot was, if an earlier release would have done so."""
        return self

    def set_up_bytes(self) -> int:
        """The memory that it takes to set up, take the first steps and save, on top of what the process holds."""
        return 0

    def completed(self, x: Any) -> Any:
        """A solution from a snapshot, with the keys that solutions have gained since."""
        return x

    def left_out(self) -> dict[str, int]:
        """Solutions that the search does not cover: the reason, and a bound on them. See `leave_undecided`."""
        return {}


def going_on(problem: BaseProblem, checkpoint: str, header: dict[str, Any]) -> BaseProblem:
    """The problem to hold against a snapshot, and to search if that is its own."""
    return problem.going_on(checkpoint, header) if isinstance(problem, SelfContained) else problem


def begun_by(header: dict[str, Any]) -> str:
    """The version that read the instance and began the search."""
    return str(header.get("begun_by", FIRST_VERSION))


def versions(saved: dict[str, Any] | None) -> dict[str, str]:
    """For the header of a run that goes on from `saved`, or of a new one."""
    return {"version": VERSION, "begun_by": begun_by(saved) if saved else VERSION}


def fingerprint(problem: BaseProblem, with_caches: bool = False) -> str:
    """Format 1 counted the cached properties of a problem that is no dataclass."""
    values = problem.fingerprint()
    if values is problem and not is_dataclass(problem):
        values = {name: v for name, v in vars(problem).items() if with_caches or not is_cached_property(problem, name)}
    try:
        return digest(values)
    except (ValueError, TypeError, RecursionError) as error:
        name = type(problem).__name__
        raise InputError(f"{name} must define fingerprint(), for its fields cannot identify it: {error}") from None


def identify(problem: BaseProblem, rules: Rules) -> dict[str, Any]:
    options = {
        "all_optima": rules.all_optima,
        "cutoff": rules.cutoff,
        "select": "key" if callable(rules.select) else rules.select,
        "without": sorted(rules.without),
        "seed": rules.seed,
    }
    return identify_problem(problem) | {"options": options}


def identify_problem(problem: BaseProblem) -> dict[str, Any]:
    family, method = (
        (problem.family, problem.method) if isinstance(problem, SelfContained) else (None, type(problem).__name__)
    )
    kind = {"family": family, "method": method, "layout": problem.state_layout, "sense": problem.sense}
    identity: dict[str, Any] = kind | {"fingerprint": fingerprint(problem)}
    if not isinstance(problem, SelfContained):
        reach = Reach(problem)
        identity |= {"code": reach.code, "attributes": None if defines(problem, "fingerprint") else reach.data}
    elif problem.stands_in_for:
        identity["stands_in_for"] = problem.stands_in_for
    return identity


def instance_fields(problem: BaseProblem) -> list[Any]:
    if not isinstance(problem, SelfContained):
        return []
    return [[field.name, getattr(problem.instance, field.name)] for field in fields(problem.instance)]


def before_the_search(saved: dict[str, Any], ours: dict[str, Any], problem: BaseProblem) -> dict[str, Any]:
    """Our identity, with the saved digests of the tables that this very search has filled since, in this process."""
    if not (written := set(saved["counters"].get("written", ()))) or "code" not in ours:
        return ours
    watch = Watch(problem)
    watch.look_for_inherited()
    filled, restored = written & watch.inherited, dict(ours)
    for part in "code", "attributes":
        if ours[part] and saved[part]:
            tables = {label for label in ours[part] if label.rstrip("'").replace(".", " ").split()[-1] in filled}
            restored[part] = ours[part] | {label: saved[part][label] for label in tables & saved[part].keys()}
    return restored


def require_same(saved: dict[str, Any], ours: dict[str, Any], problem: BaseProblem) -> None:
    """Refuse a snapshot whose search would give another answer, and say what differs."""
    is_older = ours["family"] and ours["family"] == saved["family"] and begun_by(saved) != VERSION
    if is_older and not has_same_data(saved, ours, problem):
        raise InputError(
            f"it is for another instance: the data differ from what tpstream {begun_by(saved)} read. If the file is "
            "the same, it is read differently now. Finish that search with tpstream resume, or start again with "
            "--fresh (fresh=True)"
        )
    require_same_instance(saved, ours, problem)
    if difference := other_question(saved, ours):
        raise InputError(difference)


def other_question(saved: dict[str, Any], ours: dict[str, Any]) -> str:
    """How the options that decide the answer differ, if they do."""
    for name, label in ("all_optima", "all_optima (--all)"), ("cutoff", "cutoff"):
        if saved["options"][name] != ours["options"][name]:
            return f"it was saved with {label} = {saved['options'][name]}, not {ours['options'][name]}"
    return ""


def has_same_data(saved: dict[str, Any], ours: dict[str, Any], problem: BaseProblem) -> bool:
    if saved["fingerprint"] == ours["fingerprint"]:
        return True
    return not is_dataclass(problem) and bool(saved["fingerprint"] == fingerprint(problem, with_caches=True))


def other_attributes(saved: dict[str, Any], ours: dict[str, Any]) -> str:
    """The names of the data beside the fingerprint that differ, or that only one side has."""
    return _differing(saved, ours, "attributes", missing=True)


def require_same_instance(saved: dict[str, Any], ours: dict[str, Any], problem: BaseProblem) -> None:
    kinds = {"family": "family", "method": "method or class", "layout": "state layout version", "sense": "sense"}
    for name, label in kinds.items():
        if saved[name] != ours[name]:
            raise InputError(f"its {label} is {saved[name]}, not {ours[name]}")
    if not has_same_data(saved, ours, problem):
        raise InputError("it is for another instance: the data differ")
    # Other code may read other attributes.
    if "code" in saved and (names := _differing(saved, ours, "attributes", missing=not changed_code(saved, ours))):
        raise InputError(
            f"it is for another instance: the data differ in {names}. If that is no part of the instance, "
            "give the problem a method fingerprint() that returns self, and only its compared fields will count"
        )


def changed_code(saved: dict[str, Any], ours: dict[str, Any]) -> str:
    """The names of the user's functions and constants that have changed. Format 1 does not say."""
    return _differing(saved, ours, "code", missing=True) if "code" in saved else ""


def check_code(saved: dict[str, Any], ours: dict[str, Any], accept: bool) -> bool:
    """Whether the user's code has changed, which is refused unless the user accepts it."""
    if (names := changed_code(saved, ours)) and not accept:
        raise InputError(
            f"the problem's code has changed since it was saved ({names}), and what the old code pruned stays pruned. "
            "Start again with --fresh (fresh=True), or if the old code was right too, go on with "
            "--accept-changed-code (accept_changed_code=True)"
        )
    return bool(names)


def _differing(saved: dict[str, Any], ours: dict[str, Any], part: str, missing: bool) -> str:
    """With `missing`, a name that only one side has differs too, though it is listed only if no other does."""
    before, now = saved[part], ours[part]
    if before is None or now is None:
        return ""
    names = [name for name in now if name in before and set(now[name]).isdisjoint(before[name])]
    names = names or sorted(before.keys() ^ now.keys() if missing else ())
    shown = list(dict.fromkeys(name.rpartition(": ")[2].rpartition("<locals>.")[2].rstrip("'") for name in names))
    return ", ".join(shown[:5]) + ", ..." * (len(shown) > 5)

"""Matching a problem with a snapshot whose release chose another method for it, or identified or read it otherwise."""

from dataclasses import is_dataclass
from typing import Any

from ..errors import InputError
from ..family import Family
from ..problem import BaseProblem
from ..snapshot.contents import family_in, reading
from ..snapshot.identity import Identity, fingerprint
from ..values.codec import digest
from ..version import VERSION
from .families import upgrades_of
from .headers import FIRST_VERSION, Header, browse


def likely_methods(family: Family[Any]) -> list[str]:
    """Those under which a command that names no method may run: today's default, and that of an older checkpoint."""
    former = upgrades_of(family).former_default
    default = family.suitable_methods()[0]
    return [default, former] if former else [default]


def problem_for(problem: BaseProblem, checkpoint: str, header: Header) -> BaseProblem:
    """The problem with the snapshot's method, instance and layout, as far as those ask the same question."""
    if not isinstance(problem, Family) or header["family"] != problem.family:
        return problem
    upgrades = upgrades_of(problem)
    was_the_default = problem.by_default and header["method"] == upgrades.former_default
    method = header["method"] if was_the_default else problem.method
    instance = _instance_for(problem, checkpoint, header)
    if method != problem.method or instance is not problem.instance:
        remade: Any = problem.declaration()(instance).problem(method)
        problem = remade.for_all_optima() if header["options"]["all_optima"] else remade
        assert isinstance(problem, Family)
    return upgrades.with_layout(problem, header["layout"])


def _instance_for(problem: Family[Any], checkpoint: str, header: Header) -> Any:
    """Saved states are in the numbers of the saved instance, so the search stays with that one."""
    upgrades = upgrades_of(problem)
    may_differ = upgrades.was_read_otherwise and header["begun_by"] == FIRST_VERSION
    if not may_differ or header["fingerprint"] == fingerprint(problem):
        return problem.instance
    _, items = browse(checkpoint, "inst", thorough=False)
    with reading(checkpoint):
        saved = family_in(problem.declaration(), header, items["inst"]).instance
    return saved if upgrades.is_same_problem(problem.instance, saved) else problem.instance


def header_for(problem: BaseProblem, ours: Identity, header: Header) -> Header:
    """The header with today's fingerprint, if it has the problem's data. `ours` is the problem's identity.

    If an earlier release read other data for the same family, this raises InputError with what can be done.
    """
    if has_same_data(problem, ours, header):
        return header | {"fingerprint": ours["fingerprint"]}
    if ours["family"] and ours["family"] == header["family"] and header["begun_by"] != VERSION:
        raise InputError(
            f"it is for another instance: the data differ from what tpstream {header['begun_by']} read. If the file "
            "is the same, it is read differently now. Finish that search with tpstream resume, or start again with "
            "--fresh (fresh=True)"
        )
    return header


def has_same_data(problem: BaseProblem, ours: Identity, header: Header) -> bool:
    if header["fingerprint"] == ours["fingerprint"]:
        return True
    former = _former_fingerprint(problem) if header["version"] == FIRST_VERSION else None
    return former is not None and bool(header["fingerprint"] == former)


def _former_fingerprint(problem: BaseProblem) -> str | None:
    if isinstance(problem, Family):
        names, in_use = upgrades_of(problem).former_fields, problem.optional_fields_in_use()
        if in_use and set(in_use) <= set(names):
            return digest([[getattr(problem.instance, name) for name in names]])
        return None
    if is_dataclass(problem) or problem.fingerprint() is not problem:
        return None
    try:
        return digest(vars(problem))  # format 1 counted the cached properties too
    except (ValueError, TypeError, RecursionError):
        return None

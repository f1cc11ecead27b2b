"""Going on from a snapshot whose release chose another method for an input, or read it into other numbers."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..snapshot import contents
from ..snapshot.identity import FIRST_VERSION, begun_by, fingerprint
from ..values.codec import digest
from . import family_named, make_problem
from .family import BuiltIn
from .saved import saved_instance

if TYPE_CHECKING:
    from .jobshop.instance import JobShop
    from .knapsack.instance import Knapsack


def _same_sack(ours: "Knapsack", saved: "Knapsack") -> bool:
    """More headings have come to name the items."""
    return digest(replace(ours, names=())) == digest(saved)


def _same_shop(ours: "JobShop", saved: "JobShop") -> bool:
    """Due dates are read now, and their decimals scale the times although a makespan ignores them."""

    def stated(shop: "JobShop") -> str:
        times = [Fraction(time, shop.time_scale) for time in shop.times.tolist()]
        return digest([shop.lengths, shop.machines, times, shop.machine_names, shop.job_names])

    return ours.is_classic and saved.is_classic and stated(ours) == stated(saved)


#: By family: whether an instance of the first release has the solutions and values of ours, though its fields differ.
_SAME_PROBLEM: dict[str, Callable[[Any, Any], bool]] = {"knapsack": _same_sack, "jobshop": _same_shop}


def going_on(problem: BuiltIn[Any], checkpoint: str, header: dict[str, Any]) -> BuiltIn[Any]:
    """The problem with the snapshot's method, instance and layout, as far as those ask the same question."""
    if header["family"] != problem.family:
        return problem
    method, instance = _method(problem, header), _instance(problem, checkpoint, header)
    if method != problem.method or instance is not problem.instance:
        remade = make_problem(problem.family, instance, method)
        remade = remade.for_all_optima() if header["options"]["all_optima"] else remade
        assert isinstance(remade, BuiltIn)
        problem = remade
    return problem.with_layout(header["layout"])


def _method(problem: BuiltIn[Any], header: dict[str, Any]) -> str:
    former = family_named(problem.family).former_method
    return former if former and problem.by_default and header["method"] == former else problem.method


def _instance(problem: BuiltIn[Any], checkpoint: str, header: dict[str, Any]) -> Any:
    """Saved states are in the numbers of the saved instance, so the search stays with that one."""
    is_same = _SAME_PROBLEM.get(problem.family)
    if is_same is None or begun_by(header) != FIRST_VERSION or header["fingerprint"] == fingerprint(problem):
        return problem.instance
    saved = saved_instance(checkpoint, header, contents.browse(checkpoint, "inst", thorough=False)[1]["inst"])
    return saved if is_same(problem.instance, saved) else problem.instance

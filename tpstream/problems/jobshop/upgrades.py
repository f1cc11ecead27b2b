"""What the snapshots of earlier releases need. Only `tpstream.upgrade` loads this."""

from fractions import Fraction
from typing import Any

from ...family import Family
from ...upgrade.families import FamilyUpgrades
from ...values.codec import digest
from .instance import JobShop

#: All that `disjunctive` saved in format 1: its weights, its pace and its pool of schedules.
_SAVED_IN_FORMAT_1 = ("tree.scores.weights", "tree.pace", "elite.")


class Upgrades(FamilyUpgrades):
    was_read_otherwise = True

    def is_same_problem(self, ours: JobShop, saved: JobShop) -> bool:
        """Due dates are read now, and their decimals scale the times although a makespan ignores them."""
        return ours.is_classic and saved.is_classic and _as_stated(ours) == _as_stated(saved)

    def solution_from_format_1(self, shop: JobShop, answer: Any) -> Any:
        """It has no `assigned`. Its shops are classic, so the machines follow from the routes."""
        return shop.answer([0] * len(shop.times)) | answer if isinstance(answer, dict) else answer

    def missing_from_format_1(self, problem: Family[Any]) -> list[str]:
        return [name for name in problem.saved_workspace if not name.startswith(_SAVED_IN_FORMAT_1)]


def _as_stated(shop: JobShop) -> str:
    """A digest of a classic shop that does not depend on its scale."""
    times = [Fraction(time, shop.time_scale) for time in shop.times.tolist()]
    return digest([shop.lengths, shop.machines, times, shop.machine_names, shop.job_names])

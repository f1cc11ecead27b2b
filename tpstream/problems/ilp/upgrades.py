"""What the snapshots of earlier releases need. Only `tpstream.upgrade` loads this."""

from typing import Any

from ...family import Family
from ...upgrade.families import FamilyUpgrades


class Upgrades(FamilyUpgrades):
    def doubt_about_format_1(self, problem: Family[Any]) -> str | None:
        """That release trusted HiGHS's numbers outside the trusted range, and where rows must hold exactly."""
        from .lp.search import LpTree  # imports HiGHS

        if not isinstance(problem, LpTree):
            return None
        is_within_trusted_range = problem.model.trusted is problem.model.matrices
        if is_within_trusted_range and not problem.exact:
            return None
        return "This search was begun by an earlier tpstream, whose proofs could be false on a model like this."

"""What the snapshots of earlier releases need. Only `tpstream.upgrade` loads this."""

from dataclasses import replace
from typing import Any

from ...family import Family
from ...upgrade.families import FamilyUpgrades


class Upgrades(FamilyUpgrades):
    former_default = "heldkarp"
    former_fields = ("metric", "numbers", "points", "matrix", "scale", "names", "open", "start", "end", "huge")

    def with_layout(self, problem: Family[Any], layout: int) -> Family[Any]:
        """Format 1 never merged the stops at one address."""
        if layout == 1 and problem.state_layout != 1:
            return replace(problem, merges=False)  # type: ignore[call-arg]
        return problem

"""What the snapshots of earlier releases need. Only `tpstream.upgrade` loads this."""

from dataclasses import replace

from ...upgrade.families import FamilyUpgrades
from ...values.codec import digest
from .instance import Knapsack


class Upgrades(FamilyUpgrades):
    former_default = "dp"
    was_read_otherwise = True

    def is_same_problem(self, ours: Knapsack, saved: Knapsack) -> bool:
        """More headings have come to name the items."""
        return digest(replace(ours, names=())) == digest(saved)

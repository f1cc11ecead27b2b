"""What the snapshots of earlier releases need. Only `tpstream.upgrade` loads this."""

from ...upgrade.families import FamilyUpgrades


class Upgrades(FamilyUpgrades):
    former_fields = ("times", "windows", "scale", "service", "names", "is_clock")

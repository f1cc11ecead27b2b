"""What a family may say about its earlier snapshots, as the class `Upgrades` in its `upgrades.py`."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..family import Family


class FamilyUpgrades:
    """As it stands, it says that nothing has changed."""

    #: The default method of an earlier release. A command that names no method goes on under it.
    former_default: str | None = None
    #: Whether an earlier release read some files into other fields. If so, `is_same_problem` is asked.
    was_read_otherwise = False
    #: The instance's fields, if 0.1.0 counted all of them in a fingerprint as soon as an optional one was used.
    former_fields: tuple[str, ...] = ()

    def is_same_problem(self, ours: Any, saved: Any) -> bool:
        """Whether an instance that 0.1.0 read has the solutions and values of ours, though its fields differ."""
        return False

    def with_layout(self, problem: Family[Any], layout: int) -> Family[Any]:
        """The problem whose states have this layout, if the method has several."""
        return problem

    def solution_from_format_1(self, instance: Any, answer: Any) -> Any:
        """With the keys that solutions have gained since."""
        return answer

    def missing_from_format_1(self, problem: Family[Any]) -> Sequence[str]:
        """The parts of `saved_workspace` that start afresh."""
        return ()

    def doubt_about_format_1(self, problem: Family[Any]) -> str | None:
        """A sentence, if the release that wrote that format could go wrong on this instance."""
        return None


def upgrades_of(family: Family[Any]) -> FamilyUpgrades:
    module = f"{family.declaration().__module__}.upgrades"
    upgrades: FamilyUpgrades = import_module(module).Upgrades() if find_spec(module) else FamilyUpgrades()
    return upgrades

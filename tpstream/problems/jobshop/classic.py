"""What the methods for the textbook's job shop share."""

from typing import Any

from ...errors import InputError
from ..family import BuiltIn
from ..trees import CompiledTree
from .instance import JobShop
from .verify import evaluate


class Classic(BuiltIn[JobShop], CompiledTree):
    family, verifier, default_select = "jobshop", evaluate, "depth"

    def __init__(self, instance: JobShop) -> None:
        if not instance.is_classic:
            raise InputError(
                f"the method {self.method} finds the makespan of a shop without alternative machines, release dates, "
                "deadlines, setups or downtime; this one needs the method general"
            )
        super().__init__(instance)

    def completed(self, x: Any) -> Any:
        """Format 1 has no `assigned`."""
        return self.instance.answer([0] * len(self.instance.times)) | x if isinstance(x, dict) else x

    def fingerprint(self) -> Any:
        """Due dates and the like only change how the answer is shown."""
        shop = self.instance
        return [[shop.lengths, shop.machines, shop.times, shop.machine_names, shop.job_names, shop.scale]]

"""What the methods for the textbook's job shop share."""

from typing import Any

from ...errors import InputError
from ..compiled_method import CompiledMethod
from . import JobShopFamily
from .instance import JobShop


class Classic(JobShopFamily, CompiledMethod):
    def __init__(self, instance: JobShop) -> None:
        if not instance.is_classic:
            raise InputError(
                f"the method {self.method} finds the makespan of a shop without alternative machines, release dates, "
                "deadlines, setups or downtime; this one needs the method general"
            )
        super().__init__(instance)

    def fingerprint(self) -> Any:
        """It leaves out due dates and the like, which only change how the answer is shown."""
        shop = self.instance
        return [[shop.lengths, shop.machines, shop.times, shop.machine_names, shop.job_names, shop.scale]]

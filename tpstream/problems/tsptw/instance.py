"""A tour from a depot that serves each customer within a time window."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from ...reading.numbers import EXACT_LIMIT, unscaled

MOST_NODES = 1_000


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Node 0 is the depot. All times are multiplied by `scale`."""

    #: By origin, then destination: from the start of service at one to the arrival at the other. The diagonal is 0.
    times: NDArray[np.int64]
    #: By node: the earliest and the latest time of service.
    windows: NDArray[np.int64]
    scale: int = 1
    _: KW_ONLY
    #: By node, or empty: the part of `times` that is service, and so no travel.
    service: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    #: Whether the file wrote its windows as times of day.
    is_clock: bool = False

    def __post_init__(self) -> None:
        nodes = len(self.times)
        shapes_match = self.times.shape == (nodes, nodes) and self.windows.shape == (nodes, 2)
        if not shapes_match or not 1 <= nodes <= MOST_NODES:
            raise ValueError("the sizes of a tour with time windows are out of range")
        if not _are_times(self.times) or not _are_times(self.windows) or self.scale < 1:
            raise ValueError("the times of a tour with time windows are out of range")
        if len(self.names) not in (0, nodes) or len(self.service) not in (0, nodes):
            raise ValueError("the names and service times do not match the nodes")
        for node, service in enumerate(self.service):
            quickest_leg = np.delete(self.times[node], node).min(initial=EXACT_LIMIT)
            if not 0 <= service <= quickest_leg:
                raise ValueError("the service times are out of range")

    def shown(self, time: int) -> int | float | str:
        """A moment as the file would write it."""
        if not self.is_clock:
            return unscaled(time, self.scale)
        minutes, seconds = divmod(round(60 * time / self.scale), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours:02}:{minutes:02}:{seconds:02}"


def _are_times(numbers: NDArray[np.int64]) -> bool:
    return bool(numbers.dtype == np.int64 and numbers.min() >= 0 and numbers.max() < EXACT_LIMIT)

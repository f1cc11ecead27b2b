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
        if (self.times.shape, self.windows.shape) != ((nodes, nodes), (nodes, 2)) or not 1 <= nodes <= MOST_NODES:
            raise ValueError("the sizes of a tour with time windows are out of range")
        for numbers in self.times, self.windows:
            if numbers.dtype != np.int64 or numbers.min() < 0 or numbers.max() >= EXACT_LIMIT or self.scale < 1:
                raise ValueError("the times of a tour with time windows are out of range")
        if len(self.names) not in (0, nodes) or len(self.service) not in (0, nodes):
            raise ValueError("the names and service times do not match the nodes")
        for node, stay in enumerate(self.service):
            if not 0 <= stay <= np.delete(self.times[node], node).min(initial=EXACT_LIMIT):
                raise ValueError("the service times are out of range")

    def shown(self, time: int) -> int | float | str:
        """A moment as the file would write it."""
        if not self.is_clock:
            return unscaled(time, self.scale)
        minutes, seconds = divmod(round(60 * time / self.scale), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"

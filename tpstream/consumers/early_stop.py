from collections.abc import Callable

from ..budget import seconds
from ..events import Event
from ..problem import Value


class EarlyStop:
    """Stops a run at a value as good as `target`, after `stall` without a better solution, or `when` an event says."""

    def __init__(
        self,
        *,
        target: Value | None = None,
        stall: float | str | None = None,
        when: Callable[[Event], bool] | None = None,
    ) -> None:
        self._target, self._when = target, when
        self._stall = None if stall is None else seconds(stall)
        self._improved = 0.0

    def __call__(self, event: Event) -> bool:
        if event.event in ("started", "incumbent"):
            self._improved = event.elapsed
        if self._target is not None and event.objective is not None:
            reached = event.objective <= self._target if event.sense == "min" else event.objective >= self._target
            if reached:
                return True
        stalled = self._stall is not None and event.elapsed - self._improved >= self._stall
        return stalled or bool(self._when and self._when(event))

from math import inf
from time import monotonic

from ..budget import seconds
from ..events import Event
from ..system.log import logger
from ..values.wording import forecast

_EXTRA_FIELDS = {"started": ("resumed",), "checkpoint": ("checkpoint",), "finished": ("status", "stop")}


class Log:
    """Logs events with structlog, and progress at most once `every` so long.

    It uses the application's setup if there is one, unless `json` is given: then it writes to standard error.
    """

    def __init__(self, *, every: float | str = 5, json: bool | None = None) -> None:
        self._every, self._json = seconds(every), json
        self._last = -inf

    def __call__(self, event: Event) -> None:
        if event.event == "progress" and monotonic() - self._last < self._every:
            return
        self._last = monotonic()
        fields = {name: getattr(event, name) for name in ("objective", "bound", "gap", "steps", "active", "elapsed")}
        for name in "gap", "elapsed":
            if fields[name]:
                fields[name] = round(fields[name], 4)
        if event.compiling is not None:
            fields["compiling"] = round(event.compiling, 2)
        if event.remaining and event.event in ("progress", "finished"):
            fields["remaining"] = round(event.remaining, 1)
            fields["forecast"] = forecast(event.remaining)
        for name in _EXTRA_FIELDS.get(event.event, ()):
            fields[name] = getattr(event, name)
        logger(self._json).info(event.event, **fields)

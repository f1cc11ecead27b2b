"""Progress on standard error: a live view on a terminal, and log lines elsewhere."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf

from tpstream.consumers import Consumer, Log
from tpstream.events import Event

from .flags import Running
from .terminal import stderr_is_ready


@contextmanager
def progress(running: Running, time_left: Callable[[], float | None]) -> Iterator[list[Consumer]]:
    on_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    if running.quiet:
        yield []
    elif running.log_json or not on_terminal or (running.stream and sys.stdout.isatty()):
        yield [_Throttled(Log(json=running.log_json))]
    else:
        from .live import LiveView

        view = LiveView(running.time, time_left)
        try:
            yield [_Throttled(view)]
        finally:
            with suppress(OSError):
                view.close()


class _Throttled:
    """Skips incumbents in quick succession, and everything while standard error is stuck or gone."""

    def __init__(self, show: Consumer) -> None:
        self._show, self._last = show, -inf

    def __call__(self, event: Event) -> None:
        if event.event == "incumbent":
            if event.elapsed - self._last < 0.1:
                return
            self._last = event.elapsed
        if stderr_is_ready():
            with suppress(OSError):
                self._show(event)

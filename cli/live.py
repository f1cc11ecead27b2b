"""The live view."""

import sys
from collections import deque
from collections.abc import Callable

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from tpstream.budget import seconds
from tpstream.events import Event
from tpstream.system.memory import amount
from tpstream.values.wording import duration, figure, forecast, percent

_BAR_WIDTH, _NARROW = 20, 64


class LiveView:
    def __init__(self, limit: str | None, time_left: Callable[[], float | None]) -> None:
        self._limit = None if limit is None else seconds(limit)
        self._time_left = time_left
        self._console = Console(file=sys.stderr)
        self._live = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
        self._recent: deque[Event] = deque(maxlen=8)
        self._saved: float | None = None

    def __call__(self, event: Event) -> None:
        if event.event == "checkpoint" or (event.event == "started" and event.resumed):
            self._saved = event.elapsed
        if event.event != "incumbent":
            self._recent.append(event)
        self._live.start()
        self._console.show_cursor(True)  # a process that is killed could not bring it back
        self._live.update(self._table(event), refresh=True)

    def close(self) -> None:
        self._live.stop()

    def _table(self, event: Event) -> Table:
        span = event.elapsed - self._recent[0].elapsed
        rate = (event.steps - self._recent[0].steps) / span if span > 0 else 0
        time, time_share = duration(event.elapsed), None
        if self._limit and (left := self._time_left()) is not None:
            time = f"{duration(self._limit - left)} of {duration(self._limit)}"
            time_share = 1 - left / self._limit
        rows = [
            ("best", figure(event.objective), None),
            ("bound", figure(event.bound), None),
            ("gap", percent(event.gap), None),
            ("steps", f"{event.steps:,} ({rate:,.0f}/s)", None),
            ("active", f"{event.active:,}", None),
            ("memory", f"{amount(event.memory)} of {amount(event.memory_limit)}", event.memory / event.memory_limit),
            ("time", time, time_share),
            *([("forecast", forecast(event.remaining), event.done)] if event.remaining else []),
            ("saved", "not yet" if self._saved is None else f"{duration(event.elapsed - self._saved)} ago", None),
        ]
        if event.compiling is not None:
            rows.append(("compiling", f"{event.compiling:.0%}", event.compiling))
        table = Table.grid(padding=(0, 2))
        for label, text, share in rows:
            bar = [] if share is None or self._console.width < _NARROW else [ProgressBar(1, share, _BAR_WIDTH)]
            table.add_row(Text(label, "dim"), Text(text, "bold" if label == "best" else "", overflow="fold"), *bar)
        return table

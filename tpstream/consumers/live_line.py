"""`progress=True`: one line that is rewritten as the run goes."""

import shutil
import sys
from contextlib import suppress
from importlib import import_module
from math import inf
from time import monotonic
from typing import Any

from ..events import Event
from ..problem import Value
from ..values.wording import counted, duration, figure, forecast, percent, verdict

_REDRAW_SECONDS, _LOG_SECONDS = 0.2, 5.0


class LiveLine:
    """It shows in a notebook's cell, or else on standard error. A file or a pipe gets a new line now and then."""

    def __init__(self, cutoff: Value | None) -> None:
        self._cutoff = cutoff
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self._in_notebook = hasattr(shell, "kernel")
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._display: Any = None
        self._shown_at = -inf

    def __call__(self, event: Event) -> None:
        interval = _REDRAW_SECONDS if self._in_notebook or self._on_terminal else _LOG_SECONDS
        last = event.event == "finished"
        if last or monotonic() - self._shown_at >= interval:
            self._shown_at = monotonic()
            with suppress(OSError, ValueError):  # a closed or full stream must not end the search
                self._show(_line(event, self._cutoff), last)

    def _show(self, line: str, last: bool) -> None:
        if self._display:
            self._display.update({"text/plain": line}, raw=True)
        elif self._in_notebook:
            self._display = import_module("IPython.display").display({"text/plain": line}, raw=True, display_id=True)
        elif self._on_terminal:
            fitted = f"{line}\n" if last else line[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{fitted}", end="", file=sys.stderr, flush=True)
        elif sys.stderr:
            print(line, file=sys.stderr, flush=True)


def _line(event: Event, cutoff: Value | None) -> str:
    work = f"{counted(event.steps, 'step')} in {duration(event.elapsed)}"
    left = forecast(event.remaining)
    if event.event == "finished":
        ending = f" Forecast: {left}." if left else ""
        return f"{verdict(event, cutoff=cutoff)} {work}.{ending}"
    if left:  # first, since a narrow terminal cuts the line short
        work = f"{left}; {work}"
    if event.compiling is not None:
        work = f"compiling, once for this machine: {event.compiling:.0%}"
    return f"best {figure(event.objective)}, bound {figure(event.bound)}, gap {percent(event.gap)}; {work}"

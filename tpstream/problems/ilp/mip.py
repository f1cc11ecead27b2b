"""HiGHS's own MIP solver, advanced in portions.

The solver polls an interrupt callback at points that depend on the model alone, so the count of polls measures its
work. It runs on a thread that waits inside that callback between portions. Its state cannot be saved, but a new
solver that is run to the same count is in the same state.
"""

import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from math import inf
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus

from .instance import Floats
from .model import Model

_PATIENCE = 0.01


class Progress(NamedTuple):
    polls: int
    #: HiGHS's bound; infinite if it finds the model infeasible.
    level: float
    x: Floats | None
    ended: bool = False


class _Worker(threading.Thread):
    def __init__(self, model: Model) -> None:
        super().__init__(name="tpstream-highs", daemon=False)
        self.orders: SimpleQueue[int] = SimpleQueue()
        self.reports: SimpleQueue[Progress | BaseException] = SimpleQueue()
        self._model, self._polls, self._until = model, 0, 0
        self._x: Floats | None = None
        self._dismissed = False

    def dismiss(self) -> None:
        self._dismissed = True
        self.orders.put(0)

    def run(self) -> None:
        try:
            self.reports.put(self._solve())
        except BaseException as error:
            self.reports.put(error)

    def _solve(self) -> Progress:
        highs = self._model.highs(self._model.costs, True, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(self._improved)
        self._await_order()
        highs.run()
        highs.clearCallbacks()
        status = highs.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            return Progress(self._polls, highs.getInfo().mip_dual_bound, np.array(highs.getSolution().col_value), True)
        return Progress(self._polls, inf if status == HighsModelStatus.kInfeasible else -inf, self._x, True)

    def _await_order(self) -> None:
        while threading.main_thread().is_alive():  # the interpreter waits for this thread before it exits
            with suppress(Empty):
                self._until = self.orders.get(timeout=10 * _PATIENCE)
                return
        self._dismissed = True

    def _improved(self, event: Any) -> None:
        self._x = np.array(event.data_out.mip_solution)

    def _poll(self, event: Any) -> None:
        self._polls += 1
        if self._polls == self._until:
            self.reports.put(Progress(self._polls, event.data_out.mip_dual_bound, self._x))
            self._await_order()
        if self._dismissed:
            event.interrupt()


class MipSolver:
    def __init__(self, model: Model) -> None:
        self._worker = _Worker(model)
        self._worker.start()
        self.polls = 0
        #: Ends the thread at its next poll. Dropping this object does so too.
        self.dismiss = weakref.finalize(self, self._worker.dismiss)

    def advance(self, polls: int, stopping: Callable[[], bool]) -> Progress | None:
        """Run until the count of polls. None if `stopping` comes first: HiGHS may not poll for seconds on end."""
        self._worker.orders.put(polls)
        self.polls = polls
        while not stopping():
            try:
                report = self._worker.reports.get(timeout=_PATIENCE)
            except Empty:
                continue
            if isinstance(report, BaseException):
                raise report
            return report
        return None

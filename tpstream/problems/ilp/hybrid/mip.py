"""HiGHS's own MIP solver, advanced in portions.

The solver calls back at points that depend on the model alone, so the count of these *polls* measures its work. It
runs on a thread that waits inside the callback between portions. Its state cannot be saved, but a new solver that is
run to the same count is in the same state.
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

from ..instance import Floats
from ..lp.model import Model

_PATIENCE = 0.01


class Progress(NamedTuple):
    polls: int
    #: HiGHS's bound; infinite if it finds the model infeasible.
    level: float
    #: A solution that no earlier report has given, or at the end the best.
    x: Floats | None
    ended: bool = False


class _Worker(threading.Thread):
    def __init__(self, model: Model) -> None:
        super().__init__(name="tpstream-highs")
        #: Each is the polls of one portion.
        self.orders: SimpleQueue[range] = SimpleQueue()
        self.reports: SimpleQueue[Progress | BaseException] = SimpleQueue()
        self._matrices = model.trusted or model.matrices
        self._polls, self._portion, self._level = 0, range(0), -inf
        self._highs: Any = None
        self._dismissed = False

    def dismiss(self) -> None:
        self._dismissed = True
        self.orders.put(range(0))
        if highs := self._highs:  # presolve, LPs and heuristics do not poll, but they do watch the time limit
            highs.setOptionValue("time_limit", 0.0)

    def run(self) -> None:
        try:
            self.reports.put(self._solve())
        except BaseException as error:
            self.reports.put(error)

    def _solve(self) -> Progress:
        self._highs = highs = self._matrices.highs(True, mip_rel_gap=0.0, mip_abs_gap=0.0)
        highs.cbMipInterrupt.subscribe(self._polled)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._count(self._point(event.data_out.mip_solution)))
        self._await_order()
        if not self._dismissed:
            highs.run()
        highs.clearCallbacks()
        self._highs, status = None, highs.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            return Progress(
                self._polls, highs.getInfo().mip_dual_bound, self._point(highs.getSolution().col_value), True
            )
        return Progress(self._polls, inf if status == HighsModelStatus.kInfeasible else -inf, None, True)

    def _point(self, values: Any) -> Floats:
        return self._matrices.units * np.array(values, np.float64)

    def _await_order(self) -> None:
        while threading.main_thread().is_alive():  # the interpreter waits for this thread before it exits
            with suppress(Empty):
                self._portion = self.orders.get(timeout=10 * _PATIENCE)
                return
        self.dismiss()

    def _polled(self, event: Any) -> None:
        self._level = event.data_out.mip_dual_bound
        self._count(None)
        if self._dismissed:
            event.interrupt()

    def _count(self, x: Floats | None) -> None:
        self._polls += 1
        if self._polls in self._portion and (x is not None or self._polls == self._portion[-1]):
            self.reports.put(Progress(self._polls, self._level, x))
            self._await_order()


class MipSolver:
    def __init__(self, model: Model) -> None:
        self._worker = _Worker(model)
        self._worker.start()
        self.polls = 0
        #: Ends the thread soon. Dropping this object does so too.
        self.dismiss = weakref.finalize(self, self._worker.dismiss)

    def advance(self, portion: range, stopping: Callable[[], bool]) -> Progress | None:
        """Run to the last of these polls, or to one of them that brings a solution. None if `stopping` comes first."""
        self._worker.orders.put(portion)
        while not stopping():
            try:
                report = self._worker.reports.get(timeout=_PATIENCE)
            except Empty:
                continue
            if isinstance(report, BaseException):
                raise report
            self.polls = report.polls
            return report
        return None

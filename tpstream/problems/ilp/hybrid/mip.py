"""HiGHS's own MIP solver, advanced in batches of callbacks.

The solver calls back at points that depend on the model alone, so the count of callbacks measures its work. It runs
on a thread that waits inside the callback between batches. Its state cannot be saved, but a new solver that is run
to the same count is in the same state.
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

_WAIT_SECONDS = 0.01


class Progress(NamedTuple):
    callbacks: int
    #: Infinite if HiGHS finds the model infeasible.
    dual_bound: float
    #: A solution that no earlier report has given, or at the end the best.
    x: Floats | None
    ended: bool = False


class _Worker(threading.Thread):
    def __init__(self, model: Model) -> None:
        super().__init__(name="tpstream-highs")
        #: Each is the callbacks of one batch.
        self.orders: SimpleQueue[range] = SimpleQueue()
        self.reports: SimpleQueue[Progress | BaseException] = SimpleQueue()
        self._matrices = model.trusted or model.matrices
        self._callbacks, self._batch, self._dual_bound = 0, range(0), -inf
        self._highs: Any = None
        self._dismissed = False

    def dismiss(self) -> None:
        self._dismissed = True
        self.orders.put(range(0))
        if highs := self._highs:  # presolve, LPs and heuristics do not call back, but they do watch the time limit
            highs.setOptionValue("time_limit", 0.0)

    def run(self) -> None:
        try:
            self.reports.put(self._solve())
        except BaseException as error:
            self.reports.put(error)

    def _solve(self) -> Progress:
        self._highs = highs = self._matrices.highs(True, mip_rel_gap=0.0, mip_abs_gap=0.0)
        highs.cbMipInterrupt.subscribe(self._on_interrupt_check)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._count(self._point(event.data_out.mip_solution)))
        self._await_order()
        if not self._dismissed:
            highs.run()
        highs.clearCallbacks()
        self._highs, status = None, highs.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            return Progress(
                self._callbacks, highs.getInfo().mip_dual_bound, self._point(highs.getSolution().col_value), True
            )
        return Progress(self._callbacks, inf if status == HighsModelStatus.kInfeasible else -inf, None, True)

    def _point(self, values: Any) -> Floats:
        return self._matrices.units * np.array(values, np.float64)

    def _await_order(self) -> None:
        while threading.main_thread().is_alive():  # the interpreter waits for this thread before it exits
            with suppress(Empty):
                self._batch = self.orders.get(timeout=10 * _WAIT_SECONDS)
                return
        self.dismiss()

    def _on_interrupt_check(self, event: Any) -> None:
        self._dual_bound = event.data_out.mip_dual_bound
        self._count(None)
        if self._dismissed:
            event.interrupt()

    def _count(self, x: Floats | None) -> None:
        self._callbacks += 1
        if self._callbacks in self._batch and (x is not None or self._callbacks == self._batch[-1]):
            self.reports.put(Progress(self._callbacks, self._dual_bound, x))
            self._await_order()


class MipSolver:
    def __init__(self, model: Model) -> None:
        self._worker = _Worker(model)
        self._worker.start()
        self.callbacks = 0
        #: Ends the thread soon. Dropping this object does so too.
        self.dismiss = weakref.finalize(self, self._worker.dismiss)

    def advance(self, batch: range, stopping: Callable[[], bool]) -> Progress | None:
        """Run to the end of the batch, or to a new solution within it. None if `stopping` comes first."""
        self._worker.orders.put(batch)
        while not stopping():
            try:
                report = self._worker.reports.get(timeout=_WAIT_SECONDS)
            except Empty:
                continue
            if isinstance(report, BaseException):
                raise report
            self.callbacks = report.callbacks
            return report
        return None

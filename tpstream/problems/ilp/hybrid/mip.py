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
from typing import NamedTuple

from highspy import HighsModelStatus

from ...highs import Solver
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
        self._callbacks = 0
        self._batch = range(0)
        self._dual_bound = -inf
        self._solver: Solver | None = None
        self._dismissed = False

    def dismiss(self) -> None:
        self._dismissed = True
        self.orders.put(range(0))
        if solver := self._solver:
            solver.hurry()

    def run(self) -> None:
        try:
            self.reports.put(self._solve())
        except BaseException as error:
            self.reports.put(error)

    def _solve(self) -> Progress:
        self._solver = solver = self._matrices.solver(True, mip_rel_gap=0.0, mip_abs_gap=0.0)
        self._await_order()
        if self._dismissed:
            return self._ended(-inf)
        claim, dual_bound = solver.solve_mip(self._goes_on, self._on_solution)
        self._solver = None
        if self._dismissed:  # whatever it says, it was cut short
            return self._ended(-inf)
        if dual_bound is not None and len(claim.x):
            return self._ended(dual_bound, self._matrices.units * claim.x)
        return self._ended(inf if claim.status == HighsModelStatus.kInfeasible else -inf)

    def _ended(self, dual_bound: float, x: Floats | None = None) -> Progress:
        return Progress(self._callbacks, dual_bound, x, ended=True)

    def _await_order(self) -> None:
        while threading.main_thread().is_alive():  # the interpreter waits for this thread before it exits
            with suppress(Empty):
                self._batch = self.orders.get(timeout=10 * _WAIT_SECONDS)
                return
        self.dismiss()

    def _goes_on(self, dual_bound: float) -> bool:
        self._dual_bound = dual_bound
        self._count(None)
        return not self._dismissed

    def _on_solution(self, x: Floats) -> None:
        self._count(self._matrices.units * x)

    def _count(self, x: Floats | None) -> None:
        """Count a callback. At a solution or the end of the batch, report and wait for the next order."""
        self._callbacks += 1
        if self._callbacks not in self._batch:  # an earlier solver has reported these
            return
        if x is not None or self._callbacks == self._batch[-1]:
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

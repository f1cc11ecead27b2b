"""The one place that makes and runs a HiGHS object, beside whatever else in the process uses HiGHS.

HiGHS reports a failure only by a returned status, and then goes on answering from its previous model and solution.
So every status is read here, and a run that failed has nothing to show.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import highspy
import numpy as np
from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus, HighsStatus
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[Any]
Option = bool | int | float | str
NOTHING: Array = np.empty(0)
#: HiGHS counts in 32 bits.
_MOST_ITERATIONS = 2**31 - 1
_STATUSES = np.array([HighsBasisStatus.kLower, HighsBasisStatus.kBasic, HighsBasisStatus.kUpper], object)
AT_LOWER, BASIC, AT_UPPER = range(3)


class Sparse(NamedTuple):
    """Rows of a matrix."""

    #: Where each row starts, and the last one ends.
    starts: Array
    columns: Array
    coefficients: Array

    def for_highs(self) -> tuple[Array, Array, Array]:
        return self.starts.astype(np.int32), self.columns.astype(np.int32), self.coefficients.astype(float)


class Claim(NamedTuple):
    """What a run says. A vector that it did not give is empty, and the defaults are those of a failure."""

    status: HighsModelStatus = HighsModelStatus.kSolveError
    iterations: int = 0
    x: Array = NOTHING
    duals: Array = NOTHING
    #: The dual ray of an infeasible LP, or the primal ray of an unbounded one.
    ray: Array = NOTHING


class Solver:
    """A silent minimisation on one thread."""

    def __init__(self, **options: Option) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        #: False once HiGHS has refused a change, and so holds another model than its caller thinks.
        self._is_intact = True
        self.set_options(output_flag=False, threads=1, **options)

    def set_options(self, **options: Option) -> None:
        for name, setting in options.items():
            if self._highs.setOptionValue(name, setting) == HighsStatus.kError:
                raise RuntimeError(f"HiGHS {self._highs.version()} does not take the option {name} = {setting!r}")

    def load(
        self, costs: Array, bounds: tuple[Array, Array], sides: tuple[Array, Array], rows: Sparse, integer: Array
    ) -> None:
        sizes = len(costs), len(sides[0]), len(rows.coefficients)
        matrix_format, sense, offset = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        arrays = costs, *bounds, *sides, *rows.for_highs(), integer.astype(np.int32)
        self._change(self._highs.passModel, *sizes, matrix_format, sense, offset, *arrays)

    def add_rows(self, lower: Array, upper: Array, rows: Sparse) -> None:
        sides = lower.astype(float), upper.astype(float)
        self._change(self._highs.addRows, len(lower), *sides, len(rows.columns), *rows.for_highs())

    def delete_rows(self, rows: Array) -> None:
        self._change(self._highs.deleteRows, len(rows), rows.astype(np.int32))

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._change(self._highs.changeRowBounds, row, lower, upper)

    def _change(self, call: Callable[..., HighsStatus], *arguments: Any) -> None:
        """A warning is no refusal. It tells of a coefficient that is dropped as too small, or of bounds that cross."""
        if self._is_intact and call(*arguments) == HighsStatus.kError:
            self._is_intact = False

    @property
    def entries(self) -> int:
        return int(self._highs.getNumNz())

    def forget(self) -> None:
        """Drop the basis, factors and random numbers of all earlier runs."""
        self._change(self._highs.clearSolver)

    def basis(self) -> HighsBasis:
        basis: HighsBasis = self._highs.getBasis()
        return basis

    def start_from(self, basis: HighsBasis) -> None:
        """If HiGHS refuses it, the next run starts from the slack basis. That costs only time."""
        if self._is_intact and self._highs.setBasis(basis) == HighsStatus.kError:
            self.forget()

    def basic_variables(self) -> Array | None:
        """The basic columns of the last run, and its basic rows as -1 - row. None if it left no basis."""
        if not self._is_intact or not self.entries:  # HiGHS solves those without factors, and then crashes here
            return None
        status, basic = self._highs.getBasicVariables()
        return basic if status == HighsStatus.kOk else None

    def solve_lp(self, iterations: int, stop_at: float, bounds: tuple[Array, Array] | None = None) -> Claim:
        """Go on from the present basis, under new bounds for all columns if given. It may stop past that objective."""
        self.set_options(simplex_iteration_limit=min(iterations, _MOST_ITERATIONS), objective_bound=stop_at)
        if bounds and self._is_intact:
            columns = np.arange(len(bounds[0]), dtype=np.int32)
            if self._highs.changeColsBounds(len(columns), columns, *bounds) == HighsStatus.kError:
                return self._failure()
        return _with_serial_scheduler(self._run)

    def solve_mip(
        self, goes_on: Callable[[float], bool], on_solution: Callable[[Array], object]
    ) -> tuple[Claim, float | None]:
        """The claim, and the dual bound at an optimum. `goes_on` is asked now and then, with the dual bound so far."""

        def poll(event: Any) -> None:
            if not goes_on(event.data_out.mip_dual_bound):
                event.interrupt()

        highs = self._highs
        highs.cbMipInterrupt.subscribe(poll)
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution, float)))
        try:
            claim = _with_serial_scheduler(lambda: self._run(wants_ray=False))
        finally:
            highs.clearCallbacks()
        dual_bound = highs.getInfo().mip_dual_bound if claim.status == HighsModelStatus.kOptimal else None
        return claim, dual_bound

    def hurry(self) -> None:
        """From any thread: end the run soon. Presolve and heuristics do not call back, but do watch the time limit."""
        self.set_options(time_limit=0.0)

    def _run(self, wants_ray: bool = True) -> Claim:
        highs = self._highs
        if not self._is_intact or highs.run() == HighsStatus.kError:
            return self._failure()
        status, solution = highs.getModelStatus(), highs.getSolution()
        is_counted, iterations = highs.getInfoValue("simplex_iteration_count")
        return Claim(
            status=status,
            iterations=max(iterations, 0) if is_counted == HighsStatus.kOk else 0,  # or else it is uninitialised
            x=np.array(solution.col_value, float) if solution.value_valid else NOTHING,
            duals=np.array(solution.row_dual, float) if solution.dual_valid else NOTHING,
            ray=self._ray(status) if wants_ray else NOTHING,
        )

    def _failure(self) -> Claim:
        self.forget()
        return Claim()

    def _ray(self, status: HighsModelStatus) -> Array:
        """The ray that the run found, if any. Asked for another, HiGHS solves a further LP while it holds the GIL."""
        highs = self._highs
        if status == HighsModelStatus.kInfeasible:
            exists, fetch = highs.getDualRayExist, highs.getDualRay
        elif status == HighsModelStatus.kUnbounded:
            exists, fetch = highs.getPrimalRayExist, highs.getPrimalRay
        else:
            return NOTHING
        if not highs.getNumRow() or exists() != (HighsStatus.kOk, True):  # with no rows, that flag is uninitialised
            return NOTHING
        fetched, is_found, ray = fetch()
        return np.array(ray, float) if fetched != HighsStatus.kError and is_found else NOTHING


def basis_of(columns: Array, rows: Array) -> HighsBasis:
    """A basis in HiGHS's form, from AT_LOWER, BASIC or AT_UPPER for each column and row."""
    basis = HighsBasis()
    basis.col_status, basis.row_status = _STATUSES[columns].tolist(), _STATUSES[rows].tolist()
    basis.valid, basis.alien = True, False
    return basis


def _with_serial_scheduler(call: Callable[[], T]) -> T:
    """Make the call under a one-thread scheduler, and leave the calling thread's scheduler as it was.

    A thread's first run gives it a scheduler for that run's number of threads, and any later run there that asks for
    another number fails. Other threads have schedulers of their own.
    """
    threads = highspy.Highs.getThreadSchedulerNumThreads()
    if threads == 1:
        return call()
    if threads > 1:
        with ThreadPoolExecutor(1, "tpstream-highs") as elsewhere:
            return elsewhere.submit(lambda: _with_serial_scheduler(call)).result()
    try:
        return call()
    finally:
        highspy.Highs.resetThreadScheduler(True)  # there was none, so this one is ours

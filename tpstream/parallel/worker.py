"""A worker: an engine of its own, which searches below the nodes of one loan at a time."""

import time
from collections.abc import Callable
from math import inf

from ..engine import make_engine
from ..engine.saved_workspace import restore_workspace
from ..family import Family
from ..problem import Value
from ..usercode.content import Seen
from ..values.codec import Decoder, encode
from .loans import Loan, Receipt, Setup

_FIRST_NUMBER = 1 << 50  # above every coordinator's number, and still exact as a float
_ADDRESS_SPACE = 1 << 30
_GROWTH_BYTES = 4 << 20
_MOST_ENTRIES = 1 << 20
_SLICES_PER_LOAN = 10
_SEARCH_TO_LOOK_RATIO = 50


class Worker:
    """With `keeps_table`, the dominance table outlives a loan. That is sound only if no receipt can be lost."""

    def __init__(self, setup: Setup, keeps_table: bool, mappable: float = inf) -> None:
        self.engine = make_engine(setup.problem, setup.rules, int(min(mappable, _ADDRESS_SPACE)))
        self._setup = setup
        self._keeps_table = keeps_table
        self._mappable = mappable
        self._decoder = Decoder(type(setup.problem).__module__)
        restore_workspace(self.engine.context, *self._decoder.values(setup.workspace))
        self.engine.become_worker()
        self.engine.tally.generated = _FIRST_NUMBER
        self._slice_steps = 1
        self._next_look = 0.0
        watches_workspace = not (keeps_table or isinstance(setup.problem, Family))
        self._first_workspace = self.engine.watch.content_of(self.engine.workspace) if watches_workspace else None

    def without_memory(self, fresh_setup: Callable[[], Setup]) -> "Worker":
        """This worker, or a new one if the user's rules may remember a loan. Its receipt may have been lost."""
        watch, first = self.engine.watch, self._first_workspace
        watch.check()
        if watch.written:
            return Worker(fresh_setup(), self._keeps_table, self._mappable)
        if first and (first.seen is not Seen.WHOLE or first != watch.content_of(self.engine.workspace)):
            return Worker(self._setup, self._keeps_table, self._mappable)
        return self

    def serve(self, message: bytes, least_cost: Callable[[], Value] = lambda: inf) -> bytes:
        """`least_cost` is that of the coordinator's incumbent, where it can be seen from here."""
        (loan,) = self._decoder.values(message)
        engine, tally = self.engine, self.engine.tally
        first_new, first_step = tally.generated, tally.steps
        try:
            self._borrow(loan)
            self._search(loan, least_cost)
        except BaseException:
            engine.store.clear()
            raise
        found = [*engine.incumbents.optima.values()] or [last.solution for last in engine.improvements[-1:]]
        receipt = Receipt(
            nodes=engine.store.take(tally.active, 1)[0].items if tally.active else [],
            first_new=first_new,
            generated=tally.generated - first_new,
            deepest=tally.deepest,
            steps=tally.steps - first_step,
            records=[list(step) for step in engine.tree.take_steps()],
            found=found,
            guarantee=engine.incumbents.guarantee,
            notes=engine.incumbents.notes,
            written=self._written(),
        )
        return encode(receipt)

    def _written(self) -> list[str]:
        """Looking at the rules' variables may take long, so it is not done after every loan."""
        if (began := time.monotonic()) >= self._next_look:
            self.engine.watch.check()
            self._next_look = began + _SEARCH_TO_LOOK_RATIO * (time.monotonic() - began)
        return sorted(self.engine.watch.written)

    def _borrow(self, loan: Loan) -> None:
        engine, tally, incumbents = self.engine, self.engine.tally, self.engine.incumbents
        if not self._keeps_table or engine.store.table.size > _MOST_ENTRIES:
            engine.store.clear()
        if loan.best and incumbents.sign * loan.best.value < incumbents.cost:
            engine.incumbents.offer(loan.best)
        engine.incumbents.update([], loan.guarantee)
        engine.improvements.clear()
        incumbents.optima.clear()
        tally.deepest = max(tally.deepest, loan.deepest)
        tally.diving = loan.diving
        # Lent nodes skip the dominance test: the coordinator may have dropped, in their favour, one that we know.
        tally.borrowing = True
        engine.store.admit(loan.nodes)
        tally.borrowing = False

    def _search(self, loan: Loan, least_cost: Callable[[], Value]) -> None:
        """Ends early with many new nodes, or to pass on or fetch a better solution."""
        engine, tally = self.engine, self.engine.tally
        last = tally.steps + loan.steps
        until = time.monotonic() + loan.seconds
        most_active = tally.active + engine.store.nodes_in(_GROWTH_BYTES)
        while tally.steps < last and 0 < tally.active <= most_active:
            if engine.improvements or any(engine.signal):
                break
            began, first = time.monotonic(), tally.steps
            fits = engine.advance(min(self._slice_steps, last - first), loan.record, _GROWTH_BYTES)
            is_stuck = not fits and tally.steps == first
            if is_stuck and not engine.advance(1, loan.record, _ADDRESS_SPACE):
                if tally.steps == last - loan.steps and not self._keeps_table:  # it would never get further
                    raise MemoryError("a worker has no room for one step: use fewer workers, or allow more memory")
                self._keeps_table = False
                break
            ended = time.monotonic()
            if ended - began < loan.seconds / _SLICES_PER_LOAN:
                self._slice_steps = max(self._slice_steps, 2 * (tally.steps - first))
            else:
                self._slice_steps = (self._slice_steps + 1) // 2
            if ended >= until or not fits or least_cost() < engine.incumbents.cost:
                break

"""The coordinator owns the active set. A lent node stays in its store, and in every snapshot, until its receipt."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import partial
from itertools import count
from math import inf
from operator import attrgetter
from queue import Empty, SimpleQueue
from typing import Any, Protocol, runtime_checkable

from ..engine.control import Engine
from ..engine.store import Batch
from ..engine.tally import NEVER
from ..engine.tree import MOST_RECORDS
from ..events import Step
from ..system.log import logger
from ..values.codec import Decoder, encode
from .loans import Loan, Receipt
from .pools import Pool

_LEAST_NODES, _MOST_NODES, _MOST_BYTES = 8, 4096, 2 << 20
_WAIT_SECONDS, _RECALL_SECONDS = 0.01, 0.05
_LOANS_PER_WORKER = 2  # the second waits its turn, so that no worker waits for the coordinator
_RAMP_UP_DIVISOR = 10  # loans are so much shorter while there are too few nodes for all workers
_AMPLE_NODES_PER_LOAN = 4
_MOST_LOSSES = 5
_NEW_NODES_PER_SLICE = 1000
#: The rules that finish one range of the objective before they begin the next.
_KEEP_RANGES = ("depth", "best")


@runtime_checkable
class Ranged(Protocol):
    """A built-in search whose root is split into ranges of the objective. A node's bound is its range's."""

    def count_lent_steps(self, workspace: Any, steps: int) -> None:
        """The coordinator splits off each range, and sizes it by the work that the earlier ones took."""


class Coordinator:
    def __init__(self, engine: Engine, pool: Pool, time_left: Callable[[], float]) -> None:
        self._engine = engine
        self._pool = pool
        self._time_left = time_left
        self._decoder = Decoder(type(engine.problem).__module__)
        self._returned: SimpleQueue[tuple[int, Future[bytes]]] = SimpleQueue()
        self._numbers = count()
        #: The steps that each loan may take.
        self._allowed: dict[int, int] = {}
        self._records: list[Step] = []
        self._loan_size = _LEAST_NODES
        #: The loans that were lost since the last receipt.
        self._losses = 0
        self._is_waiting_for_workers = False
        problem = engine.problem
        self._ranged = problem if isinstance(problem, Ranged) and engine.rules.select in _KEEP_RANGES else None
        #: As many as the pool had at the last loan.
        self.workers = 0

    def advance(self, step_limit: float, record: bool, headroom: int) -> bool:
        """Like `Engine.advance`, until a pause. It returns sooner to deliver steps, or to have memory checked."""
        engine, tally = self._engine, self._engine.tally
        most_active = engine.active + _NEW_NODES_PER_SLICE
        while tally.steps < step_limit and not any(engine.signal) and not engine.outcome():
            if self._records or engine.active > most_active:
                break
            if not engine.store.lent and tally.active < 2:  # nothing to share
                try:
                    if not engine.advance(1, record, headroom):
                        return False
                finally:
                    self._records += engine.tree.take_steps()
                continue
            self._lend(step_limit, record)
            overdue = engine.all_steps - engine.heuristic.next_portion
            turn_due = engine.selection.is_due
            if overdue >= 0:
                engine.improve()
                engine.heuristic.next_portion -= overdue  # steps return in batches; keep the heuristic's rate
            elif turn_due and not engine.give_selection_a_turn(headroom):
                return False
            self._collect(0 if overdue >= 0 or turn_due else _WAIT_SECONDS)
        if engine.outcome():
            engine.selection.settle()
        return True

    def take_steps(self) -> list[Step]:
        records, self._records = self._records, []
        return records

    def _lend(self, step_limit: float, record: bool) -> None:
        """Bring the loans that are out up to the workers' number, within the steps that the budget has left."""
        engine, tally = self._engine, self._engine.tally
        self._count_workers()
        spare_steps = step_limit - tally.steps - sum(self._allowed.values()) if step_limit < inf else NEVER
        loans = int(min(_LOANS_PER_WORKER * self.workers - len(engine.store.lent), spare_steps))
        if loans <= 0 or not tally.active or not self._pool.ready():
            return
        seconds = self._seconds_for(loans)
        steps = int(min(spare_steps // loans, MOST_RECORDS if record else inf))
        size = min(self._loan_size, steps, engine.store.nodes_in(_MOST_BYTES))
        deal = self._from_lowest_range if self._ranged else engine.store.take
        batches = {next(self._numbers): batch for batch in deal(min(tally.active, loans * size), loans)}
        engine.store.lent |= batches
        for number, batch in batches.items():
            self._allowed[number] = steps
            guarantee, diving = engine.incumbents.guarantee, bool(tally.diving)
            loan = Loan(batch.items, tally.deepest, engine.best, guarantee, steps, seconds, record, diving)
            self._pool.submit(encode(loan)).add_done_callback(partial(self._on_return, number))

    def _on_return(self, number: int, future: Future[bytes]) -> None:
        """On one of the pool's threads."""
        self._returned.put((number, future))

    def _count_workers(self) -> None:
        self.workers = self._pool.size()
        if not self.workers and not self._is_waiting_for_workers:
            logger().warning("the cluster has no workers: waiting for one to join")
        self._is_waiting_for_workers = not self.workers

    def _seconds_for(self, loans: int) -> float:
        seconds = self._pool.seconds
        if self._engine.tally.active < _AMPLE_NODES_PER_LOAN * loans:
            seconds /= _RAMP_UP_DIVISOR
        return min(seconds, self._time_left() / 2)

    def _from_lowest_range(self, count: int, batches: int) -> list[Batch]:
        """As `NodeStore.take`. A higher range would repeat the lower ones' work, and its progress raises no bound."""
        engine = self._engine
        least = engine.store.least_bound()
        if any(batch.bound < least for batch in engine.store.lent.values()):
            return []
        nodes = engine.store.take(engine.tally.active, engine.tally.active)
        nodes.sort(key=attrgetter("bound"))
        count = min(count, sum(node.bound == least for node in nodes))
        engine.store.admit(item for node in nodes[count:] for item in node.items)
        hands = (nodes[first:count:batches] for first in range(min(batches, count)))
        return [Batch([item for node in hand for item in node.items], len(hand), least) for hand in hands]

    def _collect(self, seconds: float) -> None:
        with suppress(Empty):
            self._settle(*self._returned.get(timeout=seconds))
            while not self._returned.empty():
                self._settle(*self._returned.get())

    def _settle(self, number: int, future: Future[bytes]) -> None:
        engine = self._engine
        del self._allowed[number]
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None:
            self._losses = 0
            self._accept(number, *self._decoder.values(future.result()))
        elif isinstance(error, self._pool.losses):
            engine.store.admit(engine.store.lent[number].items)
            del engine.store.lent[number]
            self._losses += 1
            if self._losses > _MOST_LOSSES * max(self._pool.size(), 1):
                raise ChildProcessError(f"workers keep dying: {error}")
        else:
            raise self._pool.explain(error)

    def _accept(self, number: int, receipt: Receipt) -> None:
        """The loan is removed last, so that an error here repeats work and loses none."""
        engine, tally, incumbents = self._engine, self._engine.tally, self._engine.incumbents
        candidates = list(filter(None, map(incumbents.vet, receipt.found)))
        incumbents.add_notes(receipt.notes)
        engine.watch.written.update(receipt.written)
        first_step = tally.steps
        shift = tally.generated - receipt.first_new
        tally.generated += receipt.generated
        tally.deepest = max(tally.deepest, receipt.deepest)
        engine.store.admit(receipt.nodes, receipt.first_new, shift)
        tally.steps += receipt.steps
        size = engine.store.lent.pop(number).size
        if self._ranged:
            self._ranged.count_lent_steps(engine.workspace, receipt.steps)
        engine.incumbents.update(candidates, receipt.guarantee)
        # About as many nodes as a worker gets through, so that the order of selection roughly holds.
        got_through = receipt.steps if receipt.nodes else 2 * size
        self._loan_size = min(max(got_through, _LEAST_NODES), _MOST_NODES)
        self._record(receipt, first_step, shift)

    def _record(self, receipt: Receipt, first_step: int, shift: int) -> None:
        """A worker's steps, with the numbers that they and their nodes have here."""
        incumbents = self._engine.incumbents
        active, objective = self._engine.active, incumbents.shown(incumbents.cost)

        def renumbered(node: int | None) -> int | None:
            return node + shift if node is not None and node >= receipt.first_new else node

        for index, (_, node, parent, *rest, _, _) in enumerate(receipt.records, first_step):
            self._records.append(Step._make([index, renumbered(node), renumbered(parent), *rest, active, objective]))

    def close(self) -> None:
        """Take what comes back at once. The other loans are in the snapshot, and are searched again."""
        self._pool.recall()
        until = time.monotonic() + _RECALL_SECONDS
        try:
            with suppress(Exception):  # a failed loan stays lent, and the run is ending anyway
                while self._allowed and (left := until - time.monotonic()) > 0:
                    self._collect(left)
        finally:
            self._pool.close()

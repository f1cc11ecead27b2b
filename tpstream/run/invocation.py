"""One invocation of a search, without the event loop: opening, slices within the budget, saving and closing.

`open`, `turn`, `save_if_due` and `close` run one at a time on the engine's thread. The rest is safe from any thread.
"""

from collections import deque
from dataclasses import replace
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, Any

from ..budget import Budget
from ..engine import make_engine
from ..engine.base import ABORT, MOST_RECORDS, PAUSE, Engine
from ..errors import Abandoned, InputError, ProblemError
from ..events import Result
from ..problem import BaseProblem
from ..snapshot import contents, identity
from ..snapshot.frames import SIGNATURE
from ..snapshot.schedule import SaveSchedule
from ..snapshot.store import Store
from ..system.clock import now
from ..system.log import logger
from ..system.memory import Memory, amount
from ..values.codec import Decoder, encode, encode_strictly
from .backlog import Backlog
from .options import DefaultPath, Options
from .report import Report

if TYPE_CHECKING:
    from ..parallel.coordinator import Coordinator

_LEAST_SEARCH = 0.1  # so that a run whose start-up ate its time still gets somewhere
_EXIT_SECONDS_PER_BYTE = 4e-11
_PROBED_STEPS = 1000


class Run:
    def __init__(self, problem: BaseProblem, options: Options) -> None:
        self.problem = problem.for_all_optima() if options.all_optima else problem
        self.options, self.budget = options, options.budget or Budget()
        self.memory = Memory(None if self.budget.memory is None else int(self.budget.memory))
        self.report = Report(self.memory, problem.sense)
        self.pending = Backlog()
        #: The index of the first step past the budget.
        self.step_limit: float = inf
        #: Why the run must stop at once, if it must.
        self.halted: str | None = None
        self.schedule = SaveSchedule(options.interval(), self.budget.time is not None, self.memory.resident())
        self._deadline = now() + float(inf if self.budget.time is None else self.budget.time)
        self._closing_seconds = 0.0
        self._engine: Engine | None = None
        self._store: Store | None = None
        self._coordinator: Coordinator | None = None
        self._stride = 1

    def time_left(self) -> float:
        return self._deadline - now() - self._closing_seconds

    def halt(self, reason: str) -> None:
        self.halted = self.halted or reason
        self.pause()

    def needs_attention(self) -> bool:
        """Whether the slice in hand should end early."""
        return bool(self.schedule.requested or self.time_left() <= 0 or self.memory.headroom() <= 0)

    def pause(self) -> None:
        """End the slice in hand after this step, or sooner if the run must stop."""
        if self._engine:
            if self.time_left() <= 0:
                self.halted = self.halted or "time"
            elif self.memory.headroom(diving=True) <= 0:  # one long step can take much
                self.halted = self.halted or "memory"
            self._engine.signal[:] = True, self.halted is not None

    def open(self) -> None:
        options, saved = self.options, None
        if options.checkpoint is not None:
            self._store = Store(options.checkpoint)
            saved = self._saved_header(self._store)
        rules = options.rules(self.problem, saved["options"] if saved else {})
        if self._store:
            self._identity = identity.identify(self.problem, rules)
            if saved:
                with contents.reading(self._store.name):
                    identity.require_same(saved, self._identity)
                self.report.resume_from(Result(**saved["result"] | {"stop": None}, checkpoint=self._store.name))
        engine = make_engine(self.problem, rules, self.memory.mappable)
        self.memory.require_start()
        self.schedule = SaveSchedule(options.interval(), self.budget.time is not None, self.memory.resident())
        self._deadline = max(self._deadline, now() + min(_LEAST_SEARCH, float(self.budget.time or 0)))
        try:
            self._load(engine) if saved else engine.start()
        except Abandoned:
            self.report.announce("started")
            return
        if options.incumbent is not None:
            try:
                engine.offer(options.incumbent)
            except ProblemError as error:
                raise InputError(f"the initial incumbent is refused: {error}") from None
        self._probe(engine)
        if options.workers > 1 or options.cluster is not None:
            from ..parallel import coordinate

            self._coordinator = coordinate(
                engine, options.workers, options.cluster, self.memory, lambda: 0 if self.halted else self.time_left()
            )
        self._engine = engine
        self.report.refresh(engine, exact=True)
        self.report.announce("started")
        self.report.catch_up(engine)

    def _saved_header(self, store: Store) -> dict[str, Any] | None:
        if not store.path.exists():
            return None
        if not self.options.fresh:
            return contents.browse(store.name, home=type(self.problem).__module__, thorough=False)[0]
        with contents.reading(store.name) as file:
            if file.read(len(SIGNATURE)) != SIGNATURE:
                raise InputError("it is not a tpstream snapshot, so it will not be overwritten")
        return None

    def _load(self, engine: Engine) -> None:
        def between_frames() -> None:
            if self.halted or self.time_left() <= 0:
                self.halt("time")
                raise Abandoned
            if self.memory.resident() > self.memory.limit:
                raise MemoryError

        assert self._store
        began = now()
        try:
            extras = contents.restore(self._store.name, engine, between_frames)
        except MemoryError:
            raise InputError(
                f"{self._store.name} does not fit in the memory limit of {amount(self.memory.limit)}"
            ) from None
        self.report.history = extras.history
        self.pending.extend(extras.undelivered)
        self.schedule.note(now() - began, _items(engine), self.memory.resident())

    def _probe(self, engine: Engine) -> None:
        """Find out now, not at the first save, if states or solutions cannot be saved."""
        if self._store:
            nodes = list(islice(engine.nodes(), 16 if engine.tally.steps <= _PROBED_STEPS else 0))
            try:
                deque(Decoder(type(self.problem).__module__).values(encode_strictly(nodes) + encode(engine.best)), 0)
            except InputError as error:
                raise InputError(
                    f"a state or solution of {type(self.problem).__name__} is unfit for a snapshot: {error}"
                ) from None

    def begin(self, record: bool) -> None:
        """The step budget counts from the first step that this invocation delivers."""
        if not record:
            self.pending.clear()
        if self.budget.steps is not None:
            self.step_limit = self.report.result.steps - len(self.pending) + self.budget.steps

    def stop_reason(self) -> str | None:
        """Only between turns."""
        engine = self._engine
        if engine is None:
            return self.halted
        if not self.pending and (outcome := engine.outcome()):
            return outcome
        if (next(iter(self.pending)).index if self.pending else engine.tally.steps) >= self.step_limit:
            return "steps"
        return self.halted or ("time" if self.time_left() <= 0 else None)

    def turn(self, record: bool) -> None:
        """A slice, unless steps are still waiting for the caller, and then whatever has fallen due."""
        engine = self._engine
        assert engine
        if not self.pending:
            try:
                self._slice(engine, record)
            finally:
                self.pending.extend((self._coordinator or engine).take_steps())
        self.report.catch_up(engine)
        if not self.stop_reason():
            self.save_if_due()

    def _slice(self, engine: Engine, record: bool) -> None:
        first, headroom = engine.tally.steps, self.memory.headroom(engine.tally.diving)
        steps = int(min(self._stride, self.step_limit - first, MOST_RECORDS if record else inf))
        engine.signal[PAUSE] = False
        engine.signal[ABORT] |= self.halted is not None
        fits = True
        try:
            if self._coordinator:
                fits = self._coordinator.advance(self.step_limit, record, headroom)
            else:
                fits = engine.advance(steps, record, headroom)
        except Abandoned:
            pass
        except MemoryError:
            self.halt("memory")
            raise
        if first <= _PROBED_STEPS or engine.improvements:
            self._probe(engine)
        taken, left = engine.tally.steps - first, self.memory.headroom(engine.tally.diving)
        # Lengthen slices by degrees, and so that the next cannot take more than half of the memory that is left.
        self._stride = max(1, min(4 * taken, taken * left // (2 * max(headroom - left, 1))))
        if left <= 0 or (not fits and not taken):
            self._at_memory_limit(engine)

    def _at_memory_limit(self, engine: Engine) -> None:
        if self.options.on_memory == "dive" and not engine.tally.diving:
            engine.tally.diving = True
            logger().warning("near the memory limit: going on depth-first", limit=amount(self.memory.limit))
        else:
            self.halt("memory")

    def save_if_due(self) -> None:
        if engine := self._engine:
            resident, saving = self.memory.resident(), self.schedule.expected(_items(engine))
            # A save that would leave no time for the last one is left to that.
            if self._store and self.schedule.due(_items(engine), resident) and self.time_left() > saving:
                self._save(engine, self._store)
            self._closing_seconds = self.schedule.expected(_items(engine)) + resident * _EXIT_SECONDS_PER_BYTE

    def _save(self, engine: Engine, store: Store) -> None:
        began, report, self.schedule.requested = now(), self.report, False
        report.refresh(engine, exact=True)
        report.record(report.result)
        extras = contents.Extras(identity.instance_fields(self.problem), report.history, list(self.pending))
        try:
            with store.replacing() as file:
                contents.write(file, self._identity, report.result, engine, extras)
        except OSError as error:
            outcome = "the earlier snapshot is kept" if report.result.checkpoint else "there is no snapshot yet"
            logger().warning(f"cannot save to {store.name}: {error.strerror}; {outcome}")
        else:
            report.result = replace(report.result, checkpoint=store.name)
            report.events.append(report.event("checkpoint", elapsed=report.result.elapsed))
        self.schedule.note(now() - began, _items(engine), self.memory.resident())

    def close(self, stop: str) -> None:
        engine, store, report = self._engine, self._store, self.report
        report.result = replace(report.result, stop=stop)
        try:
            if self._coordinator:
                self._coordinator.close()
                self.pending.extend(self._coordinator.take_steps())
            if engine:
                report.catch_up(engine)
                unasked = stop == "complete" and isinstance(self.options.checkpoint, DefaultPath)
                if store and (not unasked or store.path.exists()):
                    self._save(engine, store)
                else:
                    report.refresh(engine, exact=True)
        finally:
            if store:
                store.close()


def _items(engine: Engine) -> int:
    return engine.active + engine.table_size + len(engine.incumbents.optima)

"""One invocation of a search, without the event loop: opening, slices of steps, and closing.

`open`, `turn`, `save_if_due` and `close` run one at a time on the engine's thread. The rest is safe from any thread.
"""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any, cast

from ..budget import Budget
from ..engine import make_engine
from ..engine.context import ABORT, PAUSE
from ..engine.control import Engine
from ..engine.tree import MOST_RECORDS
from ..errors import Abandoned, InputError, ProblemError
from ..events import Result, Stop
from ..family import Family
from ..problem import BaseProblem, Solution, defines
from ..snapshot.identity import identify_problem
from ..snapshot.schedule import SaveSchedule
from ..snapshot.store import Store
from ..system.clock import COMPILING
from ..system.garbage import Collector
from ..system.log import logger
from ..system.memory import amount
from ..values.codec import encode
from .backlog import Backlog
from .disclosure import Disclosure
from .limits import Limits
from .opening import Opening
from .options import Options
from .report import Report
from .saver import PROBED_STEPS, Saver
from .solutions import require_evaluated, trusted, verified

if TYPE_CHECKING:
    from ..parallel.coordinator import Coordinator

_SLICE_GROWTH = 4


class Run:
    def __init__(self, problem: BaseProblem, options: Options) -> None:
        self.problem = problem.for_all_optima() if options.all_optima else problem
        self.options = options
        self.limits = Limits(options.budget or Budget(), has_workers=options.workers > 1)
        self.report = Report(self.limits.memory, problem)
        self.report.forecast.workers = options.workers
        self.pending = Backlog()
        self.schedule = SaveSchedule(options.interval(), self.limits.budget.time is not None)
        self._engine: Engine | None = None
        self._opening: Opening | None = None
        self._saver: Saver | None = None
        self._coordinator: Coordinator | None = None
        self._offers: deque[Solution] = deque()
        self._slice_steps = 1

    def offer(self, given: Any) -> None:
        """Whatever is wrong with it is raised here, to the caller, and so cannot end the run."""
        solution = self._checked(given)
        if self.options.checkpoint is not None:
            encode(solution.x)
        self._offers.append(solution)

    def _checked(self, given: Any) -> Solution:
        if isinstance(given, Result) and given.solution is not None and not defines(self.problem, "evaluate"):
            return trusted(self.problem, self._identity, given, self.options.accept_changed_code)
        return verified(self.problem, given)

    @cached_property
    def _identity(self) -> dict[str, Any] | None:
        """It vouches for the results of a problem that cannot evaluate them. A run without a checkpoint needs none."""
        with suppress(Exception):
            return None if defines(self.problem, "evaluate") else identify_problem(self.problem)
        return None

    def _take_offers(self, engine: Engine) -> None:
        while self._offers and engine.active:
            engine.incumbents.offer(self._offers.popleft())

    def halt(self, reason: Stop) -> None:
        self.limits.halted = self.limits.halted or reason
        self.pause()

    def should_pause(self) -> bool:
        return self.schedule.requested or self.limits.time_left() <= 0 or self.limits.memory.headroom() <= 0

    def pause(self) -> None:
        """End the current slice after this step, or sooner if the run must stop."""
        if engine := self._engine:
            self.limits.halt_if_exceeded()
            must_abort = self.limits.halted is not None
            engine.signal[:] = True, must_abort  # PAUSE and ABORT, at one stroke

    def open(self) -> None:
        """If there is a solution to show and kernels to compile, they are left to the first turn."""
        options, limits, report = self.options, self.limits, self.report
        self._collector = Collector()
        report.identity = self._identity
        if options.checkpoint is not None:
            self._saver = Saver(Store(options.checkpoint), self.schedule, limits, report, self.pending)
            self.problem = self._saver.problem_to_resume(self.problem, options.fresh)
        limits.require_room(self.problem, options)
        if self._saver:
            self._rules = self._saver.open(self.problem, options)
        else:
            self._rules = options.rules(self.problem, saved={})
        with suppress(Abandoned):
            self._opening = self._make_opening()
            self._start(may_compile=self._opening is None)
        engine = self._engine or self._opening
        if engine:
            report.refresh(engine, exact=True)
        report.announce("started")
        if engine:
            report.catch_up(engine)

    def _make_opening(self) -> Opening | None:
        """None if there is nothing to show before the kernels are compiled, or the snapshot is past that stage."""
        problem, saver, resumed = self.problem, self._saver, self.report.resumed
        if saver and resumed and not saver.holds_opening:
            return None
        first = problem.solution_before_compiling()
        if first is None and not resumed:
            return None
        opening = Opening(problem, self._rules)
        if saver and resumed:
            saver.load(opening)
        else:
            opening.start()
        self._offer_incumbent(opening, self.options.incumbent)
        if first is not None:
            opening.incumbents.offer(first)
        return opening

    def _start(self, may_compile: bool) -> None:
        options, limits = self.options, self.limits
        with COMPILING.until(lambda: limits.halted or not may_compile):
            engine = make_engine(self.problem, self._rules, limits.memory.mappable)
        limits.memory.start(options.checkpoint)
        limits.allow_least_search()
        self.schedule.start(limits.memory.resident())
        is_loaded = self.report.resumed and not self._opening
        if self._saver and is_loaded:
            self._saver.load(engine)
        else:
            engine.start()
        if self._opening:
            self._opening.hand_over(engine)
        else:
            self._offer_incumbent(engine, options.incumbent)
        if isinstance(self.problem, Family):
            engine.incumbents.add_notes(self.problem.left_out())
        if self._saver:
            self._saver.probe(engine)
        engine.watch.look_for_inherited()
        has_workers = options.workers > 1 or options.cluster is not None
        self._disclosure = Disclosure(resumed=is_loaded and engine.active > 0, has_workers=has_workers)
        self._disclosure.update(engine)
        if has_workers:
            from ..parallel import coordinate

            self._coordinator = coordinate(engine, options.workers, options.cluster, limits.memory, limits.time_to_wait)
        self._engine = engine
        self._update_forecast(engine)

    def _compile(self) -> None:
        with suppress(Abandoned):
            self._start(may_compile=True)
        if self._engine:
            self.report.refresh(self._engine, exact=True)
            self.report.catch_up(self._engine)

    def _offer_incumbent(self, engine: Engine, given: Solution | Result | None) -> None:
        try:
            if isinstance(given, Result):  # its data may have changed since
                given = None if given.solution is None else self._checked(given)
            elif given is not None:
                require_evaluated(self.problem, given)
            if given is not None:
                engine.incumbents.offer(given)
        except (InputError, ProblemError) as error:
            raise InputError(f"the initial incumbent is refused: {error}") from None

    def begin(self, record: bool) -> None:
        """The step budget counts from the first step that this invocation delivers."""
        if not record:
            self.pending.clear()
        self.limits.count_steps_from(self.report.result.steps - len(self.pending))

    def stop_reason(self) -> Stop | None:
        """Only between turns."""
        if self._engine is None:
            return self.limits.halted
        if self.pending:
            return self.limits.reached(self.pending.next_index)
        return cast(Stop | None, self._engine.outcome()) or self.limits.reached(self._engine.tally.steps)

    def turn(self, record: bool) -> None:
        """Run a slice, unless steps are still waiting for the caller. Then report, and save if that is due."""
        engine = self._engine
        if engine is None:
            return self._compile()
        self._take_offers(engine)
        if not self.pending:
            try:
                self._slice(engine, record)
            finally:
                self.pending.extend((self._coordinator or engine.tree).take_steps())
        self._disclosure.update(engine)
        self._update_forecast(engine)
        self.report.catch_up(engine)
        if not self.stop_reason():
            self.save_if_due()

    def _update_forecast(self, engine: Engine) -> None:
        forecast = self.report.forecast
        if self._coordinator and self._coordinator.workers:
            forecast.workers = self._coordinator.workers
        forecast.observe(engine, self.limits.time_to_wait())

    def _slice(self, engine: Engine, record: bool) -> None:
        memory, tally = self.limits.memory, engine.tally
        first = tally.steps
        headroom = memory.headroom(tally.diving)
        fits = self._advance(engine, record, headroom)
        if self._saver and (first <= PROBED_STEPS or engine.improvements):
            self._saver.probe(engine)
        taken = tally.steps - first
        left = memory.headroom(tally.diving)
        # Lengthen slices by degrees, and so that the next cannot take more than half of the memory that is left.
        used = max(headroom - left, 1)
        steps_in_half = taken * left // (2 * used)
        self._slice_steps = max(1, min(_SLICE_GROWTH * taken, steps_in_half))
        if left <= 0 or (not fits and not taken):
            self._at_memory_limit(engine)

    def _advance(self, engine: Engine, record: bool, headroom: int) -> bool:
        """False if `headroom` bytes did not hold the next step."""
        step_limit = self.limits.step_limit
        engine.signal[PAUSE] = False
        engine.signal[ABORT] |= self.limits.halted is not None
        try:
            if self._coordinator:
                return self._coordinator.advance(step_limit, record, headroom)
            steps = min(self._slice_steps, step_limit - engine.tally.steps, MOST_RECORDS if record else inf)
            return engine.advance(int(steps), record, headroom)
        except Abandoned:
            return True
        except MemoryError:
            self.halt("memory")
            raise

    def _at_memory_limit(self, engine: Engine) -> None:
        may_dive = self.options.on_memory == "dive" or engine.selection.dives_at_memory_limit
        if may_dive and not engine.tally.diving:
            engine.tally.diving = True
            logger().warning("near the memory limit: going on depth-first", limit=amount(self.limits.memory.limit))
        else:
            self.halt("memory")

    def save_if_due(self) -> None:
        if self._engine:
            saving = self._saver.save_if_due(self._engine) if self._saver else 0.0
            looking = 2 * self._engine.watch.seconds  # before the last bound, and for what the rules leave behind
            self.limits.set_aside(saving + looking + self.report.survey_seconds(self._engine))

    def close(self, stop: Stop) -> None:
        engine, saver, report = self._engine or self._opening, self._saver, self.report
        report.result = replace(report.result, stop=stop)
        try:
            if self._coordinator:
                self._coordinator.close()
                self.pending.extend(self._coordinator.take_steps())
            if engine:
                self._conclude(engine, stop)
        finally:
            self._engine = self._coordinator = None
            if saver:
                saver.close(engine)
            self._collector.close(engine.store.shed() if engine else None)

    def _conclude(self, engine: Engine, stop: Stop) -> None:
        """Bring the result up to date, and save."""
        self._take_offers(engine)
        engine.selection.settle()
        engine.watch.close()
        if self._engine:  # an opening has run none of the problem's rules
            self._disclosure.update(engine)
        self._update_forecast(engine)
        self.report.catch_up(engine)
        if self._saver and self._saver.wants_last_save(stop):
            self._saver.save(engine)
        else:
            self.report.refresh(engine, exact=True)

"""The search as an async generator. The engine has a thread of its own, so the event loop stays free."""

import asyncio
import time
from collections.abc import AsyncGenerator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import fields
from types import TracebackType
from typing import Any, Literal, Self, Unpack

import anyio

from .budget import Budget
from .consumers import Consumer
from .consumers.dispatcher import Dispatcher
from .consumers.live_line import LiveLine
from .errors import InputError
from .events import Event, EventKind, Result, Step, Stop, with_origin
from .problem import BaseProblem
from .run.invocation import Run
from .run.options import Keywords, Options
from .run.report import PROGRESS_INTERVAL
from .system.clock import Clock, current_clock
from .values.tracebacks import drop_library_frames

#: The limits are asked at each poll. A slice lasts so many polls, and one wait for the engine's thread so many.
_POLL_SECONDS, _POLLS_PER_SLICE, _POLLS_PER_WAIT = 0.04, 3, 5


class Search:
    """One run of `problem`. Enter it with `async with`; leaving the block saves, however it is left.

    docs/api.md lists the keywords.
    """

    def __init__(
        self,
        problem: BaseProblem,
        *,
        consumers: Iterable[Consumer] = (),
        progress: bool = False,
        **keywords: Unpack[Keywords],
    ) -> None:
        if not isinstance(problem, BaseProblem):
            raise InputError(f"the problem must be an instance of a tpstream.Problem, not {problem!r:.80}")
        if limits := [field.name for field in fields(Budget) if field.name in keywords]:
            raise TypeError(f"{limits[0]} is a part of the budget: write budget=tpstream.Budget({limits[0]}=...)")
        options = Options(**keywords)
        options.rules(problem, saved={})  # to refuse a bad option now
        self._clock = Clock(current_clock())
        with self._clock.as_current():
            self._run = Run(problem, options)
        self._clock.on_delay = self._run.limits.halt_if_exceeded
        consumers = [*consumers, LiveLine(options.cutoff)] if progress else consumers
        self._consumers = Dispatcher(consumers, self.stop, self._keep_waiting)
        self._thread: ThreadPoolExecutor | None = None
        self._stream: AsyncGenerator[Any] | None = None
        self._closed: Future[None] | None = None
        self._closing_events: list[Event] | None = None

    @property
    def result(self) -> Result:
        """The latest that is known; final once the block is left."""
        report = self._run.report
        return with_origin(report.result, report.row_maker, report.identity)

    def stop(self, reason: Literal["consumer", "signal"] = "consumer") -> None:
        """Ask the run to save and end, for the reason "consumer" or "signal". Safe in any thread or signal handler."""
        self._run.halt(reason)

    def save(self) -> None:
        """Ask the run to save soon and go on. Safe in any thread or signal handler."""
        self._run.schedule.requested = True

    def offer(self, solution: Any) -> None:
        """Hand the run a `Result`, a `Solution` or a bare solution. Safe in any thread.

        It is evaluated at once, and InputError is raised if it is infeasible. If it is better, the search takes it
        between two steps.
        """
        self._run.offer(solution)

    def steps(self) -> AsyncGenerator[Step]:
        """Every step. The search waits for its reader."""
        return self._open_stream(yield_steps=True)

    def events(self) -> AsyncGenerator[Event]:
        """The thinned stream, at full speed."""
        return self._open_stream(yield_steps=False)

    async def __aenter__(self) -> Self:
        if self._thread:
            raise RuntimeError("a Search runs once; make another to go on from its checkpoint")
        self._thread = ThreadPoolExecutor(1, "tpstream", self._clock.adopt_thread)
        try:
            await self._complete(self._thread.submit(self._run.open))
        except BaseException as error:
            await self._close(_reason(error))
            raise
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        with anyio.CancelScope(shield=True):
            await self._close(_reason(error))
            if self._stream and not self._stream.ag_running:  # type: ignore[attr-defined]
                await self._stream.aclose()
            with suppress(Exception if error else ()):  # type: ignore[arg-type]  # do not hide the first error
                while event := self._next_closing_event():
                    await self._consumers.send(event)

    def _open_stream(self, yield_steps: bool) -> AsyncGenerator[Any]:
        if not self._thread or self._stream or self._closed:
            raise RuntimeError("call steps() or events() once, inside `async with Search(...) as search`")
        self._stream = self._generate(self._thread, yield_steps)
        return self._stream

    async def _generate(self, thread: ThreadPoolExecutor, yield_steps: bool) -> AsyncGenerator[Any]:
        run, limits, step_consumers = self._run, self._run.limits, self._consumers.step_consumers
        record = yield_steps or bool(step_consumers)
        pending, events, clock = run.pending, run.report.events, time.monotonic
        run.begin(record)
        turn: Future[None] | None = None
        while True:
            while events:
                event = events.popleft()
                await self._consumers.send(event)
                if not yield_steps:
                    yield event
            if turn is None:
                limits.allow_least_search()  # the first events may have used it up, as a logger's imports do
            elif turn.exception():
                run.halt("error")
                turn.result()
            if stop := run.stop_reason():
                break
            turn = thread.submit(run.turn, record)
            while not await self._ends_soon(turn):
                if clock() >= run.report.next_progress:  # a long step, save or compilation
                    event = self._event("progress")
                    await self._consumers.send(event)
                    if not yield_steps:
                        yield event
            # However slow the reader, return in time for budgets, saves and progress.
            until = clock() + min(PROGRESS_INTERVAL / 2, limits.time_left())
            for step in pending.before(limits.step_limit):
                if limits.halted or clock() >= until:
                    break
                if step_consumers and not await self._consumers.send(step):
                    break
                pending.delivered += 1
                if yield_steps:
                    yield step
        await self._close(stop)
        while last := self._next_closing_event():
            await self._consumers.send(last)
            if not yield_steps:
                yield last

    def _event(self, kind: EventKind, **changes: Any) -> Event:
        with self._clock.as_current():
            return self._run.report.event(kind, **changes)

    async def _ends_soon(self, job: Future[None]) -> bool:
        """With a limiter of its own, the wait neither queues behind the host's threads nor takes their places."""
        return await anyio.to_thread.run_sync(
            self._watch, job, abandon_on_cancel=True, limiter=anyio.CapacityLimiter(1)
        )

    def _watch(self, job: Future[None]) -> bool:
        """Wait a while for the engine's thread, ending its slice on time even if the event loop is busy."""
        for poll in range(1, _POLLS_PER_WAIT + 1):
            left = self._run.limits.time_left()
            seconds = left if 0 < left < _POLL_SECONDS else _POLL_SECONDS
            if wait([job], seconds).done:
                return True
            if poll >= _POLLS_PER_SLICE or self._run.should_pause():
                self._run.pause()
        return False

    async def _complete(self, job: Future[None]) -> None:
        while not await self._ends_soon(job):
            pass
        job.result()

    async def _close(self, stop: Stop) -> None:
        assert self._thread
        if not self._closed:
            reason = (self._run.limits.halted or stop) if stop == "consumer" else stop
            self._run.halt(stop)
            self._closed = self._thread.submit(self._run.close, reason)
            self._thread.shutdown(wait=False)
        elif self._closed.done():
            return
        try:
            with anyio.CancelScope(shield=True):
                await self._complete_before_cancelling(self._closed)
        finally:
            wait([self._closed])  # KeyboardInterrupt passes through a shield

    async def _complete_before_cancelling(self, job: Future[None]) -> None:
        """asyncio's own cancellation passes through a shield. It is put off, with the host's event loop left free."""
        cancellation = None
        while not job.done():
            try:
                await self._ends_soon(job)
            except asyncio.CancelledError as error:
                cancellation = error
        if cancellation:
            raise cancellation
        job.result()

    def _next_closing_event(self) -> Event | None:
        """Each comes once, to the stream or else to `__aexit__`: those still queued, and then `finished`."""
        report = self._run.report
        if self._closing_events is None:
            self._closing_events = [self._event("finished", elapsed=report.result.elapsed), *reversed(report.events)]
        return self._closing_events.pop() if self._closing_events else None

    def _keep_waiting(self) -> bool:
        """Wait for a slow consumer until the time limit or a signal, and keep saving meanwhile."""
        if self._run.limits.halted == "signal" or self._run.limits.time_left() <= 0:
            return False
        if self._thread and not self._closed:
            self._thread.submit(self._run.save_if_due)
        return True


def _reason(error: BaseException | None) -> Stop:
    """Why a block was left. A cancellation is no Exception, and counts as the consumer's wish."""
    if isinstance(error, KeyboardInterrupt):
        return "signal"
    return "error" if isinstance(error, Exception) else "consumer"


_last_result: Result | None = None


def solve(
    problem: BaseProblem, *, consumers: Iterable[Consumer] = (), progress: bool = False, **keywords: Unpack[Keywords]
) -> Result:
    """Run a `Search` to its end. After an interrupt or an error, `last_result()` has the best that it found."""
    global _last_result
    search = Search(problem, consumers=consumers, progress=progress, **keywords)
    try:
        return drain(search)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"tpstream.last_result() gives {search.result!r}")
        raise interrupt.with_traceback(None) from None  # where the wait for the engine was cut off says nothing
    except Exception as error:
        drop_library_frames(error)
        raise
    finally:
        _last_result = search.result


def last_result() -> Result:
    """The result of the last `solve` to end in this process, however it ended."""
    if _last_result is None:
        raise RuntimeError("there is no result yet: no call of solve has ended")
    return _last_result


def drain(search: Search) -> Result:
    async def run() -> None:
        async with search:
            try:
                async for _ in search.events():
                    pass
            except asyncio.CancelledError:  # this loop is ours, so only Ctrl-C cancels it
                search.stop("signal")
                raise

    if not _in_event_loop():
        # Given a factory, asyncio leaves the event loop that the host has set for this thread in its place.
        anyio.run(run, backend_options={"loop_factory": asyncio.new_event_loop})
        return search.result
    with ThreadPoolExecutor(1) as thread:  # as in a notebook, whose own loop cannot be entered twice
        try:
            thread.submit(anyio.run, run).result()
        except KeyboardInterrupt:
            search.stop("signal")
            raise
    return search.result


def _in_event_loop() -> bool:
    for probe in asyncio.get_running_loop, anyio.get_cancelled_exc_class:
        with suppress(RuntimeError):
            probe()
            return True
    return False

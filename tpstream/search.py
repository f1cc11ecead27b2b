"""The search as an async generator. The engine has a thread of its own, so the event loop stays free."""

import asyncio
import time
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from inspect import isawaitable
from types import TracebackType
from typing import Any, Self, Unpack

import anyio

from .consumers import Consumer
from .errors import InputError
from .events import Event, Result, Step
from .problem import BaseProblem
from .run.invocation import Run
from .run.options import Keywords, Options
from .run.report import PROGRESS_INTERVAL
from .system.clock import now

_LOOK, _LOOKS_PER_SLICE = 0.04, 3
_CONSUMER_GRACE = 0.1


class Search:
    """One run of `problem`. Enter it with `async with`; leaving the block saves, however it is left.

    docs/api.md lists the keywords.
    """

    def __init__(
        self, problem: BaseProblem, *, consumers: Iterable[Consumer] = (), **keywords: Unpack[Keywords]
    ) -> None:
        if not isinstance(problem, BaseProblem):
            raise InputError(f"the problem must be an instance of a tpstream.Problem, not {problem!r:.80}")
        options = Options(**keywords)
        options.rules(problem, {})
        self._run = Run(problem, options)
        self._consumers = list(consumers)
        self._step_consumers = [c for c in self._consumers if getattr(c, "wants_steps", False)]
        self._thread: ThreadPoolExecutor | None = None
        self._stream: AsyncGenerator[Any] | None = None
        self._closed: Future[None] | None = None
        self._farewell: list[Event] | None = None

    @property
    def result(self) -> Result:
        """The latest that is known; final once the block is left."""
        return self._run.report.result

    def stop(self, reason: str = "consumer") -> None:
        """Ask the run to save and end, for the reason "consumer" or "signal". Safe in any thread or signal handler."""
        self._run.halt(reason)

    def save(self) -> None:
        """Ask the run to save soon and go on. Safe in any thread or signal handler."""
        self._run.schedule.requested = True

    def steps(self) -> AsyncGenerator[Step]:
        """Every step. The search waits for its reader."""
        return self._open_stream(yield_steps=True)

    def events(self) -> AsyncGenerator[Event]:
        """The thinned stream, at full speed."""
        return self._open_stream(yield_steps=False)

    async def __aenter__(self) -> Self:
        if self._thread:
            raise RuntimeError("a Search runs once; make another to go on from its checkpoint")
        self._thread = ThreadPoolExecutor(1, "tpstream")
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
                while event := self._last_event():
                    await self._tell(self._consumers, event)

    def _open_stream(self, yield_steps: bool) -> AsyncGenerator[Any]:
        if not self._thread or self._stream or self._closed:
            raise RuntimeError("call steps() or events() once, inside `async with Search(...) as search`")
        self._stream = self._flow(self._thread, yield_steps)
        return self._stream

    async def _flow(self, thread: ThreadPoolExecutor, yield_steps: bool) -> AsyncGenerator[Any]:
        run, record = self._run, yield_steps or bool(self._step_consumers)
        pending, events, clock = run.pending, run.report.events, time.monotonic
        run.begin(record)
        turn: Future[None] | None = None
        while True:
            while events:
                event = events.popleft()
                await self._tell(self._consumers, event)
                if not yield_steps:
                    yield event
            if turn and turn.exception():
                run.halt("error")
                turn.result()
            if stop := run.stop_reason():
                break
            turn = thread.submit(run.turn, record)
            while not await anyio.to_thread.run_sync(self._watch, turn, abandon_on_cancel=True):
                if now() >= run.report.next_progress:  # a long step or save
                    event = run.report.event("progress")
                    await self._tell(self._consumers, event)
                    if not yield_steps:
                        yield event
            # However slow the reader, come up for budgets, saves and progress.
            until = clock() + min(PROGRESS_INTERVAL / 2, run.time_left())
            for step in pending.before(run.step_limit):
                if run.halted or clock() >= until:
                    break
                if self._step_consumers and not await self._tell(self._step_consumers, step):
                    break
                pending.delivered += 1
                if yield_steps:
                    yield step
        await self._close(stop)
        while last := self._last_event():
            await self._tell(self._consumers, last)
            if not yield_steps:
                yield last

    def _watch(self, job: Future[None]) -> bool:
        """Wait a while for the engine's thread, ending its slice on time even if the event loop is busy."""
        for look in range(1, 6):
            left = self._run.time_left()
            if wait([job], min(left, _LOOK) if left > 0 else _LOOK).done:
                return True
            if look >= _LOOKS_PER_SLICE or self._run.needs_attention():
                self._run.pause()
        return False

    async def _complete(self, job: Future[None]) -> None:
        while not await anyio.to_thread.run_sync(self._watch, job, abandon_on_cancel=True):
            pass
        job.result()

    async def _close(self, stop: str) -> None:
        assert self._thread
        if not self._closed:
            reason = (self._run.halted or stop) if stop == "consumer" else stop
            self._run.halt(stop)
            self._closed = self._thread.submit(self._run.close, reason)
            self._thread.shutdown(wait=False)
        elif self._closed.done():
            return
        try:
            with anyio.CancelScope(shield=True):
                await self._complete(self._closed)
        finally:
            wait([self._closed])  # asyncio's own cancellation, and KeyboardInterrupt, pass through a shield

    def _last_event(self) -> Event | None:
        report = self._run.report
        if self._farewell is None:
            self._farewell = [report.event("finished", elapsed=report.result.elapsed), *reversed(report.events)]
        return self._farewell.pop() if self._farewell else None

    async def _tell(self, consumers: list[Consumer], event: Event | Step) -> bool:
        """False if a consumer was given up on."""
        heard = True
        for consumer in consumers:
            answer: Any = consumer(event)
            if answer is not None and isawaitable(answer):
                heard, answer = await self._unless_stuck(answer, heard)
            if answer is True:
                self.stop()
        return heard

    async def _unless_stuck(self, answer: Awaitable[Any], heard: bool) -> tuple[bool, Any]:
        """Await a consumer, but not past the time limit or a signal, and keep saving meanwhile."""
        run = self._run

        async def watch(give_up: Callable[[], None]) -> None:
            while True:
                await anyio.sleep(_CONSUMER_GRACE)
                if run.halted == "signal" or run.time_left() <= 0:
                    return give_up()
                if self._thread and not self._closed:
                    self._thread.submit(run.save_if_due)

        failure = None
        async with anyio.create_task_group() as group:
            group.start_soon(watch, group.cancel_scope.cancel)
            try:
                return heard, await answer
            except Exception as error:
                failure = error  # raised outside, so that it is not wrapped in a group
            finally:
                group.cancel_scope.cancel()
        if failure:
            raise failure
        return False, None


def _reason(error: BaseException | None) -> str:
    return "signal" if isinstance(error, KeyboardInterrupt) else "error" if isinstance(error, Exception) else "consumer"


def solve(problem: BaseProblem, *, consumers: Iterable[Consumer] = (), **keywords: Unpack[Keywords]) -> Result:
    """Run a `Search` to its end."""
    return drain(Search(problem, consumers=consumers, **keywords))


def drain(search: Search) -> Result:
    async def run() -> None:
        async with search:
            async for _ in search.events():
                pass

    if not _in_event_loop():
        anyio.run(run)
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

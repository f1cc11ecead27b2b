"""Calling a run's consumers."""

from collections.abc import Awaitable, Callable, Iterable
from inspect import isawaitable
from typing import Any

import anyio

from ..events import Event, Step
from . import Consumer

_POLL_SECONDS = 0.1


class Dispatcher:
    """`stop` is called when a consumer asks for it. `keep_waiting` is asked now and then while an async one waits."""

    def __init__(self, consumers: Iterable[Consumer], stop: Callable[[], None], keep_waiting: Callable[[], bool]):
        self._consumers = list(consumers)
        self._stop = stop
        self._keep_waiting = keep_waiting
        self.step_consumers = [consumer for consumer in self._consumers if getattr(consumer, "wants_steps", False)]

    async def send(self, event: Event | Step) -> bool:
        """Give the event to each consumer that wants it. False if one got stuck and was cancelled."""
        delivered = True
        for consumer in self.step_consumers if isinstance(event, Step) else self._consumers:
            answer: Any = consumer(event)
            if answer is not None and isawaitable(answer):
                finished, answer = await self._unless_stuck(answer)
                delivered &= finished
            if answer is True:
                self._stop()
        return delivered

    async def _unless_stuck(self, answer: Awaitable[Any]) -> tuple[bool, Any]:
        """Whether the answer came before `keep_waiting` said no, and the answer."""

        async def cancel_when_stuck() -> None:
            await anyio.sleep(_POLL_SECONDS)
            while self._keep_waiting():
                await anyio.sleep(_POLL_SECONDS)
            group.cancel_scope.cancel()

        failure = None
        async with anyio.create_task_group() as group:
            group.start_soon(cancel_when_stuck)
            try:
                return True, await answer
            except (Exception, KeyboardInterrupt, SystemExit) as error:
                failure = error  # raised outside, so that it is not wrapped in a group
            finally:
                group.cancel_scope.cancel()
        if failure:
            raise failure
        return False, None

"""A set of loky's worker processes that start together and end together. None is ever replaced on its own."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

import psutil
from loky import ProcessPoolExecutor  # unlike the standard pool, it does not run the main script again
from loky.backend import get_context

#: loky restarts a worker that has grown by 300 MB, and warns of a leak. Ours grow by design, within the memory limit.
_NEVER_RESTART = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}


class ProcessSet:
    def __init__(self, count: int, initializer: Callable[..., None], *arguments: Any) -> None:
        context = get_context("loky")  # whichever the host has made loky's default
        self._executor = ProcessPoolExecutor(
            count, context=context, initializer=initializer, initargs=arguments, env=_NEVER_RESTART
        )
        self._executor.submit(int)  # the first task starts them all
        self._started = list(self._executor._processes.values())
        self._close_their_pipe_ends()
        self._processes: list[psutil.Process] = []
        for process in self._started:
            with suppress(psutil.Error):
                self._processes.append(psutil.Process(process.pid))

    def _close_their_pipe_ends(self) -> None:
        """Or loky's threads would wait for ever on a message that a dead worker had half written, or half read."""
        self._executor._result_queue._writer.close()
        self._executor._call_queue._reader.close()

    @property
    def ids(self) -> frozenset[int]:
        return frozenset(process.pid for process in self._processes)

    def submit(self, function: Callable[[bytes], bytes], message: bytes) -> Future[bytes]:
        """Once a worker has died, this and all open futures raise BrokenExecutor."""
        future: Future[bytes] = self._executor.submit(function, message)
        return future

    def end_if_one_died(self) -> None:
        """loky does so too, but not while it waits for the rest of a message. That wait ends with the last writer."""
        if wait([process.sentinel for process in self._started], 0):
            self._kill()

    def _kill(self) -> None:
        for process in self._processes:
            with suppress(psutil.Error):
                for one in [process, *process.children(recursive=True)]:
                    one.kill()

    def close(self) -> None:
        self._kill()
        self._executor.shutdown(kill_workers=True)

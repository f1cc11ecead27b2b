"""Compiling built-in kernels side by side. numba holds one lock, so each needs a process; they meet in the cache."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import groupby
from queue import SimpleQueue
from typing import Any, NamedTuple

from numba import typeof
from numba.core.compiler import Flags
from numba.extending import is_jitted

from ..system.clock import COMPILING, current_clock
from . import cache
from .dependencies import Dependencies
from .jit import Listener, is_built_in

_MOST_PROCESSES = 4
#: What a process takes while it compiles, and what its parent has taken by then.
_PROCESS_BYTES, _PARENT_BYTES = 300 << 20, 200 << 20
_POLL_SECONDS = 0.02
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_FINISHED = b"finished\n"


class Job(NamedTuple):
    kernel: Any
    signature: Any


def jobs_for(calls: Iterable[tuple[Any, ...]]) -> list[Job]:
    """Each call is a kernel and sample arguments."""
    return [Job(kernel, tuple(map(typeof, samples))) for kernel, *samples in calls if is_jitted(kernel)]


def compile_calls(calls: Iterable[tuple[Any, ...]], memory: int) -> None:
    jobs = [job for job in jobs_for(calls) if job.signature not in job.kernel.overloads]
    # The kernels of one file share callees.
    groups = (list(group) for _, group in groupby(jobs, lambda job: job.kernel.py_func.__module__))
    with compiling_meanwhile(groups, memory):
        pass  # there is nothing to do but wait
    for kernel, signature in jobs:
        kernel.compile(signature)


def _name(kernel: Any) -> str:
    return f"{kernel.py_func.__module__}:{kernel.py_func.__qualname__}"


def _sizes(jobs: Iterable[Job]) -> dict[str, int]:
    """The size of the bytecode of each kernel that the jobs reach, by name. It foretells the time to compile."""
    reached = (kernel for job in jobs for kernel in Dependencies(job.kernel).kernels)
    return {_name(kernel): len(kernel.py_func.__code__.co_code) for kernel in reached}


def _is_for_a_process(job: Job) -> bool:
    """Whether the job is undone and wholly built in. Another process cannot import user code without running it."""
    if not is_built_in(job.kernel) or job.kernel._cache.holds(job.signature):
        return False
    return all(map(is_built_in, Dependencies(cache.normalised(job.signature)).classes))


@contextmanager
def compiling_meanwhile(groups: Iterable[Iterable[Job]], memory: int) -> Iterator[None]:
    """Fill the cache while the block runs, and wait for that at its end. The jobs of a group share callees.

    Whatever fails here only stays missing from the cache, and is compiled by whoever needs it.
    """
    missing = []
    for group in groups:
        jobs = [job for job in group if _is_for_a_process(job)]
        if jobs:
            missing.append(jobs)
    if not missing or not cache.is_writable():
        yield
        return
    COMPILING.abandon_if_stopping()
    from loky import cpu_count  # it knows the limits of containers

    count = min(len(missing), cpu_count(), _MOST_PROCESSES, (memory - _PARENT_BYTES) // _PROCESS_BYTES)
    pool = _Pool(missing)
    COMPILING.begin()
    try:
        pool.start(count)
        yield
        pool.wait()
    finally:
        pool.close()
        COMPILING.end()


class _Pool:
    def __init__(self, groups: list[list[Job]]) -> None:
        self._waiting = deque(sorted(groups, key=lambda group: -sum(_sizes(group).values())))
        self._left = _sizes(job for group in groups for job in group)
        self._total = sum(self._left.values())
        self._clock = current_clock()
        self._running: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []

    def start(self, count: int) -> None:
        with suppress(OSError, RuntimeError):
            for _ in range(count):
                # In its own session, so that Ctrl-C reaches this process alone.
                process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                )
                thread = threading.Thread(target=self._feed, args=[process])
                self._running.append((process, thread))
                thread.start()

    def _feed(self, process: Any) -> None:
        with suppress(OSError, IndexError), process:  # it has died, or no group is waiting
            while True:
                group = self._waiting.popleft()
                pickle.dump([(_name(job.kernel), job.signature) for job in group], process.stdin)
                process.stdin.flush()
                while (line := process.stdout.readline()) != _FINISHED:
                    if not line:
                        return
                    self._tick_off([line.decode(errors="replace").strip()])
                self._tick_off(_sizes(group))

    def _tick_off(self, names: Iterable[str]) -> None:
        share = sum(self._left.pop(name, 0) for name in names) / self._total
        self._clock.compiled = min(self._clock.compiled + share, 1.0)

    def wait(self) -> None:
        for _, thread in self._running:
            while thread.is_alive():
                COMPILING.abandon_if_stopping()
                thread.join(_POLL_SECONDS)

    def close(self) -> None:
        """Each kernel went into the cache as it was finished, so little is lost."""
        for process, thread in self._running:
            process.kill()
            if thread.is_alive():
                thread.join()


def _compare_flags_quickly() -> None:
    """numba spends a twelfth of its time on finding that its flags are the same as before."""
    equal = Flags.__eq__
    Flags.__eq__ = lambda one, other: one._values == getattr(other, "_values", None) or equal(one, other)
    Flags.__hash__ = lambda _: 0  # its own is a constant too


def serve() -> None:
    """Compile the groups that come on standard input, and name each kernel as it is done."""
    gc.disable()  # a tenth of the time, and this process is soon over
    _compare_flags_quickly()
    groups: SimpleQueue[list[tuple[str, Any]]] = SimpleQueue()

    def receive() -> None:
        try:
            while True:
                groups.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # at once, even in the middle of a kernel, if the parent is gone

    threading.Thread(target=receive, daemon=True).start()
    Listener("numba:compile", lambda: None, lambda data: os.write(1, f"{_name(data['dispatcher'])}\n".encode()))
    while True:
        for name, signature in groups.get():
            module, _, attribute = name.partition(":")
            with suppress(Exception):
                getattr(import_module(module), attribute).compile(signature)
        os.write(1, _FINISHED)

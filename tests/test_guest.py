"""Inside a service, a search and its host share threads, an event loop and numba. Neither holds the other up."""

import asyncio
import fcntl
import os
import resource
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import anyio
import numba
import pytest
from numba.extending import overload
from toys import Binary, CompiledBinary

import tpstream
from tpstream import Budget, JsonLines, Search, solve

pytestmark = pytest.mark.slow

backends = pytest.mark.parametrize("backend", ["asyncio", "trio"])
#: Only a test that fails waits so long.
PATIENCE = 20


@backends
@pytest.mark.parametrize("way", ["time", "cancel"])
def test_budgets_saves_and_cancellation_need_none_of_the_hosts_threads(backend, way):
    release, gave_up = threading.Event(), []
    search = Search(Binary(), checkpoint="run.tps", budget=Budget(time=0.3 if way == "time" else None))

    def busy():
        if not release.wait(PATIENCE):
            gave_up.append(True)
            release.set()

    async def occupy_every_thread(group):
        limiter = anyio.to_thread.current_default_thread_limiter()
        for _ in range(int(limiter.total_tokens)):
            group.start_soon(anyio.to_thread.run_sync, busy)
        if backend == "asyncio":
            asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
            asyncio.get_running_loop().run_in_executor(None, busy)
        while limiter.available_tokens:
            await anyio.sleep(0.01)

    async def main():
        async with anyio.create_task_group() as group:
            await occupy_every_thread(group)
            with anyio.CancelScope() as scope:
                async with search:
                    search.save()
                    async for event in search.events():
                        if way == "cancel" and event.event == "checkpoint":
                            scope.cancel()
            release.set()

    anyio.run(main, backend=backend)
    assert not gave_up and search.result.stop == ("time" if way == "time" else "consumer")
    assert tpstream.inspect("run.tps").steps == search.result.steps


@backends
def test_searches_take_none_of_the_hosts_threads(backend):
    searches, taken = [Search(Binary(pause=0.01)) for _ in range(45)], []

    async def read(search):
        async with search:
            async for _ in search.events():
                pass

    async def main():
        async with anyio.create_task_group() as group:
            for search in searches:
                group.start_soon(read, search)
            while not all(search.result.steps for search in searches):
                await anyio.sleep(0.01)
                taken.append(anyio.to_thread.current_default_thread_limiter().borrowed_tokens)
            group.cancel_scope.cancel()

    anyio.run(main, backend=backend)
    assert set(taken) == {0}


@pytest.mark.asyncio
async def test_the_loop_stays_free_when_a_closing_search_is_cancelled_again():
    stepping, release, released = threading.Event(), threading.Event(), []

    class Stuck(Binary):
        def expand(self, state, context):
            stepping.set()
            released.append(release.wait(PATIENCE))
            return super().expand(state, context)

    async def read():
        async with Search(Stuck()) as search:
            async for _ in search.events():
                pass

    task = asyncio.create_task(read())
    await asyncio.to_thread(stepping.wait)
    for _ in range(3):
        task.cancel()
        await asyncio.sleep(0.02)
    assert not task.done()
    release.set()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert all(released)


def test_solve_leaves_the_threads_event_loop_in_place():
    def host():
        with asyncio.Runner() as runner:
            loop = runner.get_loop()
            solve(Binary(2))
            return asyncio.get_event_loop() is loop

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(host).result()


@backends
def test_two_searches_write_to_one_full_pipe_with_a_high_descriptor(backend):
    async def read(file):
        async with Search(Binary(), budget=Budget(time=0.2), consumers=[JsonLines(file)]) as search:
            async for _ in search.events():
                pass
        stops.append(search.result.stop)

    async def main(file):
        async with anyio.create_task_group() as group:
            for _ in range(2):
                group.start_soon(read, file)

    stops, limits = [], resource.getrlimit(resource.RLIMIT_NOFILE)
    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        _, writer = (stack.enter_context(open(end, mode)) for end, mode in zip(os.pipe(), "rw", strict=True))
        file = stack.enter_context(open(fcntl.fcntl(writer, fcntl.F_DUPFD, 1024), "w"))
        os.set_blocking(file.fileno(), False)
        with suppress(BlockingIOError):
            while True:
                os.write(file.fileno(), bytes(4096))
        anyio.run(main, file, backend=backend)
    assert stops == ["time", "time"]


def test_an_interrupt_in_an_async_consumer_is_not_wrapped_in_a_group():
    async def interrupted(event):
        if event.event == "started":
            raise KeyboardInterrupt

    with pytest.raises(BaseException) as caught:
        solve(Binary(), consumers=[interrupted])
    assert (caught.type, tpstream.last_result().stop) == (KeyboardInterrupt, "signal")


@contextmanager
def compiling(decorate, call):
    """On another thread, `call` gets a function whose compilation lasts for as long as the block."""
    begun, release, released = threading.Event(), threading.Event(), []

    def slow():
        raise NotImplementedError

    @overload(slow)
    def _():
        begun.set()
        released.append(release.wait(PATIENCE))
        return lambda: 7

    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(call, decorate(lambda: slow()))
        assert begun.wait(PATIENCE)
        try:
            yield
        finally:
            release.set()
    assert all(released), "the block waited for the compilation"
    assert outcome.result() == 7


def in_a_search(function):
    class Calling(Binary):
        def solution(self, state):
            return tpstream.Solution(function(), None) if state[0] else None

    result = solve(Calling(1), budget=Budget(time=0.3))
    assert result.status == "optimal", "its own compilation used up its budget"
    return result.objective


@pytest.mark.parametrize("kind", [Binary, CompiledBinary])
def test_a_budget_holds_while_the_host_compiles(kind):
    events = []
    solve(CompiledBinary(2))
    with compiling(numba.njit, lambda function: function()):
        assert solve(kind(), budget=Budget(time=0.2), consumers=[events.append]).stop == "time"
    assert {event.compiling for event in events} == {None}


def test_a_search_that_compiles_stops_no_clock_but_its_own():
    with ExitStack() as stack:

        def start_the_other(event):
            if event.event == "started":
                stack.enter_context(compiling(numba.njit, in_a_search))

        assert solve(Binary(), budget=Budget(time=0.6), consumers=[start_the_other]).stop == "time"


def test_waiting_for_our_own_compiler_costs_no_budget():
    solve(CompiledBinary(2))
    with ThreadPoolExecutor(1) as thread:
        with compiling(tpstream.kernel, lambda function: function()):
            waiting = thread.submit(solve, CompiledBinary(2), budget=Budget(time=0.3))
            with pytest.raises(TimeoutError):
                waiting.result(0.6)
        assert waiting.result().status == "optimal"

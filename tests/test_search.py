"""`Search` in an event loop: every way of leaving it, on asyncio and trio."""

import asyncio
import os
import signal
import threading

import anyio
import pytest
from support import walk
from toys import Binary, CompiledBinary, Plain

import tpstream
from tpstream import Budget, Search, solve

backends = pytest.mark.parametrize("backend", ["asyncio", "trio"])
kinds = pytest.mark.parametrize("kind", [Binary, CompiledBinary])


def assert_goes_on(search, seen):
    """The snapshot holds the very next steps."""
    problem = search._run.problem
    assert search.result.steps >= len(seen) and search.result.checkpoint == "run.tps"
    rest, _ = walk(problem, checkpoint="run.tps", budget=Budget(steps=50))
    assert seen + rest == walk(problem, budget=Budget(steps=len(seen) + 50))[0]


@pytest.mark.slow_except("cancel-CompiledBinary-trio")
@backends
@kinds
@pytest.mark.parametrize("way", ["break", "raise", "cancel", "interrupt", "stop"])
def test_however_the_block_is_left(backend, kind, way):
    search, seen = Search(kind(), checkpoint="run.tps"), []

    async def read():
        with anyio.CancelScope() as scope:
            async with search:
                async for step in search.steps():
                    seen.append(step)
                    if step.index == 777:
                        if way == "break":
                            break
                        if way in ("raise", "interrupt"):
                            raise LookupError if way == "raise" else KeyboardInterrupt
                        scope.cancel() if way == "cancel" else search.stop()

    try:
        anyio.run(read, backend=backend)
    except (LookupError, KeyboardInterrupt):
        assert way in ("raise", "interrupt")
    assert search.result.stop == {"raise": "error", "interrupt": "signal"}.get(way, "consumer")
    assert_goes_on(search, seen)


@pytest.mark.slow
@kinds
@pytest.mark.asyncio
@pytest.mark.parametrize("way", ["timeout", "cancel"])
async def test_asyncio_cancels_while_the_engine_runs(kind, way):
    search, running = Search(kind(), checkpoint="run.tps"), asyncio.Event()

    async def read():
        async with asyncio.timeout(None) as limit, search:
            async for _ in search.events():
                running.set()
                if way == "timeout" and limit.when() is None:
                    limit.reschedule(asyncio.get_running_loop().time() + 0.1)

    task = asyncio.create_task(read())
    await running.wait()
    if way == "cancel":
        await asyncio.sleep(0.1)
        task.cancel()
    with pytest.raises(TimeoutError if way == "timeout" else asyncio.CancelledError):
        await task
    saved = tpstream.inspect("run.tps")
    assert (saved.steps, saved.active) == (search.result.steps, search.result.active)
    resumed = solve(kind(), checkpoint="run.tps", budget=Budget(steps=9))  # inside a running loop, as in a notebook
    unbroken = solve(kind(), budget=Budget(steps=saved.steps + 9))
    assert (resumed.steps, resumed.active, resumed.solution) == (unbroken.steps, unbroken.active, unbroken.solution)


@pytest.mark.slow
@kinds
def test_ctrl_c_in_solve_saves(kind):
    def press(event):
        if event.event == "started":
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()

    with pytest.raises(KeyboardInterrupt):
        solve(kind(), checkpoint="run.tps", consumers=[press])
    saved = tpstream.inspect("run.tps")
    assert tpstream.last_result() == saved and saved.stop == "signal"
    assert solve(kind(), checkpoint="run.tps", budget=Budget(steps=1)).steps == saved.steps + 1


@pytest.mark.slow
@backends
def test_two_searches_share_a_loop_that_stays_free(backend):
    searches, progressed = [Search(Binary()), Search(CompiledBinary())], set()

    async def read(search):
        async with search:
            async for event in search.events():
                if event.steps:
                    progressed.add(search)

    async def main():
        async with anyio.create_task_group() as group:
            for search in searches:
                group.start_soon(read, search)
            while len(progressed) < 2:  # neither ends by itself, so this runs beside both
                await anyio.sleep(0.01)
            group.cancel_scope.cancel()

    anyio.run(main, backend=backend)
    assert all(search.result.steps and search.result.stop == "consumer" for search in searches)


@pytest.mark.slow_except("asyncio")
@backends
def test_the_search_waits_for_its_reader(backend):
    async def read():
        async with Search(CompiledBinary()) as search:
            async for step in search.steps():
                if step.index == 20:
                    await anyio.sleep(0.2)
                    break
        return search.result.steps

    assert anyio.run(read, backend=backend) < 100


def test_events_start_improve_and_finish():
    events = []
    result = solve(Plain.random(2, 25, 100), checkpoint="run.tps", consumers=[events.append])
    kinds = [event.event for event in events if event.event != "progress"]
    assert (kinds[0], set(kinds[1:-2]), kinds[-2:]) == ("started", {"incumbent"}, ["checkpoint", "finished"])
    values = [abs(event.objective) for event in events if event.event == "incumbent"]
    assert values == sorted(set(values)) and values[-1] == abs(result.objective)
    assert vars(result).items() <= vars(events[-1]).items()


@pytest.mark.slow
def test_progress_comes_during_one_long_step():
    events = []
    solve(Binary(pause=1.3), budget=Budget(steps=1), consumers=[events.append])
    assert [event.bound for event in events if event.event == "progress" and not event.steps]


@pytest.mark.slow
def test_progress_keeps_up_with_long_steps():
    events = []
    solve(Binary(pause=0.7), budget=Budget(steps=5), consumers=[events.append])
    assert len({event.steps for event in events if event.event == "progress"}) >= 3


def test_misuse_is_explained():
    search = Search(Binary(1))
    with pytest.raises(RuntimeError, match="async with"):
        search.steps()
    for options, phrase in [
        ({"select": "bets"}, "did you mean best"),
        ({"without": "bounds"}, "did you mean bound"),
        ({"workers": 0}, "workers"),
        ({"budget": 60}, "Budget"),
        ({"cutoff": float("nan")}, "finite"),
    ]:
        with pytest.raises(tpstream.InputError, match=phrase):
            Search(Binary(), **options)
    with pytest.raises(tpstream.InputError, match="instance of"):
        solve(Binary)


def test_a_traceback_from_solve_shows_the_users_frames_alone(monkeypatch):
    class Faulty(Binary):
        def bound(self, state):
            return state[2]

    def frames(kind, problem, **keywords):
        with pytest.raises(kind) as caught:
            solve(problem, **keywords)
        return [entry.name for entry in caught.traceback if entry.name != "solve"]

    monkeypatch.delenv("TPSTREAM_DEBUG", raising=False)
    assert frames(IndexError, Faulty()) == ["frames", "bound"]
    assert frames(tpstream.InputError, Binary(), checkpoint=".") == ["frames"]
    with pytest.raises(tpstream.InputError, match="capacity") as caught:
        tpstream.load("knapsack", {"value": [8], "weight": [3]})
    assert {entry.name for entry in caught.traceback[1:]} <= {"load"}
    monkeypatch.setenv("TPSTREAM_DEBUG", "1")
    assert "drain" in frames(IndexError, Faulty())


def test_a_limit_given_as_a_keyword_is_pointed_to_the_budget():
    with pytest.raises(TypeError, match=r"budget=tpstream.Budget\(time="):
        solve(Binary(), time=1)


def test_a_run_whose_start_used_up_its_time_still_searches(monkeypatch):
    clock = [0]
    monkeypatch.setattr("tpstream.system.clock.Clock.now", lambda _: clock[0])

    def slow_to_start(event):
        clock[0] += 60 * (event.event == "started")

    assert solve(Binary(), budget=Budget(time=1, steps=5), consumers=[slow_to_start]).steps == 5

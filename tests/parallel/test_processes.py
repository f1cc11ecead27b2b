"""What loky does of its own accord, when a worker grows, dies or fails, costs the run and its host nothing."""

import os
import signal
import struct
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import cloudpickle
import pytest
import toys
from processes import wait_for
from support import ROOT
from toys import Binary

import tpstream
from tpstream import Budget, Search, solve
from tpstream.search import drain

pytestmark = pytest.mark.slow


def test_a_worker_that_grows_is_not_restarted_and_each_is_counted(monkeypatch):
    @dataclass(frozen=True)
    class Growing(Binary):
        def expand(self, state, context):
            Path(f"{os.getpid()}.seen").touch()
            if process_executor := sys.modules.get("loky.process_executor"):
                process_executor._MEMORY_LEAK_CHECK_DELAY = 0  # it looks after every loan
            context.workspace.append(b"x" * 20_000)
            return super().expand(state, context)

    monkeypatch.setenv("LOKY_MAX_MEMORY_LEAK_SIZE", "1")
    counted = set()
    search = Search(Growing(10, 0.001), workers=2, consumers=[lambda _: counted.update(memory.workers)])
    memory = search._run.limits.memory
    assert drain(search).steps == 2**11 - 1
    seen = {int(file.stem) for file in Path().glob("*.seen")} - {os.getpid()}
    assert len(counted) == 2 and seen and seen <= counted


def half_writing(parent):
    @dataclass(frozen=True)
    class Dying(Binary):
        def expand(self, state, context):
            if os.getpid() != parent and not Path("died").exists():
                Path("died").touch()
                frame = sys._getframe()
                while "result_queue" not in frame.f_locals:
                    frame = frame.f_back
                results = frame.f_locals["result_queue"]
                results._wlock.acquire()
                os.write(results._writer.fileno(), struct.pack("!i", 1000) + b"half a receipt")
                os.kill(os.getpid(), signal.SIGKILL)
            return super().expand(state, context)

    return Dying(8)


def test_a_worker_that_dies_halfway_through_its_receipt_costs_only_time():
    """In a process of its own, which could otherwise never exit."""
    program = f"""
import os, runpy, sys, tpstream
sys.path.append({str(ROOT / "tests")!r})
print(tpstream.solve(runpy.run_path({__file__!r})["half_writing"](os.getpid()), workers=2).steps)
"""
    assert subprocess.check_output([sys.executable, "-c", program], timeout=60).split() == [b"511"]
    assert Path("died").exists()


def test_large_loans_that_no_worker_has_read_leave_no_thread_behind():
    @dataclass(frozen=True)
    class Heavy(Binary):
        def expand(self, state, context):
            return [(*child, bytes(100_000)) for child in super().expand(state[:2], context)] * 8

    before = set(threading.enumerate())
    solve(Heavy(pause=0.01), workers=2, budget=Budget(time=0.2))
    wait_for(lambda: set(threading.enumerate()) <= before, 20)


def test_an_error_that_cannot_be_unpickled_is_not_taken_for_a_death():
    class Refusal(Exception):
        def __init__(self, what, why):
            super().__init__(f"{what} is {why}")

    class Refusing(Binary):
        def expand(self, state, context):
            if state[0] == 5:
                raise Refusal("this depth", "too great")
            return super().expand(state, context)

    with pytest.raises(tpstream.ProblemError, match="Refusal: this depth is too great"):
        solve(Refusing(), select="depth", workers=2)


def test_the_hosts_entry_in_cloudpickles_registry_is_kept():
    cloudpickle.register_pickle_by_value(toys)
    try:
        solve(Binary(0), workers=2)
    finally:
        cloudpickle.unregister_pickle_by_value(toys)  # it raises if the entry is gone

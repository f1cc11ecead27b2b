"""The cluster recipes, run for real. These tests need root, take minutes, and run only with TPSTREAM_CLUSTERS=1."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _opt_in(monkeypatch):
    if not os.environ.get("TPSTREAM_CLUSTERS"):
        pytest.skip("set TPSTREAM_CLUSTERS=1: see docs/methods/parallel.md")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def daemon(cleanup):
    """Starts a program that is stopped when the test ends. It logs to daemons.log."""
    log = cleanup.enter_context(open("daemons.log", "a"))  # noqa: SIM115

    def stop(process):
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def start(*words):
        process = subprocess.Popen(list(map(str, words)), stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        cleanup.callback(stop, process)
        return process

    return start

"""A command that runs while the test watches its events."""

import json
import subprocess
import time
from contextlib import contextmanager

from support import COMMAND, ROOT


def toy(name):
    return f"{ROOT}/tests/toys.py:{name}"


@contextmanager
def running(*words, program=COMMAND, **keywords):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords
    with subprocess.Popen([*program, *map(str, words)], text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def until(process, kind, holds=lambda event: True):
    """Read `--stream` up to such an event."""
    for line in process.stdout:
        event = json.loads(line)
        if event["event"] == kind and holds(event):
            return event
    raise AssertionError(f"no {kind} event: {process.stderr.read()}")

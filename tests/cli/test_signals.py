"""Real processes and real signals."""

import json
import os
import random
import signal
import subprocess
import time

import pytest
from processes import running, toy, until
from support import COMMAND, answer, assert_refused, command

import tpstream

pytestmark = pytest.mark.slow

SAVING = "--checkpoint", "run.tps"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("name", ["Binary", "CompiledBinary"])
def test_a_signal_saves_and_says_how_to_go_on(name, number):
    with running("solve", toy(name), *SAVING, "--log-json") as process:
        next(line for line in process.stderr if '"incumbent"' in line)
        process.send_signal(number)
        said, _ = process.communicate()
    assert process.returncode == 128 + number
    assert "Stopped by a signal. Best so far" in said and "tpstream resume run.tps --problem" in said
    saved = tpstream.inspect("run.tps")
    assert saved.stop == "signal" and f"{saved.steps:,} steps" in said


def test_under_nohup_a_hangup_stops_nothing():
    words = "solve", toy("Binary"), *SAVING, "--stream", "events"
    with running(*words, program=["nohup", *COMMAND], stdin=subprocess.DEVNULL) as process:
        until(process, "incumbent")
        process.send_signal(signal.SIGHUP)
        process.terminate()
        process.communicate()
    assert process.returncode == 128 + signal.SIGTERM  # the status names the first signal that was heeded


def test_usr1_saves_and_goes_on_and_a_second_process_is_refused():
    with running("solve", toy("Binary"), *SAVING, "--stream", "events") as process:
        until(process, "incumbent")
        process.send_signal(signal.SIGUSR1)
        saved = until(process, "checkpoint")
        assert answer("inspect", "run.tps")["steps"] == saved["steps"]
        assert_refused(command("solve", toy("Binary"), *SAVING), "in use by another run")
        until(process, "progress", lambda event: event["steps"] > saved["steps"])


def test_a_second_ctrl_c_leaves_at_once():
    words = "solve", toy("Binary"), 60, 1000, 5, *SAVING
    answer(*words, "--steps", 5)
    before = tpstream.inspect("run.tps")
    with running(*words, "--stream", "events") as process:
        until(process, "progress")  # by now it is inside a step of 1000 s
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(0.1)
    assert process.returncode == 130 and tpstream.inspect("run.tps") == before


@pytest.mark.parametrize(("name", "height", "rule"), [("Binary", 17, "breadth"), ("CompiledBinary", 22, "depth")])
def test_kills_lose_nothing(name, height, rule):
    words, generator = ("solve", toy(name), height, "--select", rule), random.Random(0)
    for _ in range(5):
        with running(*words, *SAVING, "--checkpoint-every", "0s", "--stream", "events") as process:
            until(process, "checkpoint")
            time.sleep(generator.random() / 50)
    resumed, unbroken = answer(*words, *SAVING), answer(*words, "--no-checkpoint")
    assert (resumed["steps"], resumed["solution"]) == (2 ** (height + 1) - 1, unbroken["solution"])
    assert os.listdir() == ["run.tps"]


def test_a_reader_that_leaves_stops_the_run_quietly():
    with running("solve", toy("Binary"), *SAVING, "--stream", "steps", "--quiet") as process:
        assert json.loads(process.stdout.readline())["event"] == "started"
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert tpstream.inspect("run.tps").stop == "consumer"


@pytest.mark.parametrize("stop", ["time", "signal"])
def test_a_stuck_reader_defeats_neither_time_nor_a_signal(stop):
    limit = ["--time", "3s"] * (stop == "time")
    with running("solve", toy("Binary"), *SAVING, "--stream", "steps", *limit) as process:
        until(process, "step")
        if stop == "signal":
            time.sleep(0.5)
            process.terminate()
        process.wait(60)
    saved = tpstream.inspect("run.tps")
    assert saved.stop == stop and saved.steps < 20_000  # the search waited, so memory stayed flat

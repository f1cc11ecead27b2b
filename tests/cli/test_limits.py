"""Budgets, seen from outside the process. benchmarks/budgets.py measures how closely the time limit is met."""

import json
import os
import subprocess

import pytest
from processes import running, toy
from support import COMMAND, answer, assert_refused, command

pytestmark = pytest.mark.slow

MB = 10**6
SEARCHES = [("Binary", 120), ("CompiledBinary", 400)]


def peak(*words):
    """The result, and the most resident memory that the system saw."""
    # Through a small process, since a forked child starts with its parent's peak.
    report = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:]); print(r.getrusage(-1).ru_maxrss)"

    with running(*words, "--json", "--quiet", program=[COMMAND[0], "-c", report, *COMMAND]) as process:
        result, kibibytes = process.stdout.read().splitlines()
    return json.loads(result), int(kibibytes) * (1 if os.uname().sysname == "Darwin" else 1024)


@pytest.mark.parametrize(("name", "limit"), SEARCHES)
def test_memory_is_used_and_never_passed(name, limit):
    answer("solve", toy(name), 1)  # compiling takes memory of its own
    words = "solve", toy(name), "--select", "breadth", "--memory", f"{limit}MB"
    result, used = peak(*words)
    assert result["stop"] == "memory" and 0.6 * limit * MB <= used <= 1.05 * limit * MB
    again, used = peak(*words)  # loading and saving a full memory
    assert again["stop"] == "memory" and again["steps"] >= result["steps"] and used <= 1.05 * limit * MB
    dived, used = peak(*words, "--on-memory", "dive", "--steps", 100_000)
    assert dived["stop"] == "steps" and dived["objective"] and used <= 1.05 * limit * MB
    assert_refused(command(*words[:-1], f"{limit * 2 // 3}MB"), "memory limit")


def test_a_limit_below_start_up_is_explained():
    assert_refused(command("solve", toy("Binary"), "--memory", "10MB"), "too small", "start-up needs")


def test_a_slow_step_after_cheap_ones_is_the_last():
    result = answer("solve", toy("Binary"), 60, 3, 2000, "--time", "2.5s")
    assert result["stop"] == "time" and result["steps"] <= 2001


def test_time_covers_a_file_that_never_ends():
    with running("solve", "flowshop", "-", "--time", "0.5s", "--json", stdin=subprocess.PIPE) as process:
        assert json.loads(process.stdout.read())["stop"] == "time"


@pytest.mark.parametrize(
    ("limits", "workers"),
    [("-v 4000000", 4), ("-d 6000000", 1), ("-d 1000000", 4), ("-v 1500000", 64), ("-s 500000; ulimit -v 4000000", 8)],
)
def test_a_limited_address_space_is_enough_for_a_small_search(limits, workers):
    words = *COMMAND, "solve", toy("compiled"), "1", "24", "--workers", str(workers), "--json", "--all"
    done = subprocess.run(["sh", "-c", f'ulimit {limits}; exec "$@"', "sh", *words], capture_output=True, timeout=200)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["status"] == "optimal"


@pytest.mark.parametrize(("name", "limit"), [("Binary", "-d 200000"), ("CompiledBinary", "-v 1300000")])
def test_a_search_that_fills_the_address_space_stops_and_saves(name, limit):
    words = *COMMAND, "solve", toy(name), "--select", "breadth", "--memory", "9GB", "--json"
    done = subprocess.run(["sh", "-c", f'ulimit {limit}; exec "$@"', "sh", *words], capture_output=True, timeout=200)
    result = json.loads(done.stdout)
    assert (done.returncode, result["stop"]) == (0, "memory") and result["checkpoint"] and b"lowered" in done.stderr

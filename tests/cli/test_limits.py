"""Budgets, seen from outside the process. benchmarks/budgets.py measures how closely the time limit is met."""

import json
import os
import subprocess

import pytest
from processes import running, toy
from support import COMMAND, answer, assert_refused, command

from tpstream.system import memory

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


def test_the_default_limit_follows_the_cgroup(monkeypatch):
    monkeypatch.setattr(memory, "_cgroup_limits", lambda: [400 * MB])
    assert memory.Memory(None).limit == 300 * MB

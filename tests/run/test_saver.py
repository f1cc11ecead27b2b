"""A result never claims a save that did not happen."""

import errno
import fcntl
import json
import os
import resource
import shutil
import time
from pathlib import Path

import pytest
from processes import toy
from support import command
from toys import Binary, Plain

import tpstream
from tpstream import Budget, Search, Solution, solve
from tpstream.search import drain
from tpstream.snapshot import contents
from tpstream.snapshot.store import Store


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def steps(count, **keywords):
    return solve(Binary(), checkpoint="run.tps", budget=Budget(steps=count), **keywords)


def test_a_failed_last_save_is_not_claimed(monkeypatch):
    steps(5)
    os.utime("run.tps", (0, time.time() - 3600))
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    events = []
    result = steps(7, consumers=[events.append])
    assert (result.steps, result.checkpoint, events[-1].checkpoint) == (12, None, None)
    (note,) = result.notes
    assert "Not saved to run.tps: No space left" in note and "of 1:00:0" in note and "with 5 steps" in note
    assert steps(0).checkpoint == "run.tps"  # the file holds all that this one knows
    assert "holds another run" in steps(1, fresh=True).notes[0]
    os.remove("run.tps")
    assert "no snapshot on the disk" in steps(1).notes[0]


def test_nor_is_one_that_lacks_only_a_better_solution(monkeypatch):
    problem, options = Plain.random(2, 12, 50), {"checkpoint": "run.tps", "budget": Budget(steps=0)}
    optimum, (best, *_) = problem.brute_force()
    solve(problem, **options)
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    result = solve(problem, incumbent=Solution(optimum, best), **options)
    assert (result.objective, result.checkpoint, tpstream.inspect("run.tps").objective) == (optimum, None, None)


def test_nor_is_one_that_ends_in_an_error(monkeypatch):
    steps(5)
    monkeypatch.setattr(contents, "write", lambda *_: [][0])
    with pytest.raises(IndexError):
        drain(search := Search(Binary(), checkpoint="run.tps", budget=Budget(steps=1)))
    assert search.result.checkpoint is None and tpstream.inspect("run.tps").steps == 5


@pytest.mark.slow
def test_the_command_answers_and_fails_only_if_unfinished_work_is_lost():
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    steps(3)
    old, words = Path("run.tps").read_bytes(), ("solve", toy("Binary"))
    done = command(*words, "--checkpoint", "run.tps", "--steps", 500, preexec_fn=small_files)
    assert done.returncode == 1 and "503 steps" in done.stdout and "with 3 steps" in done.stdout
    assert "Saved" not in done.stdout + done.stderr and "error: " in done.stderr
    assert Path("run.tps").read_bytes() == old
    done = command(*words, 3, "--checkpoint", "done.tps", "--json", preexec_fn=small_files)
    assert done.returncode == 0 and json.loads(done.stdout)["checkpoint"] is None


def test_a_folder_that_vanishes_is_made_and_locked_again():
    def vanish(event):
        if event.event == "started":
            shutil.rmtree("a")
        elif event.event == "checkpoint" and not event.stop:
            with pytest.raises(tpstream.InputError, match="in use"):
                Store("a/b/run.tps")
            return True

    result = solve(Binary(), checkpoint="a/b/run.tps", checkpoint_every=0, consumers=[vanish])
    assert tpstream.inspect(result.checkpoint).steps == result.steps


def test_a_run_that_took_the_path_meanwhile_is_not_overwritten():
    rivals = []

    def take_over(event):
        if event.event == "started":
            os.remove("run.tps.lock")
            rivals.append(Store("run.tps"))

    assert "in use by another run" in steps(5, consumers=[take_over]).notes[0]
    assert os.listdir() == ["run.tps.lock"]
    rivals[0].close()


def test_without_locks_two_saves_at_once_do_not_mix(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", failing(errno.ENOLCK))
    (abandoned := Path("run.tps~0123abcd.saving")).touch()
    os.utime(abandoned, (0, 0))
    one = Store("run.tps")
    with one.replacing() as slow:
        slow.write(b"slow")
        other = Store("run.tps")
        with other.replacing() as quick:
            quick.write(b"the quick one")
        assert Path("run.tps").read_bytes() == b"the quick one"
    one.close(), other.close()
    assert Path("run.tps").read_bytes() == b"slow" and os.listdir() == ["run.tps"]


def test_a_full_sync_is_used_where_it_exists(monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, request: calls.append(request))
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("fsync"))
    steps(1)
    monkeypatch.setattr(fcntl, "fcntl", failing(errno.ENOTSUP))
    steps(1)
    assert calls == [51, 51, "fsync", "fsync"]

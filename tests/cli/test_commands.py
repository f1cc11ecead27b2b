import csv
import json
import os
import pty
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from families import METHODS
from processes import running, toy
from support import ROOT, answer, assert_refused, command

from tpstream.problems.flowshop.taillard import as_text, generate

NAMED = "job,Saw,[red]Drill$x$\n=cmd(),3,4.5\n[bold]B\x1b[2J,2,5\n$\\frac$,6,1\n"


@pytest.fixture
def shop():
    Path("shop.txt").write_text(as_text(generate(16, 16, 3)))
    return "solve", "flowshop", "shop.txt"


@pytest.mark.slow
def test_the_same_command_goes_on(shop):
    unbroken = answer(*shop)
    assert unbroken["checkpoint"] is None and not Path("checkpoints").exists()
    first, second = answer(*shop, "--steps", 100), answer(*shop, "--steps", 100)
    assert (first["steps"], second["steps"], second["status"], second["stop"]) == (100, 200, "feasible", "steps")
    assert answer("inspect", second["checkpoint"]) == second
    assert answer(*shop, "--steps", 5, "--fresh")["steps"] == 5
    said = command(*shop, "--steps", 5).stdout
    os.remove("shop.txt")
    resumed = answer(*shlex.split(said.partition("To go on: tpstream ")[2]))
    assert resumed | {"elapsed": 0, "checkpoint": None} == unbroken | {"elapsed": 0}
    assert "Proved optimal: makespan" in command("resume", resumed["checkpoint"]).stdout


@pytest.mark.slow
def test_streams_and_event_files(shop):
    lines = []
    for _ in range(2):
        done = command(*shop, "--steps", 30, "--stream", "steps", "--events", "events.jsonl")
        lines += map(json.loads, done.stdout.splitlines())
    assert [line["index"] for line in lines if line["event"] == "step"] == list(range(60))
    assert (lines[0]["event"], lines[-1]["event"], lines[-1]["stop"]) == ("started", "finished", "steps")
    events = [line for line in lines if line["event"] != "step"]
    assert list(map(json.loads, Path("events.jsonl").read_text().splitlines())) == events
    manual = (ROOT / "docs/stream.md").read_text()
    assert all(f"`{field}`" in manual for line in lines for field in line)


@pytest.mark.slow
def test_output_verify_and_start(shop):
    result = answer(*shop, "--output", "result.json")
    assert command("verify", *shop[1:], "result.json").stdout.startswith("Valid")
    assert answer(*shop, "--start", "result.json", "--steps", 0)["solution"] == result["solution"]
    for change, phrase in [({"objective": 1}, "claims 1"), ({"solution": {"order": [0]}}, "job 1 is missing")]:
        Path("wrong.json").write_text(json.dumps(result | change))
        done = command("verify", *shop[1:], "wrong.json")
        assert done.returncode == 1 and phrase in done.stdout
    assert_refused(command(*shop, "--start", "wrong.json"), "does not fit")
    assert_refused(command(*shop, "--output", "shop.txt"), "already uses")


@pytest.mark.slow
def test_names_stay_text():
    done = command("solve", "flowshop", "-", "-o", "plan.csv", "--checkpoint", "run.tps", input=NAMED)
    assert "[bold]B" in done.stdout and "\x1b" not in done.stdout and "makespan 12.5" in done.stdout
    with open("plan.csv") as file:
        assert "'=cmd()" in [row["job"] for row in csv.DictReader(file)]
    assert command("plot", "run.tps", "-o", "run.svg").returncode == 0
    assert "$\\frac$" in Path("run.svg").read_text()


@pytest.mark.slow
def test_a_cutoff_that_nothing_meets_is_not_called_infeasible(shop):
    assert "no solution is as good as the cutoff 5" in command(*shop, "--cutoff", 5).stdout


@pytest.mark.slow
def test_own_problems_resume_when_named_again():
    saved = answer("solve", toy("compiled"), 1, 20, "--steps", 9)["checkpoint"]
    assert_refused(command("resume", saved), "--problem")
    assert_refused(command("resume", saved, "--problem", toy("compiled"), 2, 20), "another instance")
    assert answer("resume", saved, "--problem", toy("compiled"), 1, 20)["status"] == "optimal"


def test_an_error_in_the_users_code_is_one_line_with_its_place():
    Path("own.py").write_text(
        (ROOT / "examples/queens.py").read_text().replace("return 0", "return 1 // (3 - len(state))")
    )
    done = command("solve", "own.py:Queens", env={**os.environ, "TPSTREAM_DEBUG": ""})
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "ZeroDivisionError" in done.stderr and "own.py, line" in done.stderr and "To go on" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("solve flowshp shop.txt", "did you mean flowshop"),
        ("solve jobshop shop.txt --method activ", "did you mean active"),
        ("solve flowshop absent.txt", "cannot read absent.txt"),
        ("solve flowshop shop.txt --time soon", "not a time"),
        ("solve flowshop shop.txt --checkpoint shop.txt", "not a tpstream snapshot"),
        ("solve shop.txt", "name the family"),
        ("resume shop.txt", "not a tpstream snapshot"),
        (f"solve {toy('Binry')}", "did you mean Binary"),
        (f"solve {toy('plain')} one 2", "seed must be of type int"),
    ],
)
def test_mistakes_get_one_line(shop, words, phrase):
    assert_refused(command(*words.split()), phrase)


@pytest.mark.slow
def test_help_is_light_and_has_examples():
    done = command("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "typer" in done.stderr and "numba" not in done.stderr and all(name in done.stdout for name in METHODS)
    for name in "solve", "resume", "inspect", "verify", "check", "plot", "compile":
        assert f"Example: tpstream {name}" in command(name, "--help").stdout


@pytest.mark.slow
def test_completion():
    asking = {"_TPSTREAM_COMPLETE": "complete_bash", "COMP_WORDS": "tpstream solve kn", "COMP_CWORD": "2"}
    assert command(env=os.environ | asking).stdout.split() == ["knapsack"]


@pytest.mark.slow
@pytest.mark.parametrize("colour", [True, False])
def test_the_live_view(colour, monkeypatch):
    screen, terminal = pty.openpty()
    monkeypatch.delenv("NO_COLOR", raising=False)
    env = {"TERM": "xterm-256color"} | ({"COLUMNS": "90"} if colour else {"COLUMNS": "30", "NO_COLOR": "1"})
    shown = b""
    with running("solve", toy("Binary"), "--time", "1s", stderr=terminal, env=os.environ | env):
        os.close(terminal)
        with suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
    os.close(screen)
    assert all(word in shown for word in b"best bound gap steps active memory time saved".split())
    assert (b"\x1b[38" in shown) == colour


@pytest.mark.slow
def test_the_library_never_imports_the_command_line_or_needless_numba():
    Path("queens.py").write_text((ROOT / "examples/queens.py").read_text())
    code = "import sys, queens; queens.tpstream.solve(queens.Queens(4)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "tpstream.search" in loaded and not {"numba", "tpstream_cli", "typer"} & set(loaded)

"""The examples, and the code in the manual."""

import json
import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from itertools import permutations
from pathlib import Path

import pytest
from processes import running, toy, wait_for
from support import ROOT, answer

import tpstream
from tpstream.problems.flowshop.taillard import as_text, generate

EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), ROOT / "checkpoints/README.md"]


@pytest.mark.slow
def test_eight_queens():
    solutions = answer("solve", f"{EXAMPLES}/queens.py:Queens", 8, "--all")["solutions"]
    assert len(solutions) == len(set(map(tuple, solutions))) == 92


@pytest.mark.slow
def test_the_plain_example():
    problem = runpy.run_path(EXAMPLES / "pick.py")["sample"](30)
    best = [0] * (problem.room + 1)
    for value, weight in problem.items:
        best = [max(old, best[room - weight] + value) if room >= weight else old for room, old in enumerate(best)]
    assert answer("solve", f"{EXAMPLES}/pick.py:sample", 30)["objective"] == best[-1]


@pytest.mark.slow
def test_the_compiled_example():
    costs = runpy.run_path(EXAMPLES / "assign.py")["sample"](7).costs
    best = min(costs[range(7), tasks].sum() for tasks in permutations(range(7)))
    assert answer("solve", f"{EXAMPLES}/assign.py:sample", 7)["objective"] == best


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python\n" in page.read_text()], ids=lambda page: page.name
)
def test_the_code_on_a_page_runs(page):
    """A page's blocks run in order as one script. A comment after a `print` is what it prints."""
    Path("shop.txt").write_text(as_text(generate(20, 5, 873654221)))
    shutil.copytree(EXAMPLES / "week", ".", dirs_exist_ok=True)
    script = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    Path("page.py").write_text(script)
    printed = subprocess.check_output([sys.executable, "page.py"], text=True).splitlines()
    assert set(re.findall(r"print\(.*\)  # (.*)", script)) <= set(printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], f"{link}#{anchor}"


SLURM_SCRIPT = ["bash", EXAMPLES / "slurm.sh"]


def slurm_job(seconds):
    """The environment of a job with so long to run, with stand-ins for SLURM's commands."""
    for name, line in ("scontrol", 'echo "$@" > requeued'), ("squeue", f"expr $(date +%s) + {seconds}"):
        Path(name).write_text(f"#!/bin/sh\n{line}\n")
        Path(name).chmod(0o755)
    return os.environ | {
        "SLURM_JOB_ID": "7",
        "PATH": f"{Path.cwd()}:{Path(sys.executable).parent}:{os.environ['PATH']}",
    }


@pytest.mark.slow
@pytest.mark.parametrize("signals", ["USR1", "TERM", "USR1 TERM"])
def test_the_slurm_script_saves_and_requeues_unless_cancelled(signals):
    env, events, problem = slurm_job(3600), Path("tpstream-7.jsonl"), [toy("Binary"), "60", "1", "5"]
    with running(*problem, program=SLURM_SCRIPT, env=env) as process:
        wait_for(lambda: events.exists() and "progress" in events.read_text())
        for name in signals.split():
            process.send_signal(getattr(signal, f"SIG{name}"))
        process.communicate()
    saved = tpstream.inspect("tpstream-7.tps")
    assert saved.stop == "signal"
    if signals == "USR1":
        assert (process.returncode, Path("requeued").read_text()) == (0, "requeue 7\n")
        os.remove("requeued")
    subprocess.run([*SLURM_SCRIPT, *problem, "--steps", "2"], env=env, check=True, capture_output=True)
    assert json.loads(Path("tpstream-7.json").read_text())["steps"] == saved.steps + 2
    assert not Path("requeued").exists()


@pytest.mark.slow
@pytest.mark.parametrize("own_limit", [False, True])
def test_the_slurm_script_stops_in_time_without_a_warning(own_limit):
    words = [*SLURM_SCRIPT, toy("Binary"), "60", "0.01", *["--time=1s"] * own_limit]
    subprocess.run(words, env=slurm_job(31), check=True, capture_output=True)
    assert tpstream.inspect("tpstream-7.tps").stop == "time" and Path("requeued").exists() != own_limit


@pytest.mark.slow
def test_the_service_saves_when_its_client_leaves():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def post(body):
        connection = HTTPConnection("127.0.0.1", port)
        connection.request("POST", "/search", body)
        return connection, connection.getresponse()

    def watch(shop, kind):
        connection, response = post(shop)
        with response:
            events = (json.loads(line[6:]) for line in response if line.startswith(b"data: "))
            event = next(event for event in events if event["event"] == kind)
            rival, refusal = post(shop)
            assert refusal.status == 409
            rival.close()
        connection.close()
        wait_for(lambda: not list(Path("checkpoints").glob("*.lock")))
        return event

    shop = as_text(generate(50, 20, 1))
    with running(port, program=[sys.executable, EXAMPLES / "service.py"]) as server:
        next(line for line in server.stderr if "running on" in line)
        seen = watch(shop, "incumbent")
        again = watch(shop, "started")
    assert again["resumed"] and again["steps"] >= seen["steps"] and again["objective"] <= seen["objective"]

"""Dask workers in network namespaces of their own, one of which is cut off in the middle of a loan."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from processes import running, toy, until, wait_for
from support import COMMAND, answer

pytestmark = pytest.mark.slow

#: The addresses exist only inside the test's namespaces, which have no link to the machine's own.
HEAD, SCHEDULER = "10.77.0.1", "tcp://10.77.0.1:8786"
DASK = sys.executable, "-m", "dask"


def inside(name):
    return "ip", "netns", "exec", f"tpstream-{os.getpid()}-{name}"


def ip(name, command):
    subprocess.run([*inside(name), "ip", *command.split()], check=True)


@pytest.fixture
def _network(cleanup):
    for name in "head", "one", "two":
        subprocess.run(["ip", "netns", "add", inside(name)[-1]], check=True)
        cleanup.callback(subprocess.run, ["ip", "netns", "delete", inside(name)[-1]], check=True)
        ip(name, "link set lo up")
    ip("head", "link add hub up type bridge")
    ip("head", f"address add {HEAD}/24 dev hub")
    for number, name in enumerate(["one", "two"], 2):
        ip("head", f"link add {name} up master hub type veth peer name wire netns {inside(name)[-1]}")
        ip(name, f"address add 10.77.0.{number}/24 dev wire")
        ip(name, "link set wire up")


def logged(text):
    return Path("daemons.log").read_text().count(text)


@pytest.mark.usefixtures("_network")
@pytest.mark.parametrize("given_up", [False, True], ids=["briefly", "until it is given up"])
def test_the_proof_holds_when_a_worker_is_cut_off_and_comes_back(daemon, monkeypatch, given_up):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL", "8s" if given_up else "300s")
    daemon(*inside("head"), *DASK, "scheduler", "--host", HEAD, "--port", 8786, "--no-dashboard")

    def worker(name):
        return daemon(*inside(name), *DASK, "worker", SCHEDULER, "--nthreads", 1, "--no-nanny", "--no-dashboard")

    _, second = worker("one"), worker("two")
    wait_for(lambda: logged("Registered to") == 2)
    words = "solve", toy("Binary"), 12, 0.012, "--all", "--cluster", SCHEDULER, "--stream", "events", "--quiet"
    with running(*words, "--time", "200s", program=[*inside("head"), *COMMAND]) as process:
        # Each worker has a second loan waiting, so from now on it always holds one.
        cut = until(process, "progress", lambda event: event["steps"] > 500)
        ip("head", "link set two nomaster")  # its packets vanish, and neither end is told
        until(process, "progress", lambda event: event["elapsed"] > cut["elapsed"] + 5)
        if given_up:
            until(process, "progress", lambda _: logged("Remove worker"))
        ip("head", "link set two master hub")
        if given_up:  # Dask has lent its nodes again, and makes it exit
            until(process, "progress", lambda _: second.poll() is not None)
            worker("two")
        result = json.loads(process.stdout.read().splitlines()[-1])
    assert logged("Registered to") == 2 + given_up
    alone = answer("solve", toy("Binary"), 12, "--all")
    assert (result["status"], result["objective"], result["steps"]) == ("optimal", alone["objective"], alone["steps"])
    assert sorted(result["solutions"]) == sorted(alone["solutions"])

"""A real Dask scheduler and workers, on loopback."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from processes import running, toy, until, wait_for
from support import answer, assert_refused, command
from toys import Binary

import tpstream
from tpstream.problems.flowshop.taillard import as_text, generate

pytestmark = pytest.mark.slow

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard"


class Cluster:
    def __init__(self, stack):
        self._stack, self.workers = stack, []
        (note := Path("scheduler.json")).unlink(missing_ok=True)
        options = "--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", note
        self.scheduler = self._start("scheduler", *options)
        while not (note.exists() and note.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(note.read_text())["address"]

    def _start(self, *words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return self._stack.enter_context(running(*words, *LOOPBACK, program=[sys.executable, "-m", "dask"], **quiet))

    def join(self):
        options = "--nthreads", 1, "--no-nanny", "--dashboard-address", "127.0.0.1:0"
        self.workers.append(self._start("worker", self.address, *options))
        return self


@pytest.fixture
def start():
    with ExitStack() as stack:
        yield lambda: Cluster(stack)


def past(process, steps):
    return until(process, "checkpoint", lambda event: event["steps"] > steps)["steps"]


def test_killing_a_worker_the_scheduler_and_the_coordinator(start):
    search = "solve", toy("Binary"), 14, 0.0002, "--all"
    saved = *search, "--checkpoint", "run.tps", "--checkpoint-every", "0.1s"
    cluster = start().join().join()
    with running(*saved, "--cluster", cluster.address, "--stream", "events") as process:
        steps = past(process, 1000)
        cluster.workers[0].kill()
        steps = past(process, steps + 2000)
        cluster.scheduler.kill()
        _, said = process.communicate()
    assert process.returncode == 1 and "error: lost the Dask scheduler" in said
    assert "Traceback" not in said and "distributed" not in said
    cluster = start().join()
    with running(*saved, "--cluster", cluster.address, "--stream", "events") as process:
        past(process, tpstream.inspect("run.tps").steps)
    assert tpstream.inspect("run.tps").active
    result, alone = answer(*saved, "--cluster", cluster.address), answer(*search[:3], "--all", "--no-checkpoint")
    assert (result["status"], result["objective"], result["steps"]) == ("optimal", alone["objective"], alone["steps"])
    assert sorted(result["solutions"]) == sorted(alone["solutions"])


def test_with_no_worker_it_waits_within_its_budget_and_one_may_join(start):
    cluster = start()
    Path("shop.txt").write_text(as_text(generate(15, 12, 3)))
    search = "solve", "flowshop", "shop.txt"
    answer(*search, "--steps", 50)
    words = *search, "--cluster", cluster.address
    with running(*words, "--json") as process:
        next(line for line in process.stderr if "no workers" in line)
        process.send_signal(signal.SIGTERM)
        assert json.loads(process.stdout.read())["stop"] == "signal"
    assert answer(*words, "--time", "2s")["stop"] == "time"
    with running(*words, "--json", "--quiet") as process:
        next(line for line in process.stderr if "no workers" in line)
        cluster.join()
        assert json.loads(process.stdout.read())["objective"] == answer(*search, "--no-checkpoint")["objective"]


def test_own_problems_with_dominance_through_a_client(start):
    cluster = start().join().join()
    script = f"""
import sys, distributed
sys.path.append({str(Path(toy("")).parent)!r})
import toys, tpstream
with distributed.Client({cluster.address!r}) as client:
    for kind in toys.KINDS:
        problem = kind.random(3, 24, 6)
        there, here = (tpstream.solve(problem, all_optima=True, cluster=given) for given in (client, None))
        print(there.status, sorted(there.solutions) == sorted(here.solutions))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["optimal", "True"] * 2


def test_an_unreachable_scheduler_loses_nothing():
    words = "solve", toy("Binary"), "--checkpoint", "run.tps"
    answer(*words, "--steps", 5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = command(*words, "--cluster", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert_refused(done, "cannot reach the Dask scheduler")
    assert tpstream.inspect("run.tps").steps == 5


HOST = """
import logging, sys, threading, toys, tpstream
from processes import wait_for

def settings():
    loggers = map(logging.getLogger, ["", *logging.root.manager.loggerDict])
    changed = (one for one in loggers if one.level or one.handlers or one.disabled or not one.propagate)
    return {one.name: (one.level, list(one.handlers), one.disabled, one.propagate) for one in changed}

logging.getLogger("tornado").setLevel(logging.INFO)
logging.getLogger("distributed").setLevel(logging.WARNING)
before = settings()
assert tpstream.solve(toys.Binary(6), cluster=sys.argv[1]).status == "optimal"
assert settings() == before, settings()

import tpstream.parallel.cluster
tpstream.parallel.cluster._CONNECT_SECONDS = 0.2
try:
    tpstream.solve(toys.Binary(6), cluster=sys.argv[2])
except tpstream.InputError as error:
    print(error)
wait_for(lambda: {thread.name for thread in threading.enumerate()}.isdisjoint(["IO loop", "tpstream-cluster"]), 30)
"""


def test_the_host_keeps_its_logging_and_is_left_no_thread(start):
    cluster, tests = start().join(), str(Path(toy("")).parent)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        addresses = cluster.address, f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        program = [sys.executable, "-c", f"import sys; sys.path.append({tests!r})\n{HOST}"]
        with running(*addresses, program=program) as process:
            printed, said = process.communicate()
    assert (process.returncode, said) == (0, "") and "cannot reach" in printed


@pytest.fixture
def client(start):
    """The host's own, of a cluster with one worker."""
    from tpstream.parallel.cluster import Client

    with Client(start().join().address, set_as_default=False) as client:
        yield client


def test_a_result_that_cannot_be_fetched_is_lent_again_and_no_loan_outlives_its_run(client):
    async def fail_once(*arguments, **keywords):
        del client._gather
        raise OSError("the connection broke")

    client._gather = fail_once
    assert tpstream.solve(Binary(6), cluster=client, budget=tpstream.Budget(time=30)).status == "optimal"
    assert "_gather" not in vars(client)

    hosts_task = client.submit(time.sleep, 200)  # it holds the only worker, so our loans wait
    tpstream.solve(Binary(6), cluster=client, consumers=[lambda _: len(client.futures) > 1])
    wait_for(lambda: list(client.futures) == [hosts_task.key], 30)


def test_a_missing_extra_is_named():
    script = "import sys; sys.modules['distributed'] = None; from tpstream_cli.main import main; main()"
    with running("solve", toy("Binary"), "--cluster", "unused", program=[sys.executable, "-c", script]) as process:
        assert "pip install '.[cluster]'" in process.stderr.read() and process.wait() == 2


def test_a_worker_of_another_version_says_so():
    from tpstream.parallel.cluster import _serve

    with pytest.raises(tpstream.InputError, match=r"this run needs tpstream 0\.0"):
        _serve("key", "tpstream 0.0", b"")

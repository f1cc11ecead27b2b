"""A one-node SLURM on 127.0.0.1, from Debian's slurmctld, slurmd, slurm-client and munge."""

import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest
from processes import toy, wait_for
from support import ROOT
from toys import Binary

import tpstream

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge,cred_expire=10
SlurmUser=root
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=2
SlurmdParameters=config_overrides
DefMemPerNode=1000
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=all Nodes={host} Default=YES
"""


def run(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=60).stdout.strip()


@pytest.fixture(autouse=True)
def _slurm(daemon, cleanup, monkeypatch):
    host = socket.gethostname().partition(".")[0]
    if not socket.gethostbyname(host).startswith("127."):
        pytest.skip("the daemons listen on the host name's address, which must be a loopback one")
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))  # a socket's path must be short
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = one.getsockname()[1], other.getsockname()[1]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, ports=ports, folder=folder))
    monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
    (folder / "key").write_bytes(os.urandom(128))
    (folder / "key").chmod(0o600)
    files = (f"--{name}-file={folder / name}" for name in ("key", "pid", "seed"))
    daemon("munged", "--foreground", "--force", f"--socket={folder}/munge", *files)
    wait_for((folder / "munge").exists)
    daemons = daemon("slurmctld", "-D"), daemon("slurmd", "-D")
    wait_for(lambda: run("sinfo", "--noheader", "--format=%T") == "idle", pause=1)
    listening = [c for d in daemons for c in psutil.Process(d.pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip[:4] for connection in listening} == {"127."}
    yield
    run("scancel", "--me")
    wait_for(lambda: not run("squeue", "--noheader"), pause=1)


def submit(*words, minutes=2):
    return run("sbatch", "--parsable", f"--time={minutes}", ROOT / "examples/slurm.sh", toy("Binary"), *words)


def ending(job):
    wait_for(lambda: not run("squeue", "--noheader", "--jobs", job), 600, pause=2)
    fields = dict(word.partition("=")[::2] for word in run("scontrol", "show", "job", job).split())
    return fields["JobState"], int(fields["Restarts"])


def assert_proved(result, height):
    """No node of `Binary` is pruned, so the count of steps shows that each was searched once."""
    values = {leaf: 1 + leaf * 7919 % 1009 for leaf in range(1 << height, 2 << height)}
    assert (result.status, result.objective, result.steps) == ("optimal", min(values.values()), (2 << height) - 1)


def test_a_job_requeues_itself_up_to_the_proof():
    job = submit(10, 0.05)  # 102 s of steps
    state, restarts = ending(job)
    assert state == "COMPLETED" and restarts >= 1
    assert_proved(tpstream.inspect(f"tpstream-{job}.tps"), 10)
    events = map(json.loads, Path(f"tpstream-{job}.jsonl").read_text().splitlines())
    assert [event["resumed"] for event in events if event["event"] == "started"] == [False] + [True] * restarts


@pytest.mark.parametrize("warned", [False, True])
def test_a_cancelled_job_saves_and_stays_cancelled(warned):
    job = submit(60, 12, 3, minutes=10)  # its fourth step takes 12 s, and the cancellation comes within that
    events = Path(f"tpstream-{job}.jsonl")
    wait_for(lambda: events.exists() and events.read_text().count('"progress"') >= 2)
    if warned:
        run("scancel", "--batch", "--signal=USR1", job)
        seen = len(events.read_text())
        wait_for(lambda: events.read_text()[seen:].count('"progress"') >= 4)
    run("scancel", job)
    assert ending(job) == ("CANCELLED", 0)
    assert tpstream.inspect(f"tpstream-{job}.tps").stop == "signal"


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_a_dask_job_that_ends_is_replaced():
    from dask_jobqueue import SLURMCluster
    from distributed import Client

    loopback = {
        "scheduler_options": {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
        "worker_extra_args": ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"],
    }
    with (
        SLURMCluster(cores=2, processes=1, memory="2GB", walltime="00:01:00", **loopback) as cluster,
        Client(cluster) as client,
    ):
        cluster.adapt(minimum_jobs=1, maximum_jobs=1)
        # 205 s of steps, on two threads: more than one job can do.
        result = tpstream.solve(Binary(11, 0.05), cluster=client, budget=tpstream.Budget(time=600))
    assert_proved(result, 11)
    assert ending(1) == ("TIMEOUT", 0)

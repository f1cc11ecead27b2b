"""The machine's limits, read from stand-ins for the kernel's files."""

from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from tpstream.system import address_space, memory
from tpstream.system.memory import Memory

MB = 10**6


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(str(text))


def limit(given, checkpoint=None):
    (made := Memory(given and given * MB)).start(checkpoint)
    return made.limit / MB


@pytest.fixture(autouse=True)
def _stand_ins(monkeypatch):
    monkeypatch.setattr(memory, "_OWN_CGROUPS", Path("own"))
    monkeypatch.setattr(memory, "_CGROUP_ROOT", Path("cgroup"))
    monkeypatch.setattr(address_space, "_PROC", Path("proc"))
    monkeypatch.setattr(Memory, "resident", lambda _: 100 * MB)
    write("own", "4:memory:/job/step\n3:cpu:/\n0::/job/step\n")
    write("cgroup/job/step/memory.max", "max")


@pytest.mark.parametrize("file", ["job/memory.max", "job/step/memory.high", "memory/job/memory.limit_in_bytes"])
def test_the_limit_follows_the_cgroup(file, capsys):
    write(f"cgroup/{file}", 400 * MB)
    assert (limit(None), limit(400), capsys.readouterr().err) == (300, 400, "")
    assert limit(900) == 400
    assert "from 900 MB to 400 MB: the control group" in capsys.readouterr().err


def test_a_checkpoint_on_tmpfs_counts_against_the_cgroup(monkeypatch, tmp_path):
    write("cgroup/job/memory.max", 1000 * MB)
    mounts = {"/": "ext4", tmp_path: "tmpfs", tmp_path / "disk": "xfs"}
    listed = [SimpleNamespace(mountpoint=place, fstype=kind) for place, kind in mounts.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: listed)
    assert (limit(900, "disk/run.tps"), limit(900, "run.tps"), limit(200, "run.tps")) == (900, 400, 200)


@pytest.mark.parametrize(("mode", "fits"), [(0, False), (2, True)])
def test_strict_overcommit_limits_what_is_reserved(mode, fits):
    write("proc/sys/vm/overcommit_memory", f"{mode}\n")
    write("proc/meminfo", "CommitLimit:  3000000 kB\nCommitted_AS:  2000000 kB\nHugePages_Total:  0\n")
    count, each = address_space.for_threads(4)
    assert (Memory(2000 * MB, has_workers=True).mappable + count * each < 500 * MB) == fits

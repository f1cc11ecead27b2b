"""Standard streams that are closed or full."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from processes import toy
from support import COMMAND

import tpstream

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")]


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("--workers 2 2>&-", 0),
        ("--stream events <&- >&- 2>&-", 0),
        ("2>/dev/full", 0),
        (">/dev/full", 1),
        ("--stream events >/dev/full 2>/dev/full", 0),
    ],
)
def test_the_run_and_its_files_do_not_depend_on_them(ending, status):
    words = *COMMAND, "solve", toy("Binary"), "6", "--checkpoint", "run.tps", "--output", "out.json"
    done = subprocess.run(["sh", "-c", f'"$@" {ending}', "sh", *words], capture_output=True, text=True, timeout=100)
    assert done.returncode == status and ("error: cannot write to standard output" in done.stderr) == bool(status)
    assert json.loads(Path("out.json").read_text())["status"] == tpstream.inspect("run.tps").status == "optimal"

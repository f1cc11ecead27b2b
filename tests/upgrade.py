"""The frozen snapshots with the commands that saved them, and the command line within the test's own process."""

import csv
import json
import shlex
import shutil
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest
from support import ROOT
from tpstream_cli import solving
from tpstream_cli.commands import app
from typer.main import get_command

CHECKPOINTS = ROOT / "checkpoints"
_COMMAND = get_command(app)


class Frozen(NamedTuple):
    """A row of commands.csv."""

    snapshot: Path
    saved_as: str
    command: str
    status: str
    objective: str
    optima: str

    @property
    def words(self):
        return shlex.split(self.command)[1:]

    def lay_out(self):
        """Make this folder look as the release left it."""
        if not Path("inputs").exists():
            Path("inputs").symlink_to(CHECKPOINTS / "inputs")
        Path(self.saved_as).parent.mkdir(exist_ok=True)
        shutil.copy(self.snapshot, self.saved_as)


def _frozen():
    for table in sorted(CHECKPOINTS.glob("v*/commands.csv")):
        for row in csv.DictReader(table.read_text().splitlines()):
            name = f"{table.parent.name}/{row['snapshot']}"
            yield name.removesuffix(".tps"), Frozen(**row | {"snapshot": CHECKPOINTS / name})


FROZEN = dict(_frozen())


def frozen(prefix):
    """The one whose name is this and a digest."""
    (found,) = [case for name, case in FROZEN.items() if name.rpartition("-")[0] == prefix]
    return found


class Outcome(NamedTuple):
    events: list
    warnings: list

    @property
    def resumed(self):
        return self.events[0]["resumed"]

    @property
    def result(self):
        return self.events[-1]


def run(*words):
    """Words may include `< FILE`. A refusal is raised as InputError."""
    words, warnings, modules = list(map(str, words)), [], dict(sys.modules)
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        if "<" in words:
            place = words.index("<")
            patch.setattr(sys, "stdin", stack.enter_context(open(words[place + 1])))
            del words[place : place + 2]
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1:  # the command takes them over
            stack.callback(signal.signal, number, signal.getsignal(number))
        patch.setattr(sys, "path", list(sys.path))
        patch.setattr(solving, "_kept", [])
        patch.setattr(solving, "answer", lambda _: None)
        patch.setattr(solving, "warn", warnings.append)
        stack.callback(_forget_users_modules, modules)
        Path("events.jsonl").unlink(missing_ok=True)
        assert _COMMAND.main([*words, "--quiet", "--events", "events.jsonl"], standalone_mode=False) == 0
    return Outcome([json.loads(line) for line in Path("events.jsonl").read_text().splitlines()], warnings)


def _forget_users_modules(before):
    """A command imports its FILE.py under the file's own name only if that is free."""
    for name in sys.modules.keys() - before.keys():
        folder = Path(getattr(sys.modules[name], "__file__", None) or "/").parent
        if folder in (CHECKPOINTS / "inputs", Path.cwd()):
            del sys.modules[name]

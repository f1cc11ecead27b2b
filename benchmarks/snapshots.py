"""Saving and loading against a plain write, and a soak of kills."""

import json
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from tpstream.run.invocation import Run
from tpstream.run.options import Options

from .common import COMMAND, Setup, row, table, timed, warm_up
from .flowshop import taillard


def _plain_write(path: Path, size: int) -> None:
    chunk = os.urandom(1 << 20)
    with open(path, "wb") as file:
        for _ in range(size >> 20):
            file.write(chunk)
        file.flush()
        os.fsync(file.fileno())
    path.unlink()


def saving(setup: Setup) -> None:
    warm_up("flowshop")
    table("Snapshots of ta017", "active nodes", "MB", "plain write s", "save s", "ratio", "load s", "ratio")
    for nodes in 10**6, 10**7:
        with tempfile.TemporaryDirectory(dir=".") as folder:
            path, problem = Path(folder, "run.tps"), taillard(setup, 17)[0]
            options = Options(select="breadth", without="bound", checkpoint=path)
            run = Run(problem, options)
            run.open()
            while run._engine.active < nodes:
                run._engine.advance(1000, False, 1 << 30)
            saves, writes = [], []
            for _ in range(3):
                path.unlink(missing_ok=True)
                saves.append(timed(lambda run=run: run._saver.save(run._engine))[1])
                writes.append(timed(lambda path=path: _plain_write(path.with_suffix(""), path.stat().st_size))[1])
            run._saver.close(None)
            run = Run(problem, options)
            _, load = timed(run.open)
            run._saver.close(None)
            write, save = min(writes), min(saves)
            row(f"{run._engine.active:,}", path.stat().st_size / 1e6, write, save, save / write, load, load / write)


def soak(setup: Setup) -> None:
    """Saves follow each other without a pause, so that kills land in them."""
    generator, torn, proofs = random.Random(0), 0, 0
    with tempfile.TemporaryDirectory(dir=".") as folder:
        path = Path(folder, "run.tps")
        search = [
            *COMMAND,
            "solve",
            "flowshop",
            setup.instances / "flowshop/tfs030.txt",
            "--select=depth",
            "--select",
            "cyclic",
            "--quiet",
        ]
        saved = [*search, "--checkpoint", path, "--checkpoint-every", "0s"]
        expected = json.loads(subprocess.check_output([*search, "--no-checkpoint", "--json"]))

        def require_same(result: dict) -> None:
            if any(result[field] != expected[field] for field in ("status", "steps", "objective", "solution")):
                raise SystemExit(f"after kills: {result}, but unbroken: {expected}")

        kills = 0
        while kills < 200:
            with subprocess.Popen([*saved, "--stream", "events"], stdout=subprocess.PIPE) as process:
                process.stdout.readline()
                time.sleep(generator.random() * 0.25)
                process.kill()
                last = json.loads([b"{}", *process.stdout][-1])
            torn += any(Path(folder).glob("*.saving"))
            if last.get("event") == "finished":
                require_same(last)
                proofs += 1
                path.unlink()
            else:
                kills += 1
        require_same(json.loads(subprocess.check_output([*saved, "--json"])))
    table("Kill soak on ta030", "kills", "of them in a save", "proofs, each with the unbroken run's steps and answer")
    row(kills, torn, proofs + 1)


PARTS = [saving, soak]

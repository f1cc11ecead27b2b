"""Installed from a wheel or a git URL, read-only, it solves from another folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.slow


def run(*words, **keywords):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True, **keywords).stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_solves(way, tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    for folder in "tpstream", "cli":
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in "pyproject.toml", "README.md":
        shutil.copy(ROOT / file, source)
    pip, alone = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if way == "wheel":
        run(*pip, "wheel", *alone, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in "init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test":
            run("git", *words.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *alone, "--no-compile", "--target", target, package)
    shutil.rmtree(source)
    before = set(target.rglob("*"))
    assert {path.relative_to(target) for path in target.glob("tpstream/**/*.py")} == {
        path.relative_to(ROOT) for path in ROOT.glob("tpstream/**/*.py")
    }
    assert target / "tpstream/py.typed" in before

    env = os.environ | {"PYTHONPATH": str(target), "PYTHONDONTWRITEBYTECODE": "1"}
    assert str(target) in run(sys.executable, "-c", "import tpstream_cli; print(tpstream_cli.__file__)", env=env)
    if way == "wheel":  # compiled, with no folder that can hold a cache
        Path("sack.csv").write_text("name,value,weight\na,5,4\nb,4,3\nc,4,3")
        words, optimum, env["NUMBA_CACHE_DIR"] = ["knapsack", "sack.csv", "--capacity", 6], 8, "/dev/null/cache"
    else:
        words, optimum = [f"{ROOT}/examples/queens.py:Queens"], 0
    assert json.loads(run(target / "bin/tpstream", "solve", *words, "--json", env=env))["objective"] == optimum
    assert set(target.rglob("*")) == before

"""A user's program passes strict mypy and pyright, and its mistakes do not."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
from support import ROOT

from tpstream.engine.rules import TESTS
from tpstream.run.options import EliminationTest


@pytest.mark.slow
@pytest.mark.parametrize("checker", ["mypy --strict --follow-imports=silent", "pyright"], ids=["mypy", "pyright"])
def test_only_the_mistakes_are_refused(checker):
    source = Path(shutil.copy(ROOT / "tests/typed_program.py", "program.py")).read_text()
    settings = {"typeCheckingMode": "strict", "extraPaths": [str(ROOT)]}
    Path("pyrightconfig.json").write_text(json.dumps(settings))
    # No public signature names these, and they would double mypy's time.
    Path("mypy.ini").write_text(
        "[mypy]\n[mypy-distributed.*,numba.*,structlog.*,highspy.*,anyio.*]\nfollow_imports=skip"
    )
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    env = os.environ | {"MYPYPATH": str(ROOT), "PATH": path, "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", *checker.split(), "program.py"], capture_output=True, text=True, env=env
    )
    refused = {int(line) for line in re.findall(r"program\.py:(\d+)[\d: -]* error", done.stdout)}
    expected = {number for number, line in enumerate(source.splitlines(), 1) if line.endswith("# refused")}
    assert refused == expected, done.stdout + done.stderr


def test_the_literal_type_lists_every_elimination_test():
    assert set(get_args(EliminationTest)) == set(TESTS)

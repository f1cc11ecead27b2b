import os

import pytest
import structlog

pytest.register_assert_rewrite("support")
os.environ.pop("TPSTREAM_DEBUG", None)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _with_logging_unset():
    structlog.reset_defaults()  # `capture_logs` leaves it configured

import os

import pytest

pytest.register_assert_rewrite("support")
os.environ.pop("TPSTREAM_DEBUG", None)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

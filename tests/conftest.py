import os
import re
import signal

import pytest
import structlog

pytest.register_assert_rewrite("support", "reading_samples")
os.environ.pop("TPSTREAM_DEBUG", None)

LONGEST_PART, LONGEST_ID = 60, 300


def pytest_make_parametrize_id(val, argname):
    """Contents stay out of ids: xdist's workers must collect the same ones, and packed bytes hold a timestamp."""
    is_content = isinstance(val, bytes) or (isinstance(val, str) and (len(val) > LONGEST_PART or not val.isprintable()))
    return argname if is_content else None


@pytest.hookimpl(wrapper=True)
def pytest_pycollect_makeitem():
    """Marks the cases that `slow_except` does not name. Only here are all of a test's cases at hand."""
    made = yield
    cases = made if isinstance(made, list) else []
    if cases and (mark := cases[0].get_closest_marker("slow_except")):
        if unknown := set(mark.args) - {case.callspec.id for case in cases}:
            pytest.fail(f"{cases[0].originalname} has no case {min(unknown)!r} for slow_except", pytrace=False)
        for case in cases:
            if case.callspec.id not in mark.args:
                case.add_marker(pytest.mark.slow)
    return made


def pytest_collection_modifyitems(items):
    """Ids that a test spells itself do not pass through the hook above."""
    for item in items:
        if len(item.name) > LONGEST_ID or re.search(r"\\x[01]| at 0x", item.name):
            raise pytest.UsageError(f"{item.nodeid[:LONGEST_ID]}: give this case a short id that never changes")


@pytest.fixture(autouse=True, scope="session")
def _with_no_signal_ignored():
    """`nohup` and a shell's background jobs pass on signals as ignored, and tests that send one would wait for ever.

    A child inherits an ignored signal, but not a handler. So with one that does nothing, children get the default
    action, and this process still outlives its terminal.
    """
    for number in signal.SIGINT, signal.SIGHUP, signal.SIGQUIT:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler if number == signal.SIGINT else lambda *_: None)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _with_logging_unset():
    structlog.reset_defaults()  # `capture_logs` leaves it configured

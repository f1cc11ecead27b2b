"""The entry point: errors become one line and an exit status."""

import atexit
import logging
import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path

import tpstream
from tpstream.errors import InputError, ProblemError

from .terminal import OutputError, reopen_closed_streams, say


def main() -> None:
    reopen_closed_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses its threads, which cost time and memory
    _silence_dask()
    from .commands import app

    status = 0
    try:
        app(prog_name="tpstream")
    except SystemExit as leaving:
        if leaving.code is not None:
            status = leaving.code if isinstance(leaving.code, int) else 1
    except Exception as error:
        if os.environ.get("TPSTREAM_DEBUG"):
            traceback.print_exc()
        say(f"error: {_describe(error)}")
        status = 2 if isinstance(error, InputError) else 1
    atexit._run_exitfuncs()
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(status)  # freeing millions of nodes one by one would overrun the time limit


def _silence_dask() -> None:
    """It logs tracebacks of a lost scheduler, which we report in one line. The command owns its process's logging."""
    for name in "distributed", "tornado":
        logging.getLogger(name).setLevel(logging.CRITICAL)


def _describe(error: Exception) -> str:
    if isinstance(error, InputError | ProblemError | ConnectionError | ChildProcessError | OutputError):
        return str(error)
    ours = (str(Path(tpstream.__file__).parent), str(Path(__file__).parent), sys.prefix, sys.base_prefix, "<")
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((frame for frame in reversed(frames) if not frame.filename.startswith(ours)), frames[-1])
    place = f"{frame.filename}, line {frame.lineno}, in {frame.name}"
    return f"{type(error).__name__}: {error} ({place}; TPSTREAM_DEBUG=1 shows the calls)"

"""Writing to streams that may be closed, full or a terminal."""

import os
import re
import select
import sys
from contextlib import suppress


def printable(text: object) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def stderr_is_ready() -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return bool(select.select([], [sys.stderr], [], 0)[1])
    return False


def say(text: str) -> None:
    """To standard error, unless its reader is gone or stuck."""
    if stderr_is_ready():
        with suppress(OSError):
            os.write(sys.stderr.fileno(), f"{text}\n".encode(errors="replace"))


def answer(text: str) -> None:
    """To standard output. A reader that has left wanted no more."""
    stream = sys.__stdout__
    if stream:
        content = f"{text}\n".encode(stream.encoding, "replace")
        with suppress(BrokenPipeError):
            while content:
                content = content[os.write(stream.fileno(), content) :]

"""Writing to streams that may be closed, full or a terminal."""

import os
import select
import sys
from contextlib import suppress

from tpstream.values.wording import printable


class OutputError(OSError):
    """Standard output refused the answer."""


def reopen_closed_streams() -> None:
    """Point them at the null device, or the next file to be opened, such as a snapshot, would take their place."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", errors="replace", closefd=False)


def stderr_is_ready() -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return bool(select.select([], [sys.stderr], [], 0)[1])
    return False


def say(text: str) -> None:
    """To standard error, unless its reader is gone or stuck."""
    if stderr_is_ready():
        with suppress(OSError):
            os.write(sys.stderr.fileno(), f"{text}\n".encode(errors="replace"))


def warn(text: str) -> None:
    say(f"warning: {printable(text)}")


def answer(text: str) -> None:
    """To standard output. A reader that has left wanted no more."""
    stream = sys.__stdout__
    if stream:
        content = f"{text}\n".encode(stream.encoding, "replace")
        try:
            while content:
                content = content[os.write(stream.fileno(), content) :]
        except BrokenPipeError:
            pass
        except OSError as error:
            raise OutputError(f"cannot write to standard output: {error.strerror}") from None

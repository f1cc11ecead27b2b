import errno
import fcntl
import os
import select
import stat
from collections.abc import Awaitable
from contextlib import suppress
from typing import TextIO

import anyio

from ..errors import InputError
from ..events import Event, Step
from ..system.log import logger
from ..values.jsonable import dumps


class JsonLines:
    """Writes each event at once as a line of JSON, to an open text file or to the end of a named one.

    A full pipe makes the search wait, and a closed one stops it.
    """

    def __init__(self, target: TextIO | str | os.PathLike[str], *, steps: bool = False) -> None:
        self.wants_steps = steps
        self._target = target
        #: The target's descriptor, unless it is a regular file.
        self._pipe: int | None = None
        #: The latest line if none of it is written yet, and the rest of one that is partly written.
        self._line = self._unsent = b""
        self._warned = False
        if isinstance(target, str | os.PathLike):
            try:
                open(target, "a").close()
            except OSError as error:
                raise InputError(f"cannot write events to {target}: {error.strerror}") from None
        else:
            with suppress(OSError, AttributeError):  # a file in memory has no descriptor
                target.flush()
                if not stat.S_ISREG(os.fstat(target.fileno()).st_mode):
                    self._pipe = target.fileno()

    def __call__(self, event: Event | Step) -> Awaitable[bool] | bool | None:
        fields = event._asdict() if isinstance(event, Step) else vars(event)
        line = dumps({"event": event.event} | fields) + "\n"
        if self._pipe is None:
            self._append(line)
            return None
        if event.event == "finished":
            with suppress(OSError, AttributeError):  # on Linux, make room so that a slow reader gets the last line
                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
        self._line = line.encode()
        is_closed = self._send(self._pipe)
        if is_closed:
            return True
        return self._send_later(self._pipe) if self._is_behind else None

    @property
    def _is_behind(self) -> bool:
        return bool(self._unsent or self._line)

    def _append(self, line: str) -> None:
        try:
            if isinstance(self._target, str | os.PathLike):
                with open(self._target, "a") as file:
                    file.write(line)
            else:
                self._target.write(line)
                self._target.flush()
        except OSError as error:
            self._warn(error)

    def _warn(self, error: OSError) -> None:
        """A full disk loses events, and must not cost the answer."""
        if not self._warned:
            logger().warning(f"cannot write events: {error.strerror}")
        self._warned = True

    def _send(self, pipe: int) -> bool:
        """Write what the pipe takes without blocking. A line once begun is always finished. True if it is closed."""
        try:
            while self._is_behind and _is_writable(pipe):
                if not self._unsent:
                    self._unsent, self._line = self._line, b""
                written = os.write(pipe, self._unsent[: select.PIPE_BUF])
                self._unsent = self._unsent[written:]
        except OSError as error:
            if error.errno != errno.ENOSPC:
                return True
            self._line = self._unsent = b""
            self._warn(error)
        return False

    async def _send_later(self, pipe: int) -> bool:
        own = os.dup(pipe)  # only one task may wait on a descriptor, and other searches may write to this pipe
        try:
            while self._is_behind:
                await anyio.wait_writable(own)
                if self._send(pipe):
                    return True
        finally:
            os.close(own)
        return False


def _is_writable(pipe: int) -> bool:
    """Whether a write would return at once. It polls, since `select` refuses descriptors from 1024 on."""
    poll = select.poll()
    poll.register(pipe, select.POLLOUT)
    return bool(poll.poll(0))

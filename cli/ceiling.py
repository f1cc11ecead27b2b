"""A ceiling on the process's memory while it reads, whichever reader or library asks for more.

It takes a signal and a resource limit of the whole process, so it is for the command line alone.
"""

import resource
import signal
from collections.abc import Callable
from typing import TypeVar

import psutil

Outcome = TypeVar("Outcome")
#: In seconds of processor time: between two looks at the memory, and for the work to unwind once it is stopped.
_LOOK_SECONDS, _UNWIND_SECONDS = 0.002, 0.5
#: More than Python code can take between two looks.
_MARGIN = 8 << 20


def within(room: int, work: Callable[[], Outcome]) -> Outcome:
    """Raises MemoryError before `work` takes so many more bytes.

    Linux refuses any one request that is too large. Gradual growth is stopped a little sooner, by a timer, because
    Python cannot be relied on to unwind when not even a small object is to be had.
    """
    process, former_limits = psutil.Process(), resource.getrlimit(resource.RLIMIT_DATA)

    def taken() -> int:
        usage = process.memory_info()
        return int(getattr(usage, "data", usage.rss))

    def look(*_: object) -> None:
        if taken() > ceiling - _MARGIN:
            signal.setitimer(signal.ITIMER_VIRTUAL, _UNWIND_SECONDS, _LOOK_SECONDS)
            raise MemoryError

    ceiling = min(most for most in (taken() + room, *former_limits) if most != resource.RLIM_INFINITY)
    signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, _LOOK_SECONDS, _LOOK_SECONDS)
    if psutil.LINUX:
        resource.setrlimit(resource.RLIMIT_DATA, (ceiling, former_limits[1]))
    try:
        return work()
    except Exception as error:
        if taken() > ceiling - _MARGIN:  # a parser in C, or an import, has its own words for it
            raise MemoryError from error
        raise
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, former_limits)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

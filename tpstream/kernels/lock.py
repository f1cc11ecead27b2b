"""numba has one lock for all that a process compiles or loads. A search that waits for it can still be stopped."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core.compiler_lock import global_compiler_lock

from ..system.clock import COMPILING, current_clock

_POLL_SECONDS = 0.05
_LOCK = global_compiler_lock._lock
#: How many blocks of ours hold it. They nest, and only the holder changes this.
_ours = 0


@contextmanager
def holding_compiler() -> Iterator[None]:
    global _ours
    acquired = _LOCK.acquire(timeout=_POLL_SECONDS)
    while not acquired:
        COMPILING.abandon_if_stopping()
        acquired = _wait_for_our_kernels() if _ours else _wait_for_the_host()
    _ours += 1
    try:
        yield
    finally:
        _ours -= 1
        _LOCK.release()


def _wait_for_our_kernels() -> bool:
    """Another search is compiling, perhaps the very kernels that this one needs. That costs neither any budget."""
    clock = current_clock()
    clock.stop()
    try:
        return bool(_LOCK.acquire(timeout=_POLL_SECONDS))
    finally:
        clock.restart()


def _wait_for_the_host() -> bool:
    current_clock().on_delay()
    return bool(_LOCK.acquire(timeout=_POLL_SECONDS))

"""How much the process may still map, written or not, under `ulimit -v`, `ulimit -d` and strict overcommit."""

import resource
from contextlib import suppress
from math import inf
from pathlib import Path

import psutil

_LIBRARY_BYTES = 256 << 20  # for libraries that are yet to be loaded, and for compiling
_MALLOC_ARENA_BYTES = 64 << 20  # glibc maps this for each thread
_USUAL_STACK_BYTES = 8 << 20
_OWN_THREADS = 2  # the engine's, and the one that waits for it
_LEAST_WORKER_BYTES = 32 << 20
_ENGINES_SHARE = 0.75  # the rest is for workspaces and Python's objects
_PROC = Path("/proc")


def for_engine(has_workers: bool) -> float:
    """What the run's own engine may take. Infinite if nothing limits it."""
    return _spare() * _ENGINES_SHARE / (2 if has_workers else 1)


def for_threads(wanted: int) -> tuple[int, float]:
    """How many worker threads fit in what is left, at least one, and what the engine of each may take."""
    spare, overhead = _spare(), _thread_bytes()
    fitting = spare / (overhead + _LEAST_WORKER_BYTES)
    count = int(max(min(wanted, fitting), 1))
    return count, max(spare / count - overhead, _LEAST_WORKER_BYTES) * _ENGINES_SHARE


def _spare() -> float:
    free = max(min(_under_rlimits(), _uncommitted() / 2), 0)  # other processes need to commit memory too
    return max(free - _LIBRARY_BYTES - _OWN_THREADS * _thread_bytes(), free / 4)


def _under_rlimits() -> float:
    usage = psutil.Process().memory_info()
    used = {resource.RLIMIT_AS: usage.vms, resource.RLIMIT_DATA: getattr(usage, "data", usage.rss)}
    return min(_rlimit(kind, inf) - size for kind, size in used.items())


def _uncommitted() -> float:
    with suppress(OSError, KeyError, ValueError):
        if (_PROC / "sys/vm/overcommit_memory").read_text().strip() == "2":
            kibibytes = dict(line.split()[:2] for line in (_PROC / "meminfo").read_text().splitlines())
            return 1024 * (int(kibibytes["CommitLimit:"]) - int(kibibytes["Committed_AS:"]))
    return inf


def _thread_bytes() -> float:
    return _rlimit(resource.RLIMIT_STACK, _USUAL_STACK_BYTES) + _MALLOC_ARENA_BYTES


def _rlimit(kind: int, if_unlimited: float) -> float:
    limit = resource.getrlimit(kind)[0]
    return if_unlimited if limit == resource.RLIM_INFINITY else limit

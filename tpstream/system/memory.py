"""How much memory the process holds, and how much it may."""

import resource
from contextlib import suppress
from pathlib import Path

import psutil

from ..errors import InputError

_DEFAULT_SHARE = 0.75
_LEAST_RESERVE = 16 << 20


class Memory:
    """The search stops, or dives, a reserve short of the limit: a save and the last slice need room too."""

    def __init__(self, limit: int | None) -> None:
        self._process = psutil.Process()
        #: Worker processes, whose memory counts too.
        self.workers: frozenset[int] = frozenset()
        machine = psutil.virtual_memory()
        #: The most that arrays can map without the system refusing.
        self.mappable = machine.total
        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            self.mappable = min(self.mappable, (address_space - self._process.memory_info().vms) // 4)
        allowed = min(machine.available + self.resident(), *_cgroup_limits(), self.mappable + self.resident())
        self.limit = limit or int(allowed * _DEFAULT_SHARE)
        self.mappable = min(self.mappable, self.limit)
        self._reserve = max(self.limit // 10, _LEAST_RESERVE)

    def resident(self) -> int:
        total = self._process.memory_info().rss
        for worker in self.workers:
            with suppress(psutil.Error):
                total += psutil.Process(worker).memory_info().rss
        return total

    def headroom(self, diving: bool = False) -> int:
        return self.limit - (self._reserve // 3 if diving else self._reserve) - self.resident()

    def require_start(self) -> None:
        if self.headroom() < 1 << 20:
            need = max(self.resident() + _LEAST_RESERVE, self.resident() / 0.9) * 1.05
            raise InputError(f"the memory limit of {amount(self.limit)} is too small: start-up needs {amount(need)}")


def _cgroup_limits() -> list[int]:
    """The limits of this process's control groups, versions 1 and 2, and of their ancestors."""
    limits = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                for folder in Path(group), *Path(group).parents:
                    name = "memory.limit_in_bytes" if controllers else "memory.max"
                    with suppress(OSError, ValueError):
                        limits.append(int(Path(f"/sys/fs/cgroup/{controllers}{folder}", name).read_text()))
    return limits


def amount(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB" if size >= 1e6 else f"{size:.0f} bytes"

"""How much memory the process holds, and how much it may."""

import os
from contextlib import suppress
from itertools import product
from math import inf
from pathlib import Path

import psutil

from ..errors import InputError
from . import address_space
from .log import logger

_DEFAULT_SHARE = 0.75
_LEAST_RESERVE = 16 << 20
_OWN_CGROUPS, _CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
#: By controller, of which version 2 names none. Above `memory.high` a process is slowed almost to a halt.
_LIMIT_FILES = {"memory": ("memory.limit_in_bytes",), "": ("memory.max", "memory.high")}


class Memory:
    """The search stops, or dives, a reserve short of the limit: a save and the last slice need room too."""

    def __init__(self, limit: int | None, has_workers: bool = False) -> None:
        self._process, self._chosen, self._has_workers = psutil.Process(), limit is not None, has_workers
        #: Worker processes, whose memory counts too.
        self.workers: frozenset[int] = frozenset()
        machine, self._cgroup = psutil.virtual_memory(), min([inf, *_cgroup_limits()])
        self._available = machine.available + self.resident()
        self.limit = limit or int(min(self._available, self._cgroup) * _DEFAULT_SHARE)
        self._address_space = address_space.for_engine(has_workers)
        #: What the engine may reserve. Either its nodes or its dominance table may come to fill the limit.
        self.mappable = int(min(self._address_space, machine.total, 2 * self.limit))

    def start(self, checkpoint: str | os.PathLike[str] | None) -> None:
        """Once the engine is made: lower the limit to what the system allows, and refuse one that leaves no room."""
        resident = self.resident()
        self._lower(self._cgroup, "the control group allows no more")
        if not (self._chosen and self._has_workers):  # each worker process has an address space of its own
            self._lower(resident + self._address_space, "the address space is limited, as by ulimit -v or -d")
        if checkpoint is not None and _is_in_memory(checkpoint):
            # A save then holds the search three times: itself, the old snapshot and the new one.
            saved = os.path.getsize(checkpoint) if os.path.isfile(checkpoint) else 0
            room = min(self._available + saved, self._cgroup) - resident
            self._lower(resident + room / 3, "the checkpoint is on tmpfs, which takes memory too")
        if self.headroom() < 1 << 20:
            need = max(resident + _LEAST_RESERVE, resident / 0.9) * 1.05
            raise InputError(f"the memory limit of {amount(self.limit)} is too small: start-up needs {amount(need)}")

    def _lower(self, most: float, reason: str) -> None:
        if self.limit > most:
            if self._chosen:
                logger().warning(f"the memory limit is lowered from {amount(self.limit)} to {amount(most)}: {reason}")
            self.limit = int(most)

    def resident(self) -> int:
        total = self._process.memory_info().rss
        for worker in self.workers:
            with suppress(psutil.Error):
                total += psutil.Process(worker).memory_info().rss
        return total

    def headroom(self, diving: bool = False) -> int:
        reserve = max(self.limit // 10, _LEAST_RESERVE)
        return self.limit - (reserve // 3 if diving else reserve) - self.resident()


def _cgroup_limits() -> list[int]:
    """The limits of this process's control groups, versions 1 and 2, and of their ancestors."""
    limits = []
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            for folder, name in product([Path(group), *Path(group).parents], _LIMIT_FILES.get(controllers, ())):
                with suppress(OSError, ValueError):  # "max" is no limit
                    limits.append(int(Path(f"{_CGROUP_ROOT}/{controllers}{folder}", name).read_text()))
    return limits


def _is_in_memory(path: str | os.PathLike[str]) -> bool:
    with suppress(OSError):
        kinds = {Path(mount.mountpoint): mount.fstype for mount in psutil.disk_partitions(all=True)}
        mounted = (kinds[folder] for folder in Path(os.path.realpath(path)).parents if folder in kinds)
        return next(mounted, None) in ("tmpfs", "ramfs")
    return False


def amount(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB" if size >= 1e6 else f"{size:.0f} bytes"

"""How much memory the process holds, and how much it may."""

import ctypes
import gc
import os
from contextlib import suppress
from itertools import product
from math import ceil, inf
from pathlib import Path

import psutil

from ..budget import size
from ..errors import InputError
from . import address_space
from .log import logger

_DEFAULT_SHARE = 0.75
_LEAST_RESERVE = 16 << 20
#: Advice is so much more than the need: a tenth is the reserve, and the rest is for the estimate's error and for nodes.
_ADVICE_FACTOR = 1.25
#: The most memory that a search takes for each byte of its snapshot.
_PER_SAVED_BYTE = 4
_OWN_CGROUPS, _CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
#: By controller, of which version 2 names none. Above `memory.high` a process is slowed almost to a halt.
_LIMIT_FILES = {"memory": ("memory.limit_in_bytes",), "": ("memory.max", "memory.high")}


class Memory:
    """The search stops, or dives, a reserve short of the limit: a save and the last slice need room too."""

    def __init__(self, limit: int | None, has_workers: bool = False) -> None:
        self._process = psutil.Process()
        #: Whether the user gave the limit.
        self._chosen = limit is not None
        self._has_workers = has_workers
        #: Worker processes, whose memory counts too.
        self.workers: frozenset[int] = frozenset()
        machine = psutil.virtual_memory()
        self._cgroup = min(_cgroup_limits(), default=inf)
        self._available = machine.available + self.resident()
        self.limit = limit or int(min(self._available, self._cgroup) * _DEFAULT_SHARE)
        self._address_space = address_space.for_engine(has_workers)
        #: What the engine may reserve. Either its nodes or its dominance table may come to fill the limit.
        self.mappable = int(min(self._address_space, machine.total, 2 * self.limit))

    @property
    def allowed(self) -> int:
        """The limit, or the control group's if that is less."""
        return int(min(self.limit, self._cgroup))

    def fits(self, need: int) -> bool:
        """Whether so many more bytes keep within the limit, once what is free has been given back."""
        if self.resident() + need > self.allowed:
            give_back()
        return self.resident() + need <= self.allowed

    def require(self, need: int, checkpoint: str | os.PathLike[str] | None) -> None:
        """Before set-up, which takes so many more bytes: refuse a limit that it would pass."""
        if not self.fits(need):
            raise self.refusal(f"start-up needs about {amount(self.resident() + need)}", need, checkpoint)

    def refusal(self, cause: str, need: int, checkpoint: str | os.PathLike[str] | None) -> InputError:
        """The error for too small a limit. It advises one with room for `need` more bytes and the saved search."""
        start_up = (self.resident() + need + _LEAST_RESERVE) * _ADVICE_FACTOR
        enough = _rounded_up(start_up + _PER_SAVED_BYTE * _saved_bytes(checkpoint))
        cure = f'--memory {enough} (memory="{enough}") would suffice'
        if self._cgroup < size(enough) or self.resident() + self._address_space < size(enough):
            cure += ", if the system allowed as much"
        return InputError(f"the memory limit of {amount(self.allowed)} is too small: {cause}; {cure}")

    def start(self, checkpoint: str | os.PathLike[str] | None) -> None:
        """Once the engine is made: lower the limit to what the system allows, and refuse one that leaves no room."""
        resident = self.resident()
        self._lower(self._cgroup, "the control group allows no more")
        if not (self._chosen and self._has_workers):  # each worker process has an address space of its own
            self._lower(resident + self._address_space, "the address space is limited, as by ulimit -v or -d")
        if checkpoint is not None and _is_in_memory(checkpoint):
            # A save then holds the search three times: itself, the old snapshot and the new one.
            room = min(self._available + _saved_bytes(checkpoint), self._cgroup) - resident
            self._lower(resident + room / 3, "the checkpoint is on tmpfs, which takes memory too")
        if self.headroom() < 1 << 20:
            need = max(resident + _LEAST_RESERVE, resident / 0.9) * 1.05
            raise self.refusal(f"start-up needs {amount(need)}", 0, checkpoint)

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


def give_back() -> None:
    """Return to the system what Python and the C library have freed but still hold."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # only glibc has it
        trim(0)


def _saved_bytes(checkpoint: str | os.PathLike[str] | None) -> int:
    return os.path.getsize(checkpoint) if checkpoint is not None and os.path.isfile(checkpoint) else 0


def _rounded_up(amount: float) -> str:
    """To two digits, as --memory takes it."""
    step = 10 ** max(len(str(int(amount))) - 2, 7)
    rounded = ceil(amount / step) * step
    return f"{rounded / 1e9:g}GB" if rounded >= 1e9 else f"{rounded // 10**6}MB"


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
    if size >= 1e9:
        return f"{size / 1e9:.1f} GB"
    if size >= 1e6:
        return f"{size / 1e6:.0f} MB"
    return f"{size:.0f} bytes"

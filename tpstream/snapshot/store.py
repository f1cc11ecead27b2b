"""One checkpoint path: held by one process at a time, and replaced whole or not at all."""

import errno
import fcntl
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedWriter, FileIO
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

_MOST_CACHED = 16 << 20
_ABANDONED_SECONDS = 600


class _Uncached(BufferedWriter):
    """Sends data to the disk as it goes. A swelling page cache makes a large save slow and hard to foresee."""

    _cached = 0

    def write(self, data: Any) -> int:
        self._cached += (size := super().write(data))
        if self._cached > _MOST_CACHED and hasattr(os, "posix_fadvise"):
            self._cached = 0
            with suppress(OSError):
                os.posix_fadvise(self.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return size


class Store:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name = os.fspath(path)
        self._locked = False
        try:
            self.path = Path(os.path.realpath(path))  # a link is followed, not replaced
            self._lock_path = Path(f"{self.path}.lock")
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"cannot save to {self.name}: it is not an ordinary file")
            self._made_folder = not self.path.parent.exists()
            self._lock = self._acquire()
        except BlockingIOError:
            raise InputError(f"{self.name} is in use by another run") from None
        except OSError as error:
            raise InputError(f"cannot save to {self.name}: {error.strerror}") from None
        with suppress(OSError):
            self._remove_old_drafts()

    def _acquire(self) -> int:
        """Make the folder and lock the path. The system releases the lock when its process dies."""
        while True:
            if not self.path.parent.exists():
                self.path.parent.mkdir(parents=True, exist_ok=True)
            lock = os.open(self._lock_path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
                raise BlockingIOError(errno.EAGAIN, "it is in use by another run") from None
            except OSError:
                return lock  # some cluster file systems have no locks, and saving matters more
            if self._is_lock_file(lock):  # its last holder may have removed the file that we locked
                self._locked = True
                return lock
            os.close(lock)

    def _is_lock_file(self, lock: int) -> bool:
        try:
            return os.path.samestat(os.fstat(lock), os.stat(self._lock_path))
        except OSError as error:
            if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ESTALE):
                return False
            raise

    def _remove_old_drafts(self) -> None:
        """Those of processes that were killed while they saved. Without a lock, a recent one may be a live run's."""
        for draft in self.path.parent.iterdir():
            if re.fullmatch(rf"{re.escape(self.path.name)}(~[0-9a-f]{{8}})?\.saving", draft.name) and (
                self._locked or time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS
            ):
                draft.unlink()

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        if not self._is_lock_file(self._lock):  # it was removed, perhaps with its folder
            lost, self._lock = self._lock, self._acquire()
            os.close(lost)
        draft = Path(f"{self.path}~{os.urandom(4).hex()}.saving")
        try:
            with _Uncached(FileIO(draft, "x")) as file:
                yield file
                file.flush()
                _sync(file.fileno())
            os.replace(draft, self.path)
        except BaseException:
            with suppress(OSError):
                draft.unlink()
            raise
        with suppress(OSError):  # not every file system can sync a folder
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                _sync(folder)
            finally:
                os.close(folder)

    def close(self) -> None:
        with suppress(OSError):
            if self._is_lock_file(self._lock):
                self._lock_path.unlink()
            if self._made_folder:
                self.path.parent.rmdir()  # only if nothing was saved in it
        os.close(self._lock)


def _sync(descriptor: int) -> None:
    """On macOS, `fsync` leaves the data in the drive's own cache."""
    if hasattr(fcntl, "F_FULLFSYNC"):
        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
        except OSError as error:
            if error.errno not in (errno.ENOTSUP, errno.ENOTTY, errno.EINVAL):
                raise
    os.fsync(descriptor)

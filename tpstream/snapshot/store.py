"""One checkpoint path: held by one process at a time, and replaced whole or not at all."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedWriter, FileIO
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

_MOST_CACHED = 16 << 20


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
        self.path = Path(os.path.realpath(path))  # a link is followed, not replaced
        self._lock_path = Path(f"{self.path}.lock")
        self._draft = Path(f"{self.path}.saving")
        try:
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"cannot save to {self.name}: it is not an ordinary file")
            self._made_folder = not self.path.parent.exists()
            self._lock = self._acquire()
        except OSError as error:
            raise InputError(f"cannot save to {self.name}: {error.strerror}") from None
        with suppress(OSError):
            self._draft.unlink()  # left by a process that was killed while it saved

    def _acquire(self) -> int:
        """The system releases the lock when its process dies."""
        while True:
            if not self.path.parent.exists():
                self.path.parent.mkdir(parents=True, exist_ok=True)
            lock = os.open(self._lock_path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
                raise InputError(f"{self.name} is in use by another run") from None
            except OSError:
                return lock  # some cluster file systems have no locks, and saving matters more
            with suppress(FileNotFoundError):  # its last holder may have removed the file that we locked
                if os.path.samestat(os.fstat(lock), os.stat(self._lock_path)):
                    return lock
            os.close(lock)

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        try:
            with _Uncached(FileIO(self._draft, "w")) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(self._draft, self.path)
        except BaseException:
            with suppress(OSError):
                self._draft.unlink()
            raise
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            with suppress(OSError):  # not every file system can sync a folder
                os.fsync(folder)
        finally:
            os.close(folder)

    def close(self) -> None:
        with suppress(OSError):
            self._lock_path.unlink()
            if self._made_folder:
                self.path.parent.rmdir()  # only if nothing was saved in it
        os.close(self._lock)

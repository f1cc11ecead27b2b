"""Where loans run on this machine: threads for compiled problems, and processes for plain ones."""

import os
import pickle
import signal
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import cloudpickle

from ..engine.context import PAUSE
from ..engine.control import Engine
from ..errors import ProblemError
from ..system import address_space
from ..system.log import logger
from ..system.memory import Memory
from .loans import Setup
from .sending import pickled
from .worker import Worker

if TYPE_CHECKING:
    from .processes import ProcessSet


class Pool(ABC):
    """The setup is made at the first loan, so that it holds what the search learned at the root."""

    #: How long a loan lasts when there are nodes for every worker.
    seconds = 0.2
    #: The errors that mean a worker is gone, and not that the search failed.
    losses: tuple[type[BaseException], ...] = ()

    @abstractmethod
    def size(self) -> int:
        """How many loans can run at once."""

    @abstractmethod
    def submit(self, loan: bytes) -> Future[bytes]: ...

    @abstractmethod
    def close(self) -> None: ...

    def ready(self) -> bool:
        """Asked before each loan."""
        return True

    def recall(self) -> None:  # noqa: B027
        """Ask for the loans back early, where that is possible."""

    def explain(self, error: BaseException) -> BaseException:
        return error


class Threads(Pool):
    def __init__(self, engine: Engine, count: int, memory: Memory) -> None:
        self._engine = engine
        self._count, mappable = address_space.for_threads(count)
        self._mappable = min(mappable, memory.mappable)
        if self._count < count:
            logger().warning(f"the address space is limited, and has room for {self._count} of the {count} workers")
        self._executor = ThreadPoolExecutor(self._count, "tpstream-worker")
        self._setup: Setup | None = None
        self._workers: dict[int, Worker] = {}

    def size(self) -> int:
        return self._count

    def submit(self, loan: bytes) -> Future[bytes]:
        self._setup = self._setup or Setup.of(self._engine)
        return self._executor.submit(self._serve, self._setup, loan)

    def _serve(self, setup: Setup, loan: bytes) -> bytes:
        thread = threading.get_ident()
        if thread not in self._workers:
            self._workers[thread] = Worker(setup, keeps_table=True, mappable=self._mappable)
        return self._workers[thread].serve(loan, lambda: self._engine.incumbents.cost)

    def recall(self) -> None:
        for worker in list(self._workers.values()):
            worker.engine.signal[PAUSE] = True

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


class Processes(Pool):
    """If one dies, all are replaced, so no dominance table outlives a receipt that was lost."""

    losses = (BrokenExecutor,)

    def __init__(self, engine: Engine, count: int, memory: Memory) -> None:
        self._engine = engine
        self._count = count
        self._memory = memory
        self._running: ProcessSet | None = None
        pickled(engine)  # fail now, not at the first loan

    def size(self) -> int:
        if self._running:
            self._running.end_if_one_died()
        return self._count

    def submit(self, loan: bytes) -> Future[bytes]:
        from .processes import ProcessSet  # threads and clusters need not import loky

        if self._running:
            with suppress(BrokenExecutor):
                return self._running.submit(_serve, loan)
        self.close()
        self._running = ProcessSet(self._count, _start, pickled(self._engine), os.getpid())
        self._memory.workers = self._running.ids
        try:
            return self._running.submit(_serve, loan)
        except BrokenExecutor as error:  # one has died already, which the coordinator counts as any other loss
            lost: Future[bytes] = Future()
            lost.set_exception(error)
            return lost

    def close(self) -> None:
        if self._running:
            self._running.close()
        self._running = None
        self._memory.workers = frozenset()


_process: dict[str, Any] = {}


def _start(setup: bytes, parent: int) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    for number in signal.SIGINT, signal.SIGHUP, signal.SIGUSR1:  # sent to the whole group, and meant for the parent
        signal.signal(number, signal.SIG_IGN)
    with suppress(OSError):  # standard error may be closed
        os.dup2(2, 1)  # standard output carries the answer
    threading.Thread(target=exit_with_parent, daemon=True).start()
    _process["setup"] = setup


def _serve(loan: bytes) -> bytes:
    try:
        if "worker" not in _process:
            _process["worker"] = Worker(pickle.loads(_process["setup"]), keeps_table=True)
        worker: Worker = _process["worker"]
        return worker.serve(loan)
    except Exception as error:
        if _survives_pickling(error):
            raise
        raise ProblemError(f"a worker raised {type(error).__name__}: {error}") from error


def _survives_pickling(error: Exception) -> bool:
    """loky takes an error that it cannot unpickle, such as one with arguments of its own, for a worker's death."""
    with suppress(Exception):
        pickle.loads(cloudpickle.dumps(error))
        return True
    return False

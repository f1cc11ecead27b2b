"""Where loans run on this machine: threads for compiled problems, and processes for plain ones."""

import os
import pickle
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ..engine.base import PAUSE, Engine
from ..errors import InputError
from ..system import address_space
from ..system.log import logger
from ..system.memory import Memory
from .loans import Setup
from .worker import Worker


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

    def heard_from(self, process: int) -> None:  # noqa: B027
        """A receipt came from this process."""

    def explain(self, error: BaseException) -> BaseException:
        return error


class Threads(Pool):
    def __init__(self, engine: Engine, count: int, memory: Memory) -> None:
        self._engine, (self._count, mappable) = engine, address_space.for_threads(count)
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
        if (thread := threading.get_ident()) not in self._workers:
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
        self._engine, self._count, self._memory = engine, count, memory
        self._executor: Executor | None = None
        pickled(engine)  # fail now, not at the first loan

    def size(self) -> int:
        return self._count

    def submit(self, loan: bytes) -> Future[bytes]:
        from loky import ProcessPoolExecutor  # unlike the standard pool, it does not run the main script again

        if self._executor:
            with suppress(BrokenExecutor):
                return self._executor.submit(_serve, loan)
        self.close()
        arguments = (pickled(self._engine), os.getpid())
        self._executor = ProcessPoolExecutor(self._count, initializer=_start, initargs=arguments)
        return self._executor.submit(_serve, loan)

    def heard_from(self, process: int) -> None:
        self._memory.workers |= {process}

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
        self._executor, self._memory.workers = None, frozenset()


def pickled(engine: Engine) -> bytes:
    """The setup, with the code of the problem's own module, which a worker may be unable to import."""
    import cloudpickle

    module = sys.modules.get(type(engine.problem).__module__)
    own = module and not module.__name__.startswith("tpstream.")
    if own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(Setup.of(engine)))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"{type(engine.problem).__name__} cannot be sent to workers: {error}") from None
    finally:
        if own:
            cloudpickle.unregister_pickle_by_value(module)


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
    if "worker" not in _process:
        _process["worker"] = Worker(pickle.loads(_process["setup"]), keeps_table=True)
    worker: Worker = _process["worker"]
    return worker.serve(loan)

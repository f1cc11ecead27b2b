"""Loans as Dask tasks. The setup waits on the scheduler, and each worker fetches it once."""

import asyncio
import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import lru_cache, partial
from importlib.metadata import version
from typing import Any

from ..engine.control import Engine
from ..errors import InputError
from ..family import Family
from ..system import address_space
from ..system.log import logger
from .dask_import import leaving_logging_alone
from .loans import Setup
from .pools import Pool
from .sending import pickled
from .worker import Worker

with leaving_logging_alone():
    from distributed import Client, KilledWorker, get_client, get_worker

_CONNECT_SECONDS, _CLOSE_SECONDS = 5, 0.1
_POLL_SECONDS, _RECOUNT_SECONDS = 0.02, 0.25
_SECONDS_PER_WORKER = 0.02  # more workers get longer loans, so that the coordinator's load stays level


class _LoanLost(Exception):
    """Dask cancelled the task, or could not bring its result here."""


class Cluster(Pool):
    """Whatever waits for the scheduler runs on the client's event loop, so that a dead one cannot hold up a stop."""

    losses = (KilledWorker, _LoanLost)

    def __init__(self, engine: Engine, cluster: Any, time_left: Callable[[], float]) -> None:
        if not isinstance(cluster, str | Client) or getattr(cluster, "asynchronous", False):
            raise InputError(f"cluster must be a scheduler's address or a blocking Dask client, not {cluster!r:.80}")
        pickled(engine)  # fail now, not at the first loan
        self._engine = engine
        self._given = cluster
        #: Under which the setup waits on the scheduler.
        self._key = f"tpstream-{uuid.uuid4().hex}"
        self._name = cluster if isinstance(cluster, str) else cluster.scheduler and cluster.scheduler.address
        self._client: Any = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._loans: set[asyncio.Task[None]] = set()
        self._failure: Exception | None = None
        self._threads = 0
        self._setup = b""
        self._sent = False
        self._answered = threading.Event()
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="tpstream-cluster", daemon=True)
        self._watcher.start()
        while not self._answered.wait(_POLL_SECONDS):
            if time_left() <= 0:
                logger().warning(f"the Dask scheduler at {self._name} has not answered yet")
                break
        if self._failure:
            raise self._failure

    def _watch(self) -> None:
        try:
            if isinstance(self._given, str):
                asyncio.run(self._connect(self._given))
            else:
                self._given.sync(self._attend, self._given)
        except Exception as error:
            self._fail(error)

    async def _connect(self, address: str) -> None:
        """On a loop of our own: a blocking client leaves its thread running if it fails or loses the scheduler."""
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, asynchronous=True)
        try:
            await self._attend(await client)
        except Exception as error:
            self._fail(error)  # at once, since closing may take long
        with suppress(Exception):
            await client.close()

    async def _attend(self, client: Any) -> None:
        """Count the workers and send the setup, until the run closes. Then leave no work of ours on the cluster."""
        self._client = client
        self._loop = asyncio.get_running_loop()
        recount = 0.0
        try:
            while not self._closing.is_set():
                if client.status != "running":
                    raise OSError("the connection is closed")
                if time.monotonic() >= recount:
                    self._threads = sum((await client.nthreads()).values())
                    recount = time.monotonic() + _RECOUNT_SECONDS
                if self._setup and not self._sent:
                    await client.set_metadata(self._key, self._setup)
                    self._sent = True
                self._answered.set()
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            self._client = None
            for loan in self._loans:
                loan.cancel()
        await client.set_metadata(self._key, None)

    def _fail(self, error: Exception) -> None:
        lost = ConnectionError(f"lost the Dask scheduler at {self._name}: {error}")
        unreached = InputError(f"cannot reach the Dask scheduler at {self._name}: {error}")
        self._failure = self._failure or (lost if self._answered.is_set() else unreached)
        self._answered.set()

    @property
    def seconds(self) -> float:  # type: ignore[override]
        return max(0.5, _SECONDS_PER_WORKER * self._threads)

    def size(self) -> int:
        if self._failure:
            raise self._failure
        return self._threads

    def ready(self) -> bool:
        self._setup = self._setup or pickled(self._engine)
        return self._sent

    def submit(self, loan: bytes) -> Future[bytes]:
        """If the scheduler is lost, no receipt comes, and `size` says why."""
        assert self._loop
        receipt: Future[bytes] = Future()
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._begin, loan, receipt)
        return receipt

    def _begin(self, loan: bytes, receipt: Future[bytes]) -> None:
        if self._client:
            lending = asyncio.create_task(self._lend(self._client, loan, receipt))
            self._loans.add(lending)
            lending.add_done_callback(self._loans.discard)

    async def _lend(self, client: Any, loan: bytes, receipt: Future[bytes]) -> None:
        """Dask's own executor would wait for ever for a result that it has failed to fetch."""
        task = None
        try:
            task = client.submit(_serve, self._key, _versions(), loan, pure=False)
            receipt.set_result(await task)
        except asyncio.CancelledError:
            receipt.set_exception(_LoanLost("the loan was cancelled"))
        except BaseException as error:  # even SystemExit, which would end the loop, is the run's to raise
            receipt.set_exception(error if task and task.status == "error" else _LoanLost(error))
        finally:
            if task:
                task.release()

    def explain(self, error: BaseException) -> BaseException:
        if isinstance(error, ImportError) or "deserializ" in str(error):
            return InputError(
                f"the scheduler and every worker need {_versions()} and what the problem imports: {error}"
            )
        return error

    def close(self) -> None:
        self._closing.set()
        self._watcher.join(_CLOSE_SECONDS)


@lru_cache
def _versions() -> str:
    return f"tpstream {version('tpstream')} on Python {sys.version_info.major}.{sys.version_info.minor}"


def _serve(key: str, versions: str, loan: bytes) -> bytes:
    """Its name and arguments must never change, or a worker of another version could not say so."""
    if versions != _versions():
        raise InputError(f"a worker has {_versions()}, but this run needs {versions}")
    return _worker(key, threading.get_ident()).serve(loan)


@lru_cache(2)
def _pickled_setup(key: str) -> bytes:
    return bytes(get_client().get_metadata(key))


def _fresh_setup(key: str) -> Setup:
    setup: Setup = pickle.loads(_pickled_setup(key))
    return setup


_shared_setup = lru_cache(2)(_fresh_setup)


@lru_cache(2)
def _workers(key: str) -> dict[int, Worker]:
    return {}


def _worker(key: str, thread: int) -> Worker:
    workers = _workers(key)
    # It must remember no earlier loan, since Dask may run a task twice, or lose its result.
    if thread in workers:
        workers[thread] = workers[thread].without_memory(partial(_fresh_setup, key))
    else:
        _, mappable = address_space.for_threads(get_worker().state.nthreads)
        setup = _shared_setup(key)
        if not isinstance(setup.problem, Family):  # a user's rules may write to their problem
            setup = _fresh_setup(key)
        workers[thread] = Worker(setup, keeps_table=False, mappable=mappable)
    return workers[thread]

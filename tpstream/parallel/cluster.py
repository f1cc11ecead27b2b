"""Loans as Dask tasks. The setup waits on the scheduler, and each worker fetches it once."""

import logging
import pickle
import sys
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from distributed import Client, KilledWorker, get_client, get_worker

from ..engine.base import Engine
from ..errors import InputError
from ..system import address_space
from ..system.log import logger
from .loans import Setup
from .pools import Pool, pickled
from .worker import Worker

_CONNECT_SECONDS, _POLL_SECONDS, _CLOSE_SECONDS = 5, 0.25, 0.1
_SECONDS_PER_WORKER = 0.02  # more workers get longer loans, so that the coordinator's load stays level


class Cluster(Pool):
    """Whatever waits for the scheduler runs on a thread of its own, so that a dead one cannot hold up a stop."""

    losses = (KilledWorker, CancelledError)

    def __init__(self, engine: Engine, cluster: Any, time_left: Callable[[], float]) -> None:
        if not isinstance(cluster, str | Client) or getattr(cluster, "asynchronous", False):
            raise InputError(f"cluster must be a scheduler's address or a blocking Dask client, not {cluster!r:.80}")
        pickled(engine)
        self._engine, self._given, self._key = engine, cluster, f"tpstream-{uuid.uuid4().hex}"
        self._name = cluster if isinstance(cluster, str) else cluster.scheduler and cluster.scheduler.address
        self._executor: Any = None
        self._failure: Exception | None = None
        self._threads, self._setup, self._sent = 0, b"", False
        self._answered, self._closing = threading.Event(), threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="tpstream-cluster", daemon=True)
        self._watcher.start()
        while not self._answered.wait(0.02):
            if time_left() <= 0:
                logger().warning(f"the Dask scheduler at {self._name} has not answered yet")
                break
        if self._failure:
            raise self._failure

    def _watch(self) -> None:
        client: Any = self._given
        own = isinstance(client, str)
        try:
            if own:
                logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks of what we report
                client = Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
            self._executor = client.get_executor(pure=False)
            while not self._closing.is_set():
                if client.status != "running":
                    raise OSError("the connection is closed")
                self._threads = sum(client.nthreads().values())
                if self._setup and not self._sent:
                    client.set_metadata(self._key, self._setup)
                    self._sent = True
                self._answered.set()
                self._closing.wait(_POLL_SECONDS if self._sent else 0.02)
            client.set_metadata(self._key, None)
        except Exception as error:
            lost = ConnectionError(f"lost the Dask scheduler at {self._name}: {error}")
            unreached = InputError(f"cannot reach the Dask scheduler at {self._name}: {error}")
            self._failure = lost if self._answered.is_set() else unreached
            self._answered.set()
        if own and isinstance(client, Client):
            with suppress(Exception):
                client.close()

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
        try:
            future: Future[bytes] = self._executor.submit(_serve, self._key, _versions(), loan)
        except Exception as error:
            raise ConnectionError(f"lost the Dask scheduler at {self._name}: {error}") from None
        return future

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
def _setup(key: str) -> Setup:
    setup: Setup = pickle.loads(get_client().get_metadata(key))
    return setup


@lru_cache(2)
def _workers(key: str) -> dict[int, Worker]:
    return {}


def _worker(key: str, thread: int) -> Worker:
    workers = _workers(key)
    if thread not in workers:
        _, mappable = address_space.for_threads(get_worker().state.nthreads)
        # It keeps no table, since Dask may run a task twice, or lose its result.
        workers[thread] = Worker(_setup(key), keeps_table=False, mappable=mappable)
    return workers[thread]

"""Lending nodes to workers: one coordinator, and a pool of threads, processes or Dask workers."""

import multiprocessing
from collections.abc import Callable
from typing import Any

from ..engine.control import Engine
from ..engine.saved_workspace import WorkspaceCheck
from ..errors import InputError
from ..problem import Problem
from ..system.log import logger
from ..system.memory import Memory
from .coordinator import Coordinator
from .pools import Pool, Processes, Threads


def coordinate(
    engine: Engine, workers: int, cluster: Any, memory: Memory, time_left: Callable[[], float]
) -> Coordinator | None:
    """None if the search is better off with one worker."""
    WorkspaceCheck(engine.problem, engine.workspace)  # each worker is sent its saved attributes
    pool: Pool
    if cluster is not None:
        try:
            from .cluster import Cluster
        except ModuleNotFoundError as error:
            raise InputError(
                f"a cluster needs {error.name}: install tpstream with its extra, as in pip install '.[cluster]'"
            ) from None
        pool = Cluster(engine, cluster, time_left)
    elif isinstance(engine.problem, Problem):
        if multiprocessing.current_process().daemon:
            logger().warning("a daemon process, such as a pool's worker, cannot start workers: searching on one core")
            return None
        pool = Processes(engine, workers, memory)
    else:
        pool = Threads(engine, workers, memory)
    if engine.tree.forgets_layers:
        pool.close()
        logger().warning("this search compares whole layers of states, so it runs on one core")
        return None
    return Coordinator(engine, pool, time_left)

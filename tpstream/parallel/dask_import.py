"""Importing `distributed` sets levels and handlers on its own loggers, tornado's and bokeh's. A library must not."""

import sys
from contextlib import AbstractContextManager, nullcontext

import dask.config

#: A `logging.config.dictConfig` that changes nothing. Dask applies it in place of its defaults.
_NO_CHANGE = {"version": 1, "incremental": True}


def leaving_logging_alone() -> AbstractContextManager[object]:
    """For the import. What the user has asked for in Dask's own configuration still holds."""
    if "distributed" in sys.modules or {"logging", "logging-file-config"} & dask.config.config.keys():
        return nullcontext()
    return dask.config.set(logging=dict(_NO_CHANGE))

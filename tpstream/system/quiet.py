"""Ignoring warnings on one thread.

`warnings.catch_warnings` swaps the filters of the whole process. It would hide the host's warnings meanwhile, drop the
filters that the host adds, and stay in force for good if it overlapped with another thread's.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_ANY_TEXT, _NO_TEXT = re.compile(""), re.compile("(?!)")


class _Messages(threading.local):
    """Stands in a filter for the pattern of messages. Each thread sees its own `match`."""

    match: Any = _NO_TEXT.match


@contextmanager
def ignoring_warnings(module: str = "") -> Iterator[None]:
    """Ignore the warnings that this thread gives from modules whose names begin with `module`."""
    messages = _Messages()
    messages.match = _ANY_TEXT.match
    entry = "ignore", messages, Warning, re.compile(re.escape(module)), 0
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        del messages.match  # for any copy of the filters that the host has taken meanwhile
        with suppress(ValueError):  # the host has reset them
            filters.remove(entry)

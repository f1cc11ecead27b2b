"""Sending a problem to other processes, with the code of its own module, which they may be unable to import."""

import io
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, lru_cache
from typing import Any

import cloudpickle

from ..engine.control import Engine
from ..errors import InputError
from ..usercode.kinds import CACHED_FUNCTION
from .loans import Setup

_REGISTRY_LOCK = threading.Lock()


def pickled(engine: Engine) -> bytes:
    """The setup that each worker receives once."""
    home, file = type(engine.problem).__module__, io.BytesIO()
    try:
        with _pickling_by_value(home):
            _Pickler(file).dump(Setup.of(engine))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"{type(engine.problem).__name__} cannot be sent to workers: {error}") from None
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Mends what cloudpickle cannot send, or would change."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is cached_property:  # in Python 3.11 it holds a lock
            return _cached_property, (value.func, value.attrname)
        if isinstance(value, memoryview):  # it would arrive as bytes, whatever its format
            parts = value.tobytes(), value.format, value.shape, value.readonly
            _view(*parts)  # so that it fails here, if at all
            return _view, parts
        if isinstance(value, CACHED_FUNCTION) and _is_sent_by_value(value.__module__):  # it would be imported by name
            return _cached_function, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached_property(function: Callable[[Any], Any], name: str | None) -> Any:
    member = cached_property(function)
    member.attrname = name
    return member


def _view(content: bytes, form: Any, shape: Any, is_read_only: bool) -> memoryview:
    view = memoryview(content if is_read_only else bytearray(content))
    try:
        return view.cast(form, shape) if content else view
    except ValueError:
        raise TypeError(f"a memoryview of the format {form!r} cannot be pickled; use an array") from None


def _cached_function(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _is_sent_by_value(module: str) -> bool:
    return module == "__main__" or module in cloudpickle.list_registry_pickle_by_value()


@contextmanager
def _pickling_by_value(name: str) -> Iterator[None]:
    """cloudpickle has one registry for the process, which the host and other searches use too."""
    with _REGISTRY_LOCK, ExitStack() as stack:
        is_users = name in sys.modules and not name.startswith("tpstream.")
        if is_users and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield

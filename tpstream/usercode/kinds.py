"""What a survey must know about particular kinds of object."""

import gc
import io
import sys
import threading
from collections import deque
from functools import cache, cached_property
from itertools import islice, pairwise
from types import (
    BuiltinMethodType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    ModuleType,
)
from typing import Any

import numpy as np

_WITHOUT_CONTENT = (MemberDescriptorType, GetSetDescriptorType, type(threading.Lock()), type(threading.RLock()))
_CODE = (type, ModuleType, FunctionType, BuiltinMethodType, property, cached_property, staticmethod, classmethod)
CACHED_FUNCTION = type(cache(abs))
_ENTRY = "_lru_list_elem"
_SAMPLED_RESULTS = 32


def is_code(value: Any) -> bool:
    """Whether it is a function, a class or the like. A survey lists what those hold as separate variables."""
    return isinstance(value, _CODE)


def shows_nothing(value: Any) -> bool:
    """Whether the rules could not read back from it what they have done."""
    if isinstance(value, io.IOBase):
        return value.closed or value in (sys.stdout, sys.stderr) or not value.readable()
    return isinstance(value, _WITHOUT_CONTENT)


def base_content(value: Any) -> Any:
    """What an object of the user's class holds by virtue of a built-in base, as a named tuple does."""
    if isinstance(value, dict):
        return list(dict.items(value))
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    if isinstance(value, threading.local):
        raise TypeError("each thread sees other attributes")
    return list(value) if isinstance(value, tuple | list | set | frozenset | deque | bytearray) else None


def some_results(function: Any) -> list[Any]:
    """The first and last results in a `functools.cache` or `lru_cache`. Only the garbage collector shows them."""
    held = gc.get_referents(function)
    if function.cache_parameters()["maxsize"] is None:
        tables = [part for part in held if type(part) is dict and part is not vars(function)]
        results: Any = tables[0].values() if tables else ()
    else:  # each result comes just before the type of the entry that holds it
        results = [part for part, after in pairwise(held) if type(after) is type and after.__name__ == _ENTRY]
        results = [part for part in results if type(part) is not object]  # so does the cache's own marker
    return [*islice(results, _SAMPLED_RESULTS), *islice(reversed(results), _SAMPLED_RESULTS)]

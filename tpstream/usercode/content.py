"""A digest of all that a Python object holds, to tell later whether anything has written to it.

pickle does the walking, because it sees into the objects of most libraries and is quick on large containers. Nothing
is ever unpickled.
"""

import dataclasses
import hashlib
import pickle
from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

#: A larger value would take too long to look at again and again.
MOST_BYTES = 16 << 20
#: What an object that pickle cannot take by itself counts for. It takes about as long as so many bytes of numbers.
_OBJECT_BYTES = 300
_ATOMS = {type(None), bool, int, float, complex, str, bytes, range, Fraction}

#: Gives the parts that stand for an object, or None to leave it to pickle.
Describe = Callable[[Any], list[Any] | None]


class Seen(Enum):
    WHOLE = auto()
    #: It is too large or too deep, and the digest is that of its beginning.
    IN_PART = auto()
    #: It holds something that does not show its content, such as a generator or a connection.
    NOT_AT_ALL = auto()


class Content(NamedTuple):
    seen: Seen
    size: int
    digest: bytes


class _TooLarge(Exception):
    pass


class _Sink:
    def __init__(self, most_bytes: int) -> None:
        self.hash, self.size, self._most_bytes = hashlib.sha256(), 0, most_bytes

    def count(self, size: int) -> None:
        self.size += size
        if self.size > self._most_bytes:
            raise _TooLarge

    def write(self, data: Any) -> None:
        view = pickle.PickleBuffer(data).raw()
        self.hash.update(view[: self._most_bytes - self.size])
        self.count(len(view))


class _Pickler(pickle.Pickler):
    def __init__(self, sink: _Sink, describe: Describe, follows_cycles: bool) -> None:
        super().__init__(sink, protocol=5)
        self._sink, self._describe = sink, describe
        self.fast = not follows_cycles  # the memo that cycles need takes more memory than the value

    def reducer_override(self, value: Any) -> Any:
        if value is list:
            return NotImplemented
        self._sink.count(_OBJECT_BYTES)
        parts = self._describe(value)
        return NotImplemented if parts is None else (list, (), parts)


def content_of(value: Any, describe: Describe, most_bytes: int = MOST_BYTES) -> Content:
    for follows_cycles in False, True:
        sink = _Sink(most_bytes)
        try:
            _Pickler(sink, describe, follows_cycles).dump(value)
        except _TooLarge:
            break
        except (RecursionError, ValueError):  # which is how pickle reports a cycle
            continue
        except Exception:
            return Content(Seen.NOT_AT_ALL, 0, b"")
        return Content(Seen.WHOLE, sink.size, sink.hash.digest())
    return Content(Seen.IN_PART, 0, sink.hash.digest())


def is_immutable(value: Any) -> bool:
    """True only if nothing within it can be written to."""
    waiting = [value]
    while waiting:
        part = waiting.pop()
        if isinstance(part, tuple | frozenset):
            waiting += (member for member in part if type(member) not in _ATOMS)
        elif dataclasses.is_dataclass(part) and part.__dataclass_params__.frozen:  # type: ignore[union-attr]
            waiting += (getattr(part, field.name, None) for field in dataclasses.fields(part))
        elif isinstance(part, np.ndarray):
            if part.flags.writeable or part.dtype.hasobject:
                return False
        elif type(part) not in _ATOMS and not isinstance(part, Enum | np.number | np.bool_):
            return False
    return True

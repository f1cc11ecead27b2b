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

from .objects import member_attributes, stored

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
    has_cycles: bool


class _TooLarge(Exception):
    pass


class _Sink:
    def __init__(self, most_bytes: int) -> None:
        self.hash = hashlib.sha256()
        self.size = 0
        self._most_bytes = most_bytes

    def count(self, size: int) -> None:
        self.size += size
        if self.size > self._most_bytes:
            raise _TooLarge

    def write(self, data: Any) -> None:
        view = pickle.PickleBuffer(data).raw()
        self.hash.update(view[: self._most_bytes - self.size])
        self.count(len(view))


class _Pickler(pickle.Pickler):
    """A described object is given a number, and its parts come later, so that a graph of them needs no recursion."""

    def __init__(self, sink: _Sink, describe: Describe, has_cycles: bool) -> None:
        super().__init__(sink, protocol=5)
        self._sink, self._describe = sink, describe
        self.fast = not has_cycles  # the memo that cycles need takes more memory than the value
        #: By id, with the object, so that the id stays its own.
        self._numbers: dict[int, tuple[int, Any]] = {}
        self._waiting: list[Any] = []

    def dump_all(self, value: Any) -> None:
        self._waiting = [value]
        while self._waiting:
            parts, self._waiting = self._waiting, []
            self.dump(parts)

    def reducer_override(self, value: Any) -> Any:
        """Pickle a described object as the call `int(number)`."""
        if value is int:
            return NotImplemented
        if id(value) not in self._numbers:
            self._sink.count(_OBJECT_BYTES)
            parts = self._describe(value)
            if parts is None:
                return NotImplemented
            self._numbers[id(value)] = len(self._numbers), value
            self._waiting.append(parts)
        return int, (self._numbers[id(value)][0],)


def content_of(value: Any, describe: Describe, most_bytes: int = MOST_BYTES, has_cycles: bool = False) -> Content:
    sink = _Sink(most_bytes)
    try:
        _Pickler(sink, describe, has_cycles).dump_all(value)
    except _TooLarge:
        return Content(Seen.IN_PART, 0, sink.hash.digest(), has_cycles)
    except (RecursionError, ValueError):  # which is how pickle reports a cycle
        if has_cycles:
            return Content(Seen.IN_PART, 0, sink.hash.digest(), has_cycles)
        return content_of(value, describe, most_bytes, has_cycles=True)
    except Exception:
        return Content(Seen.NOT_AT_ALL, 0, b"", has_cycles)
    return Content(Seen.WHOLE, sink.size, sink.hash.digest(), has_cycles)


def is_immutable(value: Any) -> bool:
    """True only if nothing within it can be written to."""
    waiting, met = [value], set()
    while waiting:
        part = waiting.pop()
        if id(part) in met:
            continue
        met.add(id(part))
        if isinstance(part, tuple | frozenset):
            waiting += (member for member in part if type(member) not in _ATOMS)
        elif dataclasses.is_dataclass(part) and part.__dataclass_params__.frozen:  # type: ignore[union-attr]
            waiting += stored(part).values()
        elif isinstance(part, np.ndarray):
            if part.flags.writeable or part.dtype.hasobject:
                return False
            waiting.append(part.base)  # a read-only view shows what is written to its base
        elif isinstance(part, Enum):
            waiting += member_attributes(part).values()
        elif type(part) not in _ATOMS and not isinstance(part, np.number | np.bool_):
            return False
    return True

"""Python values to msgpack and back, keeping their types. No pickle, and nothing in a file causes an import.

A value that msgpack lacks is an array whose first element is an extension naming its type; its parts follow.
"""

import dataclasses
import hashlib
import os
import sys
from array import array
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import msgpack
import numpy as np

from ..errors import InputError

#: The codes of the extensions: one of `_KINDS`, a record, and a value that `_flattened` has made.
_BUILT_IN, _CLASS, _FLAT = 1, 2, 3
#: From this size on, msgpack starts bytes with the tag below and four bytes of length.
_LARGE_ARRAY_BYTES = 1 << 16
_LARGE_BYTES_TAG = b"\xc6"
_NATIVE = (type(None), bool, float, str, bytes, memoryview)
_Record = TypeVar("_Record", bound=type)
_STORED: dict[tuple[str, str], type] = {}
_STORED_FIELDS: dict[type, list[str]] = {}


class _Kind(NamedTuple):
    """How the values of one type are taken apart and built again."""

    name: str
    parts: Callable[[Any], Iterable[Any]]
    build: Callable[[list[Any]], Any]


def _array_parts(value: Any) -> Iterable[Any]:
    if value.dtype.kind not in "biufcSU":
        raise InputError(f"an array of {value.dtype} cannot be saved")
    portable = value.dtype.newbyteorder("<")
    return portable.str, list(value.shape), np.asarray(value, portable).tobytes()


def _build_array(parts: list[Any]) -> Any:
    dtype, shape, content = parts
    return np.frombuffer(content, dtype).reshape(shape).astype(np.dtype(dtype).newbyteorder("="))


def _mapping(kind: Callable[[Any], Any]) -> _Kind:
    """Its parts are keys and values in turn."""

    def parts(mapping: Any) -> Iterable[Any]:
        return chain.from_iterable(mapping.items())

    def build(parts: list[Any]) -> Any:
        return kind(dict(zip(parts[::2], parts[1::2], strict=True)))

    return _Kind(kind.__name__, parts, build)


def _integer_parts(value: int) -> Iterable[Any]:
    return [value.to_bytes(value.bit_length() // 8 + 1, signed=True)]


def _build_integer(parts: list[Any]) -> int:
    return int.from_bytes(parts[0], signed=True)


def _build_fraction(parts: list[Any]) -> Fraction:
    return Fraction(int(parts[0]), int(parts[1]))


_KINDS: dict[type, _Kind] = {
    **{kind: _Kind(kind.__name__, iter, kind) for kind in (tuple, list, set, frozenset)},
    **{kind: _mapping(kind) for kind in (dict, OrderedDict, Counter)},
    int: _Kind("int", _integer_parts, _build_integer),
    Fraction: _Kind("Fraction", attrgetter("numerator", "denominator"), _build_fraction),
    Decimal: _Kind("Decimal", lambda value: [str(value)], lambda parts: Decimal(*parts)),
    complex: _Kind("complex", attrgetter("real", "imag"), lambda parts: complex(*parts)),
    range: _Kind("range", attrgetter("start", "stop", "step"), lambda parts: range(*parts)),
    deque: _Kind("deque", lambda value: [value.maxlen, *value], lambda parts: deque(parts[1:], parts[0])),
    array: _Kind("array", lambda value: [value.typecode, *value], lambda parts: array(parts[0], parts[1:])),
    np.ndarray: _Kind("ndarray", _array_parts, _build_array),
    np.generic: _Kind("scalar", _array_parts, lambda parts: _build_array(parts)[()]),
}
_BUILDERS = {kind.name.encode(): kind for kind in _KINDS.values()}


def stored_as(name: str, fields: str = "") -> Callable[[_Record], _Record]:
    """Fix the dotted name of one of our records in snapshots, and the names of its fields, so that ours may change."""

    def register(kind: _Record) -> _Record:
        module, _, label = name.rpartition(".")
        _STORED[module, label] = kind
        _STORED_FIELDS[kind] = fields.split()
        return kind

    return register


def _fields(kind: Any) -> list[str]:
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(kind._fields) if issubclass(kind, tuple) else ["value"]


def _stored_fields(kind: type) -> list[str]:
    """The names that snapshots give to its fields."""
    return _STORED_FIELDS.get(kind) or _fields(kind)


def _is_record(kind: Any) -> bool:
    """Whether it is a named tuple, a dataclass or an enum."""
    if not isinstance(kind, type):
        return False
    is_named_tuple = issubclass(kind, tuple) and hasattr(kind, "_fields")
    return is_named_tuple or dataclasses.is_dataclass(kind) or issubclass(kind, Enum)


@cache
def _describe(kind: type) -> tuple[msgpack.ExtType, Callable[[Any], Iterable[Any]]]:
    """The tag of a type, and the function that gives a value's parts."""
    known = _KINDS.get(np.generic if issubclass(kind, np.generic) else kind)
    if known:
        return msgpack.ExtType(_BUILT_IN, known.name.encode()), known.parts
    if not _is_record(kind):
        raise InputError(
            f"a {kind.__qualname__} cannot be saved: use numbers, text, tuples, lists, sets, plain dicts, arrays, "
            "enums, named tuples or dataclasses"
        )
    fields = _fields(kind)
    name = next((name for name, stored in _STORED.items() if stored is kind), (kind.__module__, kind.__qualname__))
    tag = msgpack.ExtType(_CLASS, " ".join([*name, *_stored_fields(kind)]).encode())
    return tag, lambda value: [getattr(value, field) for field in fields]


def _tagged(value: Any) -> list[Any]:
    kind: type = type(value)
    tag, parts = _describe(kind)
    return [tag, *parts(value)]


def _is_native(value: Any) -> bool:
    return type(value) in _NATIVE or (type(value) is int and -(2**63) <= value < 2**64)


def _flattened(value: Any) -> list[Any]:
    """Prefix order with a count after each tag, for values that nest too deeply for msgpack."""
    tokens: list[Any] = [msgpack.ExtType(_FLAT, b"")]
    todo = [iter([value])]
    path = {0: value}  # by id; it holds the values, so that their ids stay their own
    while todo:
        for part in todo[-1]:
            if _is_native(part):
                tokens.append(part)
                continue
            if id(part) in path:
                raise InputError("a value that contains itself cannot be saved")
            tag, *parts = _tagged(part)
            tokens += tag, len(parts)
            todo.append(iter(parts))
            path[id(part)] = part
            break
        else:
            todo.pop()
            path.popitem()
    return tokens


def _unflattened(tokens: list[Any]) -> Any:
    values: list[Any] = []
    for token in reversed(tokens):
        if type(token) is _Kind:
            count = values.pop()
            values.append(token.build([values.pop() for _ in range(count)]))
        else:
            values.append(token)
    return values.pop()


def encoder() -> Callable[[Any], bytes]:
    packer = msgpack.Packer(default=_tagged, strict_types=True, unicode_errors="surrogatepass")

    def encode(value: Any) -> bytes:
        try:
            # msgpack packs an empty list one level deeper than it can unpack it, so the value is tried a level down.
            return packer.pack([value])[1:]
        except InputError:
            raise
        except (ValueError, RecursionError):
            return packer.pack(_flattened(value))

    return encode


def encode(value: Any) -> bytes:
    return encoder()(value)


def encode_in_pieces(value: Any, parts_of: Callable[[Any], list[Any]] = _tagged) -> list[bytes | memoryview]:
    """Joined, they are the encoded value. A large array is a piece as it stands, which `encode` would copy thrice."""
    stand_in = os.urandom(16)
    contents: list[memoryview] = []

    def without_content(part: Any) -> list[Any]:
        if type(part) is not np.ndarray or part.nbytes < _LARGE_ARRAY_BYTES:
            return parts_of(part)
        *kind, _, _ = parts_of(np.empty(0, part.dtype))
        contents.append(np.ascontiguousarray(part, part.dtype.newbyteorder("<")).ravel().view(np.uint8).data)
        return [*kind, list(part.shape), stand_in]

    packed = msgpack.packb(value, default=without_content, strict_types=True, unicode_errors="surrogatepass")
    first, *others = packed.split(msgpack.packb(stand_in))
    pieces: list[bytes | memoryview] = [first]
    for content, following in zip(contents, others, strict=True):
        pieces += _LARGE_BYTES_TAG + len(content).to_bytes(4), content, following
    return pieces


def encode_strictly(value: Any) -> bytes:
    """Slower, but it refuses a bytearray, which msgpack would turn into bytes without a word."""
    packed: bytes = msgpack.packb(_flattened(value), unicode_errors="surrogatepass")
    return packed


class Decoder:
    """Finds classes among those already loaded, looking first in `home`, the module of the problem.

    With `home` None it looks for none, and gives a dict of each record's fields.
    """

    def __init__(self, home: str | None = None) -> None:
        self._home = home
        self._kind = cache(self._kind_of)

    def values(self, payload: bytes) -> Iterator[Any]:
        unpacker = msgpack.Unpacker(
            ext_hook=self._kind,
            list_hook=_built_if_tagged,
            strict_map_key=False,
            unicode_errors="surrogatepass",
            max_buffer_size=len(payload) + 1,  # also caps every length that the payload declares
        )
        unpacker.feed(payload)
        while unpacker.tell() < len(payload):
            yield unpacker.unpack()

    def _kind_of(self, code: int, content: bytes) -> _Kind:
        if code == _FLAT:
            return _Kind("flat", iter, _unflattened)
        if code == _BUILT_IN:
            return _BUILDERS[content]
        module, name, *fields = content.decode().split()
        if self._home is None:
            return _Kind(name, iter, lambda parts: dict(zip(fields, parts, strict=True)))
        kind = _STORED.get((module, name)) or _find_class([self._home, module], name)
        if kind is None or _stored_fields(kind) != fields:
            raise InputError(f"it holds a {name}({', '.join(fields)}), and no loaded class has that name and fields")
        return _Kind(name, iter, partial(_build_record, kind, _fields(kind)))


def _built_if_tagged(items: list[Any]) -> Any:
    return items[0].build(items[1:]) if items and type(items[0]) is _Kind else items


def _find_class(modules: list[str], name: str) -> Any:
    for module in modules:
        found: Any = sys.modules.get(module)
        for part in name.split("."):
            found = getattr(found, "__dict__", {}).get(part)  # not getattr: a module's own may import
        if _is_record(found):
            return found
    # A class made inside a function has no path to it. The latest of that name is the one in use.
    kinds = [*object.__subclasses__()]
    for kind in kinds:
        kinds += type.__subclasses__(kind)
    matches = [kind for kind in kinds if kind.__qualname__ == name and kind.__module__ in modules and _is_record(kind)]
    return matches[-1] if matches else None


def _build_record(kind: Any, fields: list[str], parts: list[Any]) -> Any:
    """Runs none of the class's own initialisers."""
    if issubclass(kind, Enum):
        return kind(*parts)
    if issubclass(kind, tuple):
        return tuple.__new__(kind, parts)
    record = object.__new__(kind)
    for field, part in zip(fields, parts, strict=True):
        object.__setattr__(record, field, part)
    return record


def digest(value: Any) -> str:
    """A hash of what a value holds: the same in every process, whatever its classes are called or its sets' order."""
    hashed = hashlib.sha256()
    for piece in encode_in_pieces(value, _canonical):
        hashed.update(piece)
    return hashed.hexdigest()


def _canonical(value: Any) -> list[Any]:
    if isinstance(value, set | frozenset):
        return sorted(map(digest, value))
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value) if field.compare]
    return _tagged(value)[1:]

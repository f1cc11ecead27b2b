"""Sets of small whole numbers, as the bits of a row of integers: usually a slice of a state.

With words of 64 bits, member m is bit m % 64 of word m // 64. Narrower words work alike. A member past the last word
raises IndexError.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.core.errors import TypingError
from numba.core.imputils import RefType, impl_ret_borrowed, iternext_impl
from numba.extending import lower_builtin, models, register_model
from numpy.typing import DTypeLike, NDArray

from .instructions import machine_code, trailing_zeros
from .jit import checked_inline

__all__ = ["add", "contains", "count", "discard", "is_subset", "members", "new", "next_member", "words_for"]

Words = NDArray[Any]


def words_for(size: int, dtype: DTypeLike = np.int64) -> int:
    """How many words hold the members from 0 to size - 1. Not for kernels."""
    return -(-size // (8 * np.dtype(dtype).itemsize))


def new(size: int, members: Iterable[int] = (), dtype: DTypeLike = np.int64) -> Words:
    """The words of a set with room for the members from 0 to size - 1. Not for kernels."""
    kind = np.dtype(dtype)
    held = np.zeros(8 * kind.itemsize * words_for(size, kind), bool)
    for member in members:
        if not 0 <= member < size:
            raise IndexError(f"{member} is no member of a set of size {size}")
        held[member] = True
    return np.packbits(held, bitorder="little").view(kind.newbyteorder("<")).astype(kind)


def _require_words(words: Any) -> None:
    if not (isinstance(words, types.Array) and words.ndim == 1 and isinstance(words.dtype, types.Integer)):
        raise TypingError(f"a bit set is a row of integers, such as a slice of a state, not {words}")


@machine_code()
def _width(_: Any, words: Any) -> Any:
    """The bits in a word, as a constant."""
    _require_words(words)
    return types.uint64(words), lambda context, *_: context.get_constant(types.uint64, words.dtype.bitwidth)


@machine_code()
def _bit_count(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, builder.ctpop(arguments[0]), word, types.int64)

    return types.int64(word), generate


@checked_inline
def _locate(words: Words, member: int) -> tuple[Any, Any]:
    """The member's word and its mask. A negative member has a word far past the end."""
    place, width = np.uint64(member), _width(words)
    return place // width, words.dtype.type(np.uint64(1) << place % width)


@checked_inline
def contains(words: Words, member: int) -> bool:
    word, mask = _locate(words, member)
    return bool(words[word] & mask)


@checked_inline
def add(words: Words, member: int) -> None:
    word, mask = _locate(words, member)
    words[word] |= mask


@checked_inline
def discard(words: Words, member: int) -> None:
    word, mask = _locate(words, member)
    words[word] &= ~mask


@checked_inline
def count(words: Words) -> int:
    _width(words)
    total = 0
    for word in range(len(words)):
        total += _bit_count(words[word])
    return total


@checked_inline
def is_subset(words: Words, other: Words) -> bool:
    """Whether `other`, which has as many words of the same type, holds every member."""
    for word in range(len(words)):  # noqa: SIM110  (numba has no generator expressions)
        if words[word] & ~other[word]:
            return False
    return True


def _next_member(words: Words, start: int) -> int:
    """The least member from `start` on, or -1."""
    place, width = np.uint64(max(start, 0)), _width(words)
    skipped = np.int64(place % width)
    for word in range(np.int64(place // width), len(words)):
        rest = np.int64(words[word]) >> skipped
        if rest:
            return int(word * np.int64(width) + skipped + trailing_zeros(rest))
        skipped = np.int64(0)
    return -1


next_member = checked_inline(_next_member)


class _Members(types.SimpleIteratorType):  # type: ignore[misc]
    """numba's own generators need reference counts, and cannot be cached."""

    def __init__(self, words: Any) -> None:
        self.words = words
        super().__init__(f"members({words})", types.int64)

    def advance(self, context: Any, builder: Any, value: Any, result: Any) -> None:
        iterator, signature = context.make_helper(builder, self, value), types.int64(self.words, types.int64)
        member = context.compile_internal(builder, _next_member, signature, (iterator.words, builder.load(iterator.at)))
        builder.store(builder.add(member, member.type(1)), iterator.at)
        result.set_valid(builder.icmp_signed(">=", member, member.type(0)))
        result.yield_(member)


@register_model(_Members)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Members) -> None:
        super().__init__(manager, kind, [("words", kind.words), ("at", types.EphemeralPointer(types.int64))])


@lower_builtin("iternext", _Members)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    signature.args[0].advance(context, builder, arguments[0], result)


def _list_members(words: Words) -> list[int]:
    little_endian = np.ascontiguousarray(words, words.dtype.newbyteorder("<"))
    return np.flatnonzero(np.unpackbits(little_endian.view(np.uint8), bitorder="little")).tolist()


@machine_code(_list_members)
def members(_: Any, words: Any) -> Any:
    """The members in ascending order, for a `for` loop that does not change the set. In Python, a list."""
    _require_words(words)
    kind = _Members(words)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        iterator = context.make_helper(builder, kind)
        iterator.words = arguments[0]
        iterator.at = cgutils.alloca_once_value(builder, context.get_constant(types.int64, 0))
        return impl_ret_borrowed(context, builder, kind, iterator._getvalue())

    return kind(words), generate

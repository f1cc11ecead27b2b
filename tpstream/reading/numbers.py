"""Words to exact numbers. Decimals become fractions, never floats."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm

import numpy as np
from numpy.typing import NDArray

from .source import Line, Source

Exact = int | Fraction
#: Searches compare values as 64-bit floats, which hold integers exactly up to here.
EXACT_LIMIT = 2**53
_DECIMAL = re.compile(r"[-+]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][-+]?0?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[ ,.'’])\d{3}((?P=group)\d{3})*(?P<rest>[.,]\d+)?", re.ASCII)  # noqa: RUF001


def is_number(word: str) -> bool:
    return bool(_DECIMAL.fullmatch(word.replace(",", ".")) or _GROUPED.fullmatch(word))


def is_numeric(line: Line) -> bool:
    words = line.words
    return bool(words) and all(map(is_number, words))


def number(
    source: Source, line: Line | int | None, word: str, what: str, *, signed: bool = False, mark: str = ""
) -> Exact:
    """`what` completes "expected ...". `mark` is the file's decimal mark, if that is known."""
    if word.isascii() and word.isdecimal() and len(word) < 40:
        return int(word)
    plain = word
    if grouped := _GROUPED.fullmatch(word):
        group = grouped["group"]
        lone = group in ".," and word.count(group) == 1 and not grouped["rest"]
        if lone and mark not in (",", ".") and (group == "," or mark == "?"):
            spellings = f"{word.replace(group, '')} or {word.replace(',', '.')}0"
            raise source.error(line, f"{word!r} is ambiguous as {what}: write {spellings}")
        if not lone or group != (mark or "."):
            plain = word.replace(group, "")
    if not _DECIMAL.fullmatch(plain := plain.replace(",", ".")):
        raise source.error(line, f"expected {what}, found {repr(word[:40]) if word else 'nothing'}")
    value = Fraction(plain)
    if value < 0 and not signed:
        raise source.error(line, f"expected {what} that is not negative, found {word}")
    return int(value) if value.denominator == 1 else value


def count(source: Source, line: Line | int | None, word: str, what: str, most: int) -> int:
    value = number(source, line, word, what)
    if not isinstance(value, int):
        raise source.error(line, f"expected {what} as a whole number, found {word}")
    if value > most:
        raise source.error(line, f"{what} is {value}, past the limit of {most}")
    return value


def row(source: Source, line: Line, length: int, what: str, *, signed: bool = False) -> list[Exact]:
    """A line of just so many numbers."""
    words = line.words
    if len(words) != length:
        raise source.error(line, f"expected {length} numbers ({what}), found {len(words)}")
    return [number(source, line, word, "a number", signed=signed) for word in words]


def scaled(
    source: Source, values: Sequence[Exact], what: str, *, terms: int | None = None
) -> tuple[NDArray[np.int64], int]:
    """Integers, and the scale that they were multiplied by. Any sum of them, or of so many `terms`, is exact."""
    scale = common_scale(values)
    whole = [int(value * scale) for value in values]
    if (sum(map(abs, whole)) if terms is None else terms * max(map(abs, whole), default=0)) >= EXACT_LIMIT // 2:
        cause = "too large" if scale == 1 else "too large, or have too many decimals,"
        raise source.error(None, f"the {what} are {cause} to add up exactly; round them or use a larger unit")
    return np.array(whole, np.int64), scale


def common_scale(values: Iterable[Exact]) -> int:
    return lcm(*{value.denominator for value in values})


def unscaled(value: int, scale: int) -> int | float:
    return value // scale if value % scale == 0 else value / scale

"""Words to exact numbers. Decimals become fractions, never floats."""

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import lcm

import numpy as np
from numpy.typing import NDArray

from ..values.wording import counted
from .lines import Line
from .objects import as_word
from .source import Source

Exact = int | Fraction
#: Searches compare values as 64-bit floats, which hold integers exactly up to here.
EXACT_LIMIT = 2**53
#: What is kept of floats: few enough that a value or a start time survives being written as a float.
_DIGITS_OF_A_SUM = 13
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
    plain = plain.replace(",", ".")
    if not _DECIMAL.fullmatch(plain):
        raise source.error(line, f"expected {what}, found {repr(word[:40]) if word else 'nothing'}")
    value = Fraction(plain)
    if value < 0 and not signed:
        raise source.error(line, f"expected {what} that is not negative, found {word}")
    return int(value) if value.denominator == 1 else value


def option_number(source: Source, option: str) -> Exact:
    """The value of one of the family's options, from text or from Python."""
    return number(Source(f"--{option}", ""), None, as_word(source.options[option]), "a number")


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
        raise source.error(line, f"expected {counted(length, 'number')} ({what}), found {len(words)}")
    return [number(source, line, word, "a number", signed=signed) for word in words]


def scaled(
    source: Source,
    values: Sequence[Exact],
    what: str,
    *,
    terms: int | None = None,
    rounding: Callable[[Exact], int] = round,
) -> tuple[NDArray[np.int64], int]:
    """Integers, and the scale that they were multiplied by. Any sum of them, or of so many `terms`, is exact."""

    def largest_sum(numbers: Sequence[int]) -> int:
        return sum(map(abs, numbers)) if terms is None else terms * max(map(abs, numbers), default=0)

    scale = common_scale(values)
    if scale == 1:  # a product would be a new object for each
        whole = [value.numerator for value in values]
    else:
        whole = [value.numerator * (scale // value.denominator) for value in values]
    total = largest_sum(whole)
    if total < EXACT_LIMIT // 2:
        return np.array(whole, np.int64), scale

    decimals = max(_DIGITS_OF_A_SUM - len(str(total // scale)), 0)
    coarser_scale = 10**decimals
    whole = [rounding(value * coarser_scale) for value in values]
    # Only the many digits of a computed float may go, never a number that somebody typed.
    typed_values = (value for value in values if abs(value.numerator) < 10**6)
    if largest_sum(whole) >= EXACT_LIMIT // 2 or any(coarser_scale % value.denominator for value in typed_values):
        cause = "too large" if scale == 1 else "too large, or have too many decimals,"
        raise source.error(None, f"the {what} are {cause} to add up exactly; round them or use a larger unit")
    how = "" if rounding is round else " down"
    source.note(f"the {what} are rounded{how} to {counted(decimals, 'decimal')}, so that sums are exact")
    return np.array(whole, np.int64), coarser_scale


def common_scale(values: Iterable[Exact]) -> int:
    return lcm(*{value.denominator for value in values})


def unscaled(value: int, scale: int) -> int | float:
    return value // scale if value % scale == 0 else value / scale

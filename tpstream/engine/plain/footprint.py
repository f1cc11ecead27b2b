"""Roughly the bytes of a Python value. It is worked out from the contents, so it is the same after a resume."""

from dataclasses import fields, is_dataclass
from itertools import islice
from typing import Any

_MOST_PARTS = 2000


def footprint(value: Any) -> int:
    total, parts = 0, [value]
    for part in islice(parts, _MOST_PARTS):  # it grows meanwhile
        if isinstance(part, int):
            total += 0 if -5 <= part <= 256 else 32 + part.bit_length() // 8
        elif isinstance(part, str | bytes):
            total += 48 + len(part)
        elif isinstance(part, tuple | list):
            total += 56 + 8 * len(part)
            parts += part[:_MOST_PARTS]
        elif isinstance(part, set | frozenset):
            total += 216 + 48 * len(part)  # its order may change, so its members are left out
        elif isinstance(part, dict):
            total += 184 + 40 * len(part)
            parts += islice(part.values(), _MOST_PARTS)
        elif is_dataclass(part):
            total += 152
            parts += (getattr(part, field.name) for field in fields(part))
        elif part is not None:
            total += 112 + part.nbytes if hasattr(part, "nbytes") else 32
    return total

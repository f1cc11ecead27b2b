"""Strict JSON for results and users' solutions: null stands for what is infinite or absent."""

import dataclasses
import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from math import isfinite
from typing import Any


def _simpler(value: Any) -> Any:
    """A value that JSON lacks, one step nearer to those that it has."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Fraction | Decimal):
        return int(value) if value == int(value) else float(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, set | frozenset):
        return sorted(value, key=lambda item: (item, "") if isinstance(item, int | float) else (0, repr(item)))
    return list(value) if isinstance(value, Iterable) else repr(value)


def _strict(value: Any) -> Any:
    """The value in JSON's types alone, with None for floats that are not finite."""
    if isinstance(value, float):
        return value if isfinite(value) else None
    if isinstance(value, Mapping):
        return {key if isinstance(key, str | int) else str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value if value is None or isinstance(value, str | int) else _strict(_simpler(value))


_encode = json.JSONEncoder(allow_nan=False, default=_simpler).encode


def dumps(value: Any) -> str:
    try:
        return _encode(value)
    except (ValueError, TypeError):  # an infinity, or a key that is not text
        return _encode(_strict(value))

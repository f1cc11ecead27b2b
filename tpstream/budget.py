"""When a run stops: the paper's (T, M, C), and the spellings of its quantities."""

import re
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Integral, Real

from .errors import InputError
from .problem import Value

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"
_SECONDS = {"": 1, "ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on one invocation. The run stops at the first that it meets, and can go on under others."""

    time: float | str | None = None
    memory: int | str | None = None
    gap: float | str | None = None
    steps: int | None = None
    target: Value | None = None

    def __post_init__(self) -> None:
        for name, parse in ("time", seconds), ("memory", size), ("gap", ratio):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, parse(given))
        if self.steps is not None and not (isinstance(self.steps, Integral) and self.steps >= 0):
            raise InputError(f"steps must be a whole number from 0, not {self.steps!r}")
        require_finite("target", self.target)


def require_finite(name: str, value: Value | None) -> None:
    if value is not None and not (
        isinstance(value, Integral | Fraction) or (isinstance(value, Real) and isfinite(value))
    ):
        raise InputError(f"{name} must be a finite number, not {value!r}")


def seconds(given: float | str) -> float:
    text = str(given).strip().lower().replace(" ", "")
    if re.fullmatch(r"\d+(:[0-5]?\d){1,2}", text):
        return float(sum(int(part) * 60**place for place, part in enumerate(reversed(text.split(":")))))
    part = rf"({_NUMBER})(ms|sec|min|[smhd])"
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if re.fullmatch(f"(?:{part})+", text):
        return sum(float(number) * _SECONDS[unit] for number, unit in re.findall(part, text))
    raise InputError(f"{given!r} is not a time: write it like 90s, 2h or 1:30:00")


def size(given: int | str) -> int:
    """Bytes. GB is 10**9; GiB, and a bare G as in SLURM, is 2**30."""
    match = re.fullmatch(rf"({_NUMBER})\s*(?:([kmgt])(i?b?)|b?)", str(given).strip().lower())
    if not match or float(match[1]) == 0:
        raise InputError(f"{given!r} is not an amount of memory: write it like 500MB or 2GB")
    power = "kmgt".index(match[2]) + 1 if match[2] else 0
    return int(float(match[1]) * (1000 if match[3] == "b" else 1024) ** power)


def ratio(given: float | str) -> float:
    match = re.fullmatch(rf"({_NUMBER})\s*(%?)", str(given).strip().lower())
    if not match:
        raise InputError(f"{given!r} is not a gap: write it like 1% or 0.01")
    return float(Fraction(match[1]) / (100 if match[2] else 1))

"""Numbers, names and verdicts, as a person reads them."""

import re
from collections.abc import Sequence

from ..events import Result
from ..problem import Value

_STOPS = {
    None: "Still running at the last save",
    "complete": "Finished without a proof",
    "gap": "Stopped within the gap",
    "target": "Stopped at the target",
    "time": "Stopped at the time limit",
    "memory": "Stopped at the memory limit",
    "steps": "Stopped at the step limit",
    "signal": "Stopped by a signal",
    "consumer": "Stopped by its reader",
    "error": "Stopped by an error",
}


def figure(value: Value | None) -> str:
    if value is None:
        return "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def percent(gap: float | None) -> str:
    if gap is None:
        return "unknown"
    return f"{gap:.2%}" if gap >= 1e-4 or gap == 0 else "under 0.01%"


def duration(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{seconds:.1f} s" if seconds < 100 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def forecast(remaining: float | None) -> str:
    """The seconds left, as roughly as they are known. Empty if they are not, or if the search is over."""
    if not remaining:
        return ""
    for unit, length, limit in ("s", 1, 55), ("min", 60, 55), ("h", 3600, 35):
        if remaining < limit * length:
            to_one_digit = float(f"{remaining / length:.1g}")
            return f"about {max(to_one_digit, 1):.0f} {unit} left"
    days = remaining / 86_400
    if days < 60:
        return "days, at this rate"
    return "months, at this rate" if days < 730 else "years, at this rate"


def printable(text: object) -> str:
    """The text with spaces for control characters, so that a name from a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def verdict(result: Result, objective: str = "value", cutoff: Value | None = None) -> str:
    """`objective` is what the value is called, such as makespan."""
    value = f"{objective} {figure(result.objective)}"
    if result.status == "optimal":
        count = "" if result.solutions is None else f" Optimal solutions: {len(result.solutions):,}."
        return f"Proved optimal: {value}.{count}"
    if result.status == "infeasible" and cutoff is not None:
        return f"Proved that no solution is as good as the cutoff {figure(cutoff)}. There may be worse ones."
    if result.status == "infeasible":
        return "Proved infeasible: there is no solution."
    if result.status == "unbounded":
        return "Proved unbounded: there are solutions better than any value."
    stop = _STOPS.get(result.stop, "Stopped")
    bound = f"bound {figure(result.bound)}"
    if result.objective is None:
        return f"{stop}, with no solution yet; {bound}."
    return f"{stop}. Best so far: {value}; {bound}; gap {percent(result.gap)}."


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 step', '2,000 steps'."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def listed(items: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown

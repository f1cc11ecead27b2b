"""Counts and lists in messages."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 step', '2,000 steps'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], most: int = 12) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")

"""Users' names in a chart."""

from ..values.wording import printable

MOST_NAMES = 40


def short(name: str) -> str:
    return printable(name if len(name) <= 24 else f"{name[:23]}…")

"""Solutions as JSON: making them, and the first checks of one that is claimed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

#: A solution as the JSON result holds it.
Answer = dict[str, Any]


def distinct_numbers(answer: Any, key: str, allowed: range | set[int], what: str) -> list[int]:
    """The distinct numbers that a claimed solution lists under `key`."""
    listed = answer.get(key) if isinstance(answer, dict) else None
    if not isinstance(listed, list):
        raise ValueError(f'the solution has no list "{key}"')
    for item in listed:
        if type(item) is not int or item not in allowed:
            raise ValueError(f"{item!r:.40} is not one of the instance's {what}s")
    for item, following in pairwise(sorted(listed)):  # a set of a million would take 50 MB
        if item == following:
            raise ValueError(f"{what} {item} appears twice")
    return listed


def named(key: str, numbers: list[int], names: Sequence[str]) -> Answer:
    """A solution that lists things numbered from 0, with their names if the file gave any."""
    return {key: numbers, "names": [names[number] for number in numbers]} if names else {key: numbers}

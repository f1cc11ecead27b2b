"""The dominance table: for each key, the states that no other beats, in order of cost."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter, le
from typing import Any

from ...problem import Value

_SHARDS = 251  # one large dict would double its memory at a stroke
_cost = attrgetter("cost")


@dataclass(slots=True)
class Entry:
    cost: Value
    others: tuple[Value, ...]
    number: int
    #: The bound of the entry's node while that is active.
    bound: Value | None = None


class Table:
    """With at most one resource besides cost, a front is a staircase and only neighbours need comparing."""

    entry_bytes = 320

    def __init__(self, keep_ties: bool) -> None:
        self._end_of_better = bisect_left if keep_ties else bisect_right
        self._start_of_worse = bisect_right if keep_ties else bisect_left
        self.clear()

    def clear(self) -> None:
        self._shards: dict[int, dict[Any, list[Entry]]] = {}
        self.size = 0

    def dominator(self, key: Any, entry: Entry) -> Entry | None:
        front = self._shards.get(hash(key) % _SHARDS, {}).get(key, ())
        end = self._end_of_better(front, entry.cost, key=_cost)
        start = max(end - 1, 0) if len(entry.others) < 2 else 0
        for rival in front[start:end]:
            if all(map(le, rival.others, entry.others)):
                return rival
        return None

    def insert(self, key: Any, entry: Entry) -> list[Entry]:
        """Add an entry that nothing dominates. Removes and returns those that it dominates."""
        front = self._shards.setdefault(hash(key) % _SHARDS, {}).setdefault(key, [])
        place, beaten = self._start_of_worse(front, entry.cost, key=_cost), []
        while place < len(front):
            if all(map(le, entry.others, front[place].others)):
                beaten.append(front.pop(place))
            elif len(entry.others) < 2:
                break
            else:
                place += 1
        insort(front, entry, key=_stair)
        self.size += 1 - len(beaten)
        return beaten

    def parts(self) -> list[dict[Any, list[Entry]]]:
        return list(self._shards.values())

    def forget_closed(self) -> None:
        for place, shard in self._shards.items():
            kept = {}
            for key, front in shard.items():
                if active := [entry for entry in front if entry.bound is not None]:
                    kept[key] = active
            self._shards[place] = kept
        self.size = sum(len(front) for shard in self._shards.values() for front in shard.values())

    def items(self) -> Iterator[Any]:
        return ([key, entry.number, entry.cost, *entry.others] for key, entry in self if entry.bound is None)

    def admit(self, items: Iterable[Any]) -> None:
        for key, number, cost, *others in items:
            self.insert(key, Entry(cost, tuple(others), number))

    def __iter__(self) -> Iterator[tuple[Any, Entry]]:
        return ((key, entry) for shard in self._shards.values() for key, front in shard.items() for entry in front)


def _stair(entry: Entry) -> tuple[Value, Value]:
    return entry.cost, -entry.others[0] if entry.others else 0

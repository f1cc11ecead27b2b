"""Consumers watch a run. Any function of one event is one, plain or async; returning True stops the run.

A consumer gets every `Step` too if it has the attribute `wants_steps = True`.
"""

from typing import Any, Protocol

from .early_stop import EarlyStop
from .json_lines import JsonLines
from .log import Log


class Consumer(Protocol):
    def __call__(self, event: Any, /) -> object: ...


__all__ = ["Consumer", "EarlyStop", "JsonLines", "Log"]

"""What passes between the coordinator and a worker. Loans and receipts travel in the snapshot's encoding."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..engine.control import Engine
from ..engine.rules import Rules
from ..engine.saved_workspace import saved_attributes
from ..problem import BaseProblem, Solution, Value
from ..values.codec import encode


@dataclass(frozen=True)
class Setup:
    """Sent once to each worker."""

    problem: BaseProblem
    rules: Rules
    workspace: bytes

    @staticmethod
    def of(engine: Engine) -> "Setup":
        saved = saved_attributes(engine.context)
        return Setup(engine.problem, replace(engine.rules, gap=0.0, target=None), encode(saved))


class Loan(NamedTuple):
    nodes: list[Any]
    deepest: int
    best: Solution | None
    guarantee: Value
    steps: int
    seconds: float
    record: bool
    diving: bool


class Receipt(NamedTuple):
    #: What is left to do. Numbers from `first_new` are the worker's own.
    nodes: list[Any]
    first_new: int
    generated: int
    deepest: int
    steps: int
    records: list[list[Any]]
    found: list[Solution]
    guarantee: Value
    notes: dict[str, Value | None]
    #: The variables in which the problem's rules have kept state there.
    written: list[str]

"""What the four methods have in common."""

from collections.abc import Iterable

from ...errors import InputError
from ...family import Answer
from . import IlpFamily
from .instance import Program


class Method(IlpFamily):
    @property
    def sense(self) -> str:  # type: ignore[override]
        return "max" if self.instance.maximise else "min"

    @property
    def sign(self) -> int:
        """A value times this is a cost, of which less is better."""
        return -1 if self.instance.maximise else 1

    def refusal(self, reason: str, instead: str = "hybrid or --method lp") -> InputError:
        return InputError(f"the method {self.method} cannot take this model: {reason}; use --method {instead}")


def answer_of(program: Program, x: Iterable[int | float]) -> Answer:
    """The answer lists only the variables that are not 0."""
    return {"values": {name: value for name, value in zip(program.names, x, strict=True) if value}}


def why_inexact(program: Program) -> str | None:
    """Why the program cannot be solved in whole numbers alone, or None if it can."""
    if not program.integer.all():
        first_continuous = int(program.integer.argmin())
        return f"{program.names[first_continuous]} is continuous"
    if program.whole_objective is None:
        return "its costs have too many digits to add up exactly"
    return None

"""Sparse linear equations in whole numbers, under a limit on counted work."""

from collections.abc import Callable, Mapping
from math import gcd

from ....reading.numbers import Exact, common_scale

#: The sum of coefficient * variable is 0. No coefficient is 0.
Equation = dict[int, int]
#: The work of one operation on fractions. A unit is one update of a small coefficient: under a microsecond.
FRACTION_WORK = 8
#: The limit for a calculation that may be needed at every node.
ROUTINE = 250_000
#: The limit for a calculation without which a node stays undecided.
LAST_RESORT = 10_000_000


class OutOfWork(Exception):
    pass


class Work:
    """An allowance of counted work. Spending calls `poll`, and raises OutOfWork past the limit."""

    def __init__(self, limit: int, poll: Callable[[], None] = lambda: None) -> None:
        self._left, self._poll = limit, poll

    def spend(self, units: int) -> None:
        self._left -= units
        if self._left < 0:
            raise OutOfWork
        self._poll()


def equation(terms: Mapping[int, Exact]) -> Equation:
    """The terms, scaled to whole numbers and without zeros."""
    scale = common_scale(terms.values())
    return {variable: term.numerator * (scale // term.denominator) for variable, term in terms.items() if term}


def eliminated(target: Equation, variable: int, source: Equation, work: Work) -> Equation:
    """The target, less the multiple of the source that removes the variable, in lowest terms."""
    common = gcd(source[variable], target[variable])
    keep, take = source[variable] // common, target[variable] // common
    bits = source[variable].bit_length() + target[variable].bit_length()
    work.spend((len(target) + len(source)) * (1 + bits * bits // 200_000))
    combined = {other: keep * coefficient for other, coefficient in target.items()}
    for other, coefficient in source.items():
        combined[other] = combined.get(other, 0) - take * coefficient
    divisor = gcd(*combined.values())
    return {other: coefficient // divisor for other, coefficient in combined.items() if coefficient}

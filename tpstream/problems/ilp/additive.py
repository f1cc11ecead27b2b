"""Balas's additive implicit enumeration for 0-1 programs: the paper's example 5.

A state has a byte for each variable of the standard form: ZERO, ONE or FREE. A last byte, always ZERO, keeps the
state of a program without variables from being empty.
"""

from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...family import Answer
from ...kernels import bare, copy_into, inline
from ...reading.numbers import EXACT_LIMIT
from ..compiled_method import CompiledMethod
from .instance import Indices, Program
from .method import Method
from .standard import Standard

ZERO, ONE, FREE = range(3)
_MOST_ENTRIES = 1_000_000
#: The rows' numbers must add up to less, so that no sum in a kernel overflows.
_ROW_SUM_LIMIT = 2**62
State = NDArray[np.int8]


class Data(NamedTuple):
    sign: int
    constant: int
    costs: Indices
    #: Row i has the entries from starts[i] up to starts[i + 1], and their sum must be at least least[i].
    starts: Indices
    columns: Indices
    coefficients: Indices
    least: Indices
    #: Scratch: the paper's V_j, less the violation that is common to all j.
    violations: Indices


@inline
def _cost(data: Data, state: State) -> int:
    cost = data.constant
    for column in range(len(data.costs)):
        cost += data.costs[column] * (state[column] == ONE)
    return cost


@inline
def _shortfall(data: Data, state: State, row: int) -> tuple[int, int]:
    """What the 0-completion lacks in this row, and the most that the free variables can add."""
    lacking, reach = data.least[row], 0
    for entry in range(data.starts[row], data.starts[row + 1]):
        setting, coefficient = state[data.columns[entry]], data.coefficients[entry]
        lacking -= coefficient * (setting == ONE)
        reach += max(coefficient, 0) * (setting == FREE)
    return lacking, reach


@bare
def _fix_costly(data: Data, state: State, cutoff: float) -> bool:
    """Q_c: the variables that would take the cost past the cutoff become 0. Returns whether there were any."""
    cost, fixed = _cost(data, state), False
    for column in range(len(data.costs)):
        if state[column] == FREE and cost + data.costs[column] > data.sign * cutoff:
            state[column], fixed = ZERO, True
    return fixed


@inline
def _fix_or_score(data: Data, state: State, row: int, lacking: int, spare: int) -> bool:
    """Q+ and Q- of one row, whose d_p is `spare`, and its part of V_j. Returns whether a variable was fixed."""
    fixed = False
    for entry in range(data.starts[row], data.starts[row + 1]):
        column, coefficient = data.columns[entry], data.coefficients[entry]
        if state[column] == FREE:
            data.violations[column] += max(lacking - coefficient, 0) - max(lacking, 0)
            if abs(coefficient) > spare:
                state[column], fixed = ONE if coefficient > 0 else ZERO, True
    return fixed


@inline
def _nearest_to_feasible(data: Data, state: State) -> int:
    """j*, or -1 if no variable is free."""
    best = -1
    for column in range(len(data.costs)):
        if state[column] == FREE and (best < 0 or data.violations[column] < data.violations[best]):
            best = column
    return best


@bare
def branch(data: Data, state: State, cutoff: float, children: NDArray[np.int8]) -> int:
    child = children[0]
    copy_into(child, state)
    data.violations[:] = 0
    fixed = _fix_costly(data, child, cutoff)
    for row in range(len(data.least)):
        lacking, reach = _shortfall(data, child, row)
        if reach < lacking:
            return 0
        fixed |= _fix_or_score(data, child, row, lacking, reach - lacking)
    if fixed:
        return 1
    column = _nearest_to_feasible(data, child)
    if column < 0:
        return 0
    copy_into(children[1], child)
    children[0, column], children[1, column] = ZERO, ONE
    return 2


@bare
def bound(data: Data, state: State) -> float:
    return float(data.sign * _cost(data, state))


@bare
def value(data: Data, state: State) -> float:
    """Of the 0-completion, if that is feasible."""
    for row in range(len(data.least)):
        if _shortfall(data, state, row)[0] > 0:
            return nan
    return bound(data, state)


@bare
def without_ties(data: Data, state: State) -> bool:
    """A free variable of cost 0 may give another solution that is just as good."""
    tied = False
    for column in range(len(data.costs)):
        tied |= state[column] == FREE and data.costs[column] == 0
    return not tied


@bare
def valid(data: Data, state: State) -> bool:
    sound = state[-1] == ZERO
    for setting in state:
        sound &= ZERO <= setting <= FREE
    return bool(sound)


class Additive(Method, CompiledMethod):
    """No cost is negative, so a feasible 0-completion is the best within its state, which is thus trivial."""

    method = "additive"
    branch = staticmethod(branch)
    bound = staticmethod(bound)
    value = staticmethod(value)
    valid = staticmethod(valid)

    def __init__(self, instance: Program) -> None:
        super().__init__(instance)
        if len(instance.columns) > _MOST_ENTRIES:
            raise self.refusal(f"it has more than {_MOST_ENTRIES} coefficients")
        form = self._form
        for variable in form.variables:
            if variable.upper != 1:
                name = instance.names[variable.column]
                raise self.refusal(f"{name} can take more than two values", "hybrid, --method lp or --method cuts")
        row_sum = sum(abs(row.least) + sum(map(abs, row.terms.values())) for row in form.rows)
        cost_sum = abs(form.constant) + sum(variable.cost for variable in form.variables)
        if row_sum >= _ROW_SUM_LIMIT or cost_sum >= EXACT_LIMIT:
            raise self.refusal("its numbers have too many digits for 64 bits", "cuts or --method hybrid")

    @cached_property
    def _form(self) -> Standard:
        return Standard(self)

    def workspace(self) -> Data:
        variables, rows = self._form.variables, self._form.rows
        return Data(
            sign=self.sign,
            constant=self._form.constant,
            costs=np.array([variable.cost for variable in variables], np.int64),
            starts=np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int64),
            columns=np.array([column for row in rows for column in row.terms], np.int64),
            coefficients=np.array([coefficient for row in rows for coefficient in row.terms.values()], np.int64),
            least=np.array([row.least for row in rows], np.int64),
            violations=np.zeros(len(variables), np.int64),
        )

    def root(self) -> State:
        return np.array([FREE] * len(self._form.variables) + [ZERO], np.int8)

    def decode(self, state: State) -> Answer:
        return self._form.answer((state[:-1] == ONE).astype(int).tolist())

    def for_all_optima(self) -> "Additive":
        return AdditiveWithTies(self.instance)


class AdditiveWithTies(Additive):
    trivial = staticmethod(without_ties)


problem = Additive

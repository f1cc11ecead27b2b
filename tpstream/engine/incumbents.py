"""The paper's I and z. Engines minimise a *cost*: the problem's value, negated if it is maximised."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import inf, isclose, nextafter
from numbers import Real
from typing import Any, NamedTuple

from ..errors import InputError, ProblemError
from ..problem import BaseProblem, Solution, Value
from ..values.codec import digest
from .rounding import same_but_for_rounding
from .rules import Rules

NEAR_TIES = (
    "Some values differ only by rounding, so optima may be missing. "
    "Compute in integers (with value_scale) or Fractions, which tie exactly."
)
#: How far floats may differ by rounding alone, relative to their size; and what rounding leaves of a zero.
_ROUNDING, _ALMOST_ZERO = 1e-12, 1e-15
#: A bound may come from an LP, or from 32-bit floats.
_BOUND_TOLERANCE = 1e-6


class Candidate(NamedTuple):
    """A solution that has been checked, so that accepting it cannot fail."""

    cost: Value
    solution: Solution
    identity: Hashable


class Threshold(NamedTuple):
    """The bound above which a node is eliminated, and whether one just at it survives."""

    limit: Value
    ties: bool

    def admits(self, bound: Value) -> bool:
        return bound < self.limit or (self.ties and bound == self.limit)


class Incumbents:
    def __init__(self, problem: BaseProblem, rules: Rules) -> None:
        if problem.sense not in ("min", "max"):
            raise InputError(f'sense must be "min" or "max", not {problem.sense!r}')
        self.problem = problem
        self.rules = rules
        self.sign = 1 if problem.sense == "min" else -1
        self.scale = problem.value_scale
        self.cost: Value = inf
        self.best: Solution | None = None
        self.optima: dict[Hashable, Solution] = {}
        self.cutoff = inf if rules.cutoff is None else self._cost_of(rules.cutoff)
        self.target = None if rules.target is None else self._cost_of(rules.target)
        self.guarantee: Value = inf
        #: Every wanted solution of a lower cost has been found, whatever the bounds of the active nodes say.
        self.proved: Value = -inf
        #: The result's notes, each with the least bound of the subproblems that were left undecided for it, if any.
        self.notes: dict[str, Value | None] = {}
        #: Called whenever the threshold may have fallen, with whether the incumbent's value has improved.
        self.on_change: Callable[[bool], None] = lambda improved: None

    def _cost_of(self, value: Value) -> Value:
        # A float such as 0.1 may mean the decimal or the binary number, so both pass.
        cost = max(Fraction(str(value)) * self.sign, Fraction(value) * self.sign) * self.scale
        return int(cost) if cost.denominator == 1 else cost

    def shown(self, cost: Value) -> Value | None:
        """A cost in the user's sense and units."""
        if cost in (inf, -inf):
            return None
        if self.scale == 1:
            return self.sign * cost + 0  # adding 0 clears the sign of -0.0
        value = Fraction(cost) * self.sign / self.scale
        return int(value) if value.denominator == 1 else float(value)

    def wants(self, cost: Value) -> bool:
        if cost == inf or cost > self.cutoff:
            return False
        return cost < self.cost or (self.rules.all_optima and cost == self.cost)

    def threshold(self) -> Threshold:
        all_wanted_are_found = self.proved > -inf and not self.wants(self.proved)
        if self.cost == -inf or all_wanted_are_found:
            return Threshold(-inf, ties=False)
        ceiling = min(self.cutoff, self.guarantee)
        limit = inf if "bound" in self.rules.without else min(self.cost, ceiling)
        if limit == inf:
            return Threshold(inf, ties="infeasibility" in self.rules.without)
        # No solution is at hand that reaches a cutoff or a guarantee, so a node that ties with one survives.
        return Threshold(limit, ties=self.rules.all_optima or ceiling < self.cost)

    def with_near_ties(self, threshold: Threshold) -> Threshold:
        """When all optima are wanted, let through what misses by rounding alone, so that `vet` can warn of it."""
        limit = threshold.limit
        size = abs(float_below(limit))
        is_large_and_exact = size > 1e9 and not isinstance(limit, float)  # its margin could span whole values
        if not self.rules.all_optima or size == inf or is_large_and_exact:
            return threshold
        margin = size * _ROUNDING or _ALMOST_ZERO
        return Threshold(max(limit, limit + margin), threshold.ties)

    def notice_near_tie(self, one: Value, other: Value) -> None:
        if one != other and float in (type(one), type(other)):
            margin = 0 if one and other else _ALMOST_ZERO
            if isclose(one, other, rel_tol=_ROUNDING, abs_tol=margin):
                self.add_notes({NEAR_TIES: None})

    def add_notes(self, notes: Mapping[str, Value | None]) -> None:
        for text, bound in notes.items():
            bounds = [each for each in (bound, self.notes.get(text)) if each is not None]
            self.notes[text] = min(bounds, default=None)

    def undecided(self) -> dict[str, Value]:
        """The subproblems that were given up and may still hold a wanted solution."""
        return {text: bound for text, bound in self.notes.items() if bound is not None and self.wants(bound)}

    def gap_bound(self) -> float:
        """The bound from which a node lies in the terminating set T of the gap."""
        if not self.rules.gap or self.cost in (inf, -inf):
            return -inf
        return _gap_bound(self.cost, self.rules.gap)

    def vet(self, solution: Solution, bound: Value = -inf) -> Candidate | None:
        """Check a solution that the problem found within a node of this bound. None if it is not wanted."""
        value = value_of(solution)
        cost = self.sign * value
        if self.rules.all_optima:
            self.notice_near_tie(cost, self.cost)
        if cost > self.cost or not self.wants(cost):  # the first test is quicker, and turns most away
            return None
        if cost != -inf:
            self._confirm(value, solution.x)
        if cost < bound and self.problem.strict_bounds:
            self._require_rounding(cost, bound)
        return Candidate(cost, Solution(value, solution.x), self._identity(solution.x))

    def _require_rounding(self, cost: Value, bound: Value) -> None:
        inexact = isinstance(cost, float) or isinstance(bound, float)
        if not (inexact and isclose(cost, bound, rel_tol=_BOUND_TOLERANCE, abs_tol=_BOUND_TOLERANCE)):
            raise ProblemError(
                f"the bound is wrong: it says that nothing within a node is better than {self.sign * bound}, but a "
                f"solution there has the value {self.sign * cost}. Run `tpstream check`, or tpstream.check(problem), "
                "on a small instance to find the state"
            )

    def _confirm(self, value: Value, x: Any) -> None:
        try:
            again = self.problem.evaluate(x)
        except ValueError as error:
            raise ProblemError(f"a solution of value {value} is infeasible: {error}") from error
        if again is None or again == value:
            return
        if not same_but_for_rounding(value, number(again, "what evaluate returns")):
            raise ProblemError(f"a solution claims the value {value}, but evaluates to {again}")

    def _identity(self, x: Any) -> Hashable:
        if not self.rules.all_optima:
            return None
        try:
            hash(x)
        except TypeError:
            return digest(x)
        return (x,)

    def offer(self, solution: Solution, bound: Value = -inf) -> bool:
        """Check a solution from within a node of this bound, and take it. Returns whether the value improved."""
        candidate = self.vet(solution, bound)
        return candidate is not None and self.update([candidate], inf)

    def update(self, candidates: Iterable[Candidate], guarantee: Value) -> bool:
        """Step 3 (ii). Returns whether the value improved."""
        improved = False
        for candidate in candidates:
            improved |= self._accept(candidate)
        if improved or guarantee < self.guarantee:
            self.guarantee = min(guarantee, self.guarantee)
            self.on_change(improved)
        return improved

    def prove(self, bound: Value) -> None:
        """A side search has seen every wanted solution below this."""
        self.proved = max(self.proved, bound)
        self.on_change(False)

    def _accept(self, candidate: Candidate) -> bool:
        better = candidate.cost < self.cost
        if self.rules.all_optima:
            self.notice_near_tie(candidate.cost, self.cost)
        if better:
            self.cost = candidate.cost
            self.best = candidate.solution
            self.optima = {}
        if self.rules.all_optima and candidate.cost == self.cost:
            self.optima.setdefault(candidate.identity, candidate.solution)
        return better


@lru_cache(1)
def _gap_bound(cost: Value, gap: float) -> float:
    return -float_below(Fraction(str(gap)) * abs(Fraction(cost)) - Fraction(cost))


def value_of(solution: Solution) -> Value:
    if not isinstance(solution, Solution):
        raise ProblemError(f"a solution must be tpstream.Solution(value, x) or None, not {solution!r:.80}")
    return solution.value if type(solution.value) is int else number(solution.value, "a solution's value")


def number(value: Any, what: str) -> Value:
    """A Python number, since numpy's overflow and do not compare exactly."""
    if type(value) is int or (type(value) is float and value == value):
        return value
    plain: Value = value.item() if hasattr(value, "item") else value
    if not isinstance(plain, Real) or plain != plain:
        raise ProblemError(f"{what} must be an int, a float or a Fraction, not {value!r:.80}")
    return plain


def float_below(value: Value) -> float:
    """The greatest float that is not above `value`."""
    try:
        nearest = float(value)
    except OverflowError:
        nearest = inf if value > 0 else -inf
    return nearest if nearest <= value else nextafter(nearest, -inf)

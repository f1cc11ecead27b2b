"""HiGHS's answers, checked and mended by the simplex method in rational arithmetic."""

from fractions import Fraction
from math import inf, nextafter

import numpy as np

from ....problem import Solution
from ....reading.numbers import Exact
from ...highs import BASIC
from ..instance import Floats
from .rational import ROUTINE, OutOfWork, Work
from .relaxation import Outcome, Relaxation, Verdict
from .simplex import Simplex


def solve_exactly(lp: Relaxation, box: Floats, basis: bytes, claim: Outcome, limit: float, work: Work) -> Outcome:
    """EMPTY, UNBOUNDED, or SOLVED with the exact optimum. Raises OutOfWork."""
    model, program = lp.model, lp.model.program
    if len(claim.primal_ray) and _proves_unbounded(lp, box, claim.primal_ray, work):
        return Outcome(Verdict.UNBOUNDED)
    simplex = Simplex(model, lp.costs, box, work)
    x = claim.x if len(claim.x) else np.zeros(model.size)
    activities = np.bincount(program.rows, program.coefficients * x[program.columns], len(program.row_names))
    basic = np.flatnonzero(np.frombuffer(basis, np.uint8) == BASIC)
    simplex.start(set(basic.tolist()), [*x.tolist(), *activities.tolist()])
    if not simplex.find_feasible():
        return Outcome(Verdict.EMPTY, inf, inf)
    if not simplex.minimise():
        return Outcome(Verdict.UNBOUNDED)
    point, cost = simplex.point, simplex.cost
    if not all(-1e100 < value < 1e100 for value in (cost, *point)):
        raise OutOfWork
    dual_bound = float(cost) if float(cost) <= cost else nextafter(float(cost), -inf)
    x = np.array([_float_keeping_fraction(value) for value in point])
    return Outcome(Verdict.EMPTY if cost > limit else Verdict.SOLVED, dual_bound, dual_bound, x, exact=point)


def _proves_unbounded(lp: Relaxation, box: Floats, ray: Floats, work: Work) -> bool:
    """Look for a true ray among the variables that HiGHS's ray moves. They are few even in a large model."""
    moved = np.tile(ray != 0, 2)
    cone = Simplex(lp.model, lp.costs, np.where(moved, box, 0), work, cone=True)
    cone.start(set(), [0.0] * (lp.model.size + len(lp.model.row_lower)))
    return not cone.minimise()


def _float_keeping_fraction(value: Exact) -> float:
    """A float next to the value. It is whole only if the value is, as far as floats allow."""
    nearest = float(value)
    if nearest.is_integer() and Fraction(value).denominator > 1:
        return nextafter(nearest, inf if value > nearest else -inf)
    return nearest


def completion(lp: Relaxation, box: Floats, x: Floats) -> Solution | None:
    """Round the integer variables, and give the continuous ones their best values for those.

    A point that misses a row, however slightly, may be far better than any that does not. So it is taken only if the
    model's numbers look rounded and allow no other, or if the model is too large for rational arithmetic.
    """
    model = lp.model
    if len(model.integers) == model.size:
        return model.solution(x, model.exact_rows)
    whole = x[model.integers].round()
    fixed = box.copy()
    fixed[model.integers] = whole
    fixed[model.integers + model.size] = -whole
    claim = lp.solve(fixed, inf, lp.iteration_limit)
    if claim.verdict is Verdict.SOLVED:
        x = claim.x
        if solution := model.solution(x, np.ones_like(model.exact_rows)):
            return solution
    try:
        point = solve_exactly(lp, fixed, lp.basis(fixed, claim.x), claim, inf, Work(ROUTINE)).exact
    except OutOfWork:
        return model.solution(x, model.exact_rows & ~model.mixed_rows)
    return model.solution(x, model.exact_rows) if point is None else model.exact_solution(point)

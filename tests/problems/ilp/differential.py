"""Every method against rational arithmetic, on seeded programs. The long run, from the folder `tests`:

python -m problems.ilp.differential 100000
"""

import argparse
import random
from collections import Counter
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np
from families import make_problem
from problems.ilp.oracle import Truth, dot, exact, rows_of, truth
from problems.ilp.programs import SHAPES, SPANS, Generator, side_by_side

import tpstream
from tpstream.engine import make_engine
from tpstream.engine.rules import SELECTIONS, Rules
from tpstream.problems.ilp.hybrid.search import HighsPhase, Hybrid
from tpstream.problems.ilp.lp.search import LpTree
from tpstream.run.report import Report
from tpstream.system.memory import Memory

MOST_STEPS = 400
#: One run in so many goes through `solve`, which takes longer to start than these programs take to prove.
THROUGH_SOLVE = 50
#: The share of the programs that are made of several tiny ones.
LARGER = 0.02
MEMORY = Memory(None)


class HighsFirst(Hybrid):
    """`hybrid` as it treats a model that its tree has not proved at the first try."""

    def root(self):
        return HighsPhase()


class WithoutDives(LpTree):
    def improve(self, context):
        return None


VARIANTS = {"hybrid, HiGHS first": HighsFirst, "lp, no dives": WithoutDives}


class Run(NamedTuple):
    method: str
    all_optima: bool
    rules: dict

    def __str__(self):
        return self.method + " --all" * self.all_optima


def draw(seed):
    """A program, its true answer, and how to solve it."""
    rng = random.Random(f"run {seed}")
    generator, shape = Generator(seed, rng.choice(SPANS)), rng.choice([*SHAPES, "mixed"])
    methods, rules = ["hybrid", "hybrid", "lp", *VARIANTS], {"select": rng.choice(SELECTIONS), "seed": rng.randrange(9)}
    if rng.random() < LARGER:
        return *larger(generator, rng.randint(4, 12)), Run(rng.choice(methods), False, rules)
    case = generator.case(shape)
    methods += ["cuts", "cuts"] * ("mixed" not in shape) + ["additive"] * 6 * (shape == "binary")
    method, answer = rng.choice(methods), truth(*case)
    all_optima = answer.optima is not None and method not in VARIANTS and rng.random() < 0.4
    return case.program, answer, Run(method, all_optima, rules)


def larger(generator, count):
    """So many programs with no variable in common, whose optima add up."""
    parts, cost = [], 0
    while len(parts) < count:
        case = generator.case(generator.rng.choice(SHAPES))
        if abs(own := truth(*case).cost) < inf:
            parts.append(case.program)
            cost += own - exact(case.program.offset) * (-1 if case.program.maximise else 1)
    return side_by_side(parts), Truth(cost, None)


def solve(program, run, through_solve):
    problem = VARIANTS[run.method](program) if run.method in VARIANTS else make_problem("ilp", program, run.method)
    if through_solve:
        return tpstream.solve(problem, all_optima=run.all_optima, budget=tpstream.Budget(steps=MOST_STEPS), **run.rules)
    problem = problem.for_all_optima() if run.all_optima else problem
    engine = make_engine(problem, Rules(all_optima=run.all_optima, **run.rules), 1 << 22)
    engine.start()
    engine.advance(MOST_STEPS, False, 1 << 22)
    report = Report(MEMORY, problem)
    report.refresh(engine, exact=True)
    return report.result


def has_rounded_numbers(program):
    parts = program.coefficients, program.row_lower, program.row_upper, program.lower, program.upper
    return any(not v.is_integer() and float(f"{v:.8g}") != v for v in np.concatenate(parts).tolist())


def point_of(program, solution):
    values = (solution["values"].get(name, 0) for name in program.names)
    return tuple(exact(value) if isinstance(value, float) else value for value in values)


def require_feasible(program, point, strict):
    """Under the documented tolerances. Even a strict solution has its continuous values rounded to floats."""
    for value, lower, upper, whole in zip(point, program.lower, program.upper, program.integer, strict=True):
        assert exact(lower) <= value <= exact(upper), "a bound is violated"
        assert not whole or isinstance(value, int), "a value is not whole"
    for lower, row, upper in rows_of(program):
        continuous = sum(abs(a * x) for a, x, whole in zip(row, point, program.integer, strict=True) if not whole)
        unit = 1e-6 * min(max(map(abs, row)) or 1, 1)
        allowance = Fraction(5e-16 * continuous + (0 if strict else unit + min(1e-9 * continuous, 1000 * unit)))
        assert lower <= dot(row, point) + allowance and dot(row, point) - allowance <= upper, "a row is violated"


def require_true(program, answer, result, strict, exact_method=False):
    """Raises AssertionError at a false claim. If `strict`, a solution may not use the tolerances of the rows."""
    sign, costs = -1 if program.maximise else 1, list(map(exact, program.costs))
    tolerance = 0
    if result.solution is not None:
        point = point_of(program, result.solution)
        require_feasible(program, point, strict)
        assert answer.cost < inf or not strict, "a solution of an infeasible program"
        cost = sign * (dot(costs, point) + exact(program.offset))
        rounding = Fraction(1e-15 * (dot(map(abs, costs), map(abs, point)) + abs(program.offset)) + 5e-15 * abs(cost))
        assert result.status == "unbounded" or abs(sign * exact(result.objective) - cost) <= rounding, "a wrong value"
        if not program.whole_objective:
            tolerance = Fraction(1e-6 + 1e-9 * abs(cost)) + rounding
        elif not exact_method and result.solutions is None:
            tolerance = Fraction(1, 10**7)
        assert not strict or cost + tolerance >= answer.cost, "better than the optimum"
    if result.bound is not None:
        slack = tolerance + Fraction(1e-15 * abs(result.bound))
        assert sign * exact(result.bound) - slack <= answer.cost, "a false bound"
    if result.status == "infeasible":
        assert answer.cost == inf, "falsely infeasible"
    elif result.status == "unbounded":
        assert answer.cost == -inf or (answer.cost == inf and not strict), "falsely unbounded"
    elif result.status == "optimal":
        assert cost - tolerance <= answer.cost, "falsely optimal"
        if result.solutions is not None and cost == answer.cost and answer.optima is not None:
            listed = [point_of(program, solution) for solution in result.solutions]
            assert len(listed) == len(set(listed)), "an optimum is listed twice"
            assert answer.optima == set(listed) or (answer.optima < set(listed) and not strict), "wrong optima"


def check(seed):
    """The run, and how it ended. Where a method refuses the program, the default takes it."""
    program, answer, run = draw(seed)
    try:
        result = solve(program, run, seed % THROUGH_SOLVE == 0)
    except tpstream.InputError:
        run = run._replace(method="hybrid", all_optima=False)
        result = solve(program, run, False)
    exact_method = run.method in ("additive", "cuts")
    try:
        require_true(program, answer, result, exact_method or not has_rounded_numbers(program), exact_method)
    except AssertionError as error:
        raise AssertionError(f"seed {seed}, {run}: {error}; expected {answer}, got {result}") from None
    if result.status in ("feasible", "unknown"):
        return run, "unfinished" if result.active else "undecided"
    return run, result.status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    given, counts = parser.parse_args(), Counter()
    for seed in range(given.first_seed, given.first_seed + given.programs):
        try:
            run, ending = check(seed)
        except Exception as error:
            run, ending = draw(seed)[-1], "false"
            print(f"seed {seed}: {error!r}", flush=True)
        counts[str(run), ending] += 1
    endings = "optimal", "infeasible", "unbounded", "unfinished", "undecided", "false"
    print("method", "runs", *endings, sep=" | ")
    for method in sorted({method for method, _ in counts}):
        row = [counts[method, ending] for ending in endings]
        print(method, sum(row), *row, sep=" | ")
    raise SystemExit(any(ending == "false" for _, ending in counts))


if __name__ == "__main__":
    main()

"""How often HiGHS's MIP solver proves something false, within the trusted range and outside. From the folder `tests`:

python -m problems.ilp.trusted_range 30000
"""

import random
import sys
from collections import Counter
from fractions import Fraction
from math import inf

from highspy import HighsModelStatus
from problems.ilp.oracle import truth
from problems.ilp.programs import SHAPES, Generator

from tpstream.problems.ilp.lp.model import Model

#: Most lie near the edge of the range.
SPANS = ((0, 2), (0, 3), (-1, 2), (-2, 2), (-2, 3), (0, 4), (-4, 1), (-4, 3), (0, 5), (0, 7))


class NearlyWhole(Generator):
    def number(self):
        rng = self.rng
        short = rng.choice([1, 2, rng.randint(1, 9), rng.randint(10, 999)]) * rng.choice([1, -1, Fraction(1, 10)])
        return short + rng.choice([0, 1, -1, rng.randint(-9, 9)]) * Fraction(10) ** self.span[0]


def trial(seed):
    """Whether the model is trusted, and whether HiGHS's bound is false. None if it has no optimum to compare with."""
    rng = random.Random(f"range {seed}")
    generator = NearlyWhole(seed, (-rng.randint(4, 9), 1)) if seed % 5 == 0 else Generator(seed, rng.choice(SPANS))
    program, domains = generator.case(rng.choice([*SHAPES, "mixed", "dense mixed"]))
    if not program.integer.any() or abs(cost := truth(program, domains).cost) == inf:
        return None
    model = Model(program)
    solver = (model.trusted or model.matrices).solver(True, mip_rel_gap=0.0, mip_abs_gap=0.0, mip_max_nodes=10_000)
    claim, bound = solver.solve_mip(lambda bound: True, lambda x: None)
    bounds = {HighsModelStatus.kOptimal: bound, HighsModelStatus.kInfeasible: inf}
    optimum = model.transformed(model.sign * cost * program.scale)
    slack = model.tolerance(optimum) * (0.5 if model.granularity else 10)
    return bool(model.trusted), bounds.get(claim.status, -inf) > optimum + slack


def main(programs):
    counts = Counter()
    for seed in range(programs):
        counts[verdict := trial(seed)] += 1
        if verdict == (True, True):
            print(f"seed {seed}: false within the range", flush=True)
    for trusted, name in (True, "within"), (False, "outside"):
        print(f"{name}: {counts[trusted, True]} false of {counts[trusted, True] + counts[trusted, False]}")
    raise SystemExit(counts[True, True] > 0)


if __name__ == "__main__":
    main(int(sys.argv[1]))

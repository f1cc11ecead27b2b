"""The simplex method in rational arithmetic, against Fourier-Motzkin elimination."""

import random
from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from problems.ilp.oracle import truth
from problems.ilp.programs import SPANS, Generator, knapsacks

from tpstream.problems.ilp.lp.model import Model
from tpstream.problems.ilp.lp.rational import ROUTINE, OutOfWork, Work
from tpstream.problems.ilp.lp.simplex import Simplex


@pytest.mark.slow
def test_any_start_leads_to_the_exact_answer():
    seen = set()
    for seed in range(400):
        rng, given = random.Random(seed), Generator(seed, SPANS[seed % len(SPANS)]).case("mixed").program
        if len(given.names) > 3 or not given.costs.any():
            continue
        model = Model(replace(given, integer=np.zeros_like(given.integer), offset=0.0))
        simplex, count = Simplex(model, model.costs, model.box, Work(ROUTINE)), model.size + len(model.row_lower)
        simplex.start(set(rng.sample(range(count), len(model.row_lower))), [rng.uniform(-9, 9) for _ in range(count)])
        cost = inf if not simplex.find_feasible() else simplex.cost if simplex.minimise() else -inf
        assert cost == truth(model.program, [None] * model.size).cost * Fraction(model.cost_scale), seed
        seen.add(cost if abs(cost) == inf else 0)
    assert seen == {-inf, 0, inf}


def test_the_work_is_limited():
    model = Model(knapsacks(1, count=30, height=20))
    simplex = Simplex(model, model.costs, model.box, Work(20_000))
    simplex.start(set(), [0.0] * 50)
    with pytest.raises(OutOfWork):
        simplex.minimise()

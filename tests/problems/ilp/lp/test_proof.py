"""Bounds from multipliers, against rational arithmetic."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf

import numpy as np
import pytest
from problems.ilp.oracle import truth
from problems.ilp.programs import SPANS, Generator, program

from tpstream.problems.ilp.lp.model import Model
from tpstream.problems.ilp.lp.rational import ROUTINE, Work
from tpstream.problems.ilp.lp.workspace import Workspace


def prover_of(lp, kind):
    prove = getattr(lp.prover, kind)
    return prove if kind == "bound" else partial(prove, work=Work(ROUTINE))


@pytest.mark.slow_except("bound")
@pytest.mark.parametrize("kind", ["bound", "enclosed_bound", "repaired_bound"])
def test_no_multipliers_prove_more_than_the_exact_optimum(kind):
    rng, finite = np.random.default_rng(0), 0
    for seed in range(150):
        case = Generator(seed, SPANS[seed % len(SPANS)]).case("mixed")
        if not case.program.costs[~case.program.integer].any():
            continue
        model = Model(replace(case.program, offset=0.0))
        lp, optimum = Workspace(model).relaxation, truth(model.program, case.domains).cost
        duals = lp.solve(model.box, inf, 1000).multipliers
        for noise in (0, 1e-13, 1e-3) if len(duals) else ():
            given = duals * (1 + noise * rng.standard_normal(len(duals)))
            dual_bound = prover_of(lp, kind)(model.costs, given, model.box, inf).dual_bound
            assert dual_bound <= optimum * Fraction(model.cost_scale), seed
            finite += dual_bound > -inf
    assert finite > 100


@pytest.mark.parametrize("kind", ["enclosed_bound", "repaired_bound"])
def test_free_variables_need_and_get_more_than_floats(kind):
    rows = [(1, [0.3, -0.1], inf), (2, [-0.1, 0.7], inf)]
    model = Model(program([1, 1], rows, [(-inf, inf)] * 2, continuous=range(2)))
    lp = Workspace(model).relaxation
    outcome = lp.solve(model.box, inf, 1000)
    assert outcome.dual_bound == -inf
    assert 8 - 1e-12 < prover_of(lp, kind)(model.costs, outcome.multipliers, model.box, inf).dual_bound <= 8

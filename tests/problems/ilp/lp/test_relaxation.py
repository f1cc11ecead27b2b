"""Solving LPs with HiGHS."""

from math import inf

from families import make_problem
from problems.ilp.programs import knapsacks
from support import (
    assert_resumes_exactly,
)

import tpstream
from tpstream.problems.ilp.lp import relaxation
from tpstream.problems.ilp.lp.model import Model
from tpstream.problems.ilp.lp.workspace import Workspace


def test_long_solves_are_spread_over_steps(tmp_path, monkeypatch):
    instance = knapsacks(3, count=10, height=8, most=2)
    expected = tpstream.solve(make_problem("ilp", instance, "lp"))
    monkeypatch.setattr(relaxation, "iteration_limit", lambda model: 2)
    problem = make_problem("ilp", instance, "lp")
    steps = assert_resumes_exactly(problem, tmp_path, most=60)
    assert [step.children for step in steps[:2]] == [1, 1]
    assert tpstream.solve(problem).objective == expected.objective


def test_a_solve_depends_on_nothing_but_its_box_and_basis():
    model = Model(knapsacks(4, count=30, height=12, most=3))
    used = Workspace(model).relaxation
    basis = used.basis(model.box, used.solve(model.box, inf, 1000).x)
    for column in range(model.size):
        box, seen = model.box.copy(), []
        box[column] = 2
        for lp in used, Workspace(model).relaxation:
            lp.restart(basis)
            outcome = lp.solve(box, inf, 1000)
            seen.append((outcome.dual_bound, outcome.x.tobytes(), lp.basis(box, outcome.x), lp.spent))
        assert seen[0] == seen[1]

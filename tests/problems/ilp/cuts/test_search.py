"""Gomory's cuts."""

import pytest
from families import make_problem
from problems.ilp.programs import knapsacks
from support import (
    problem_from,
    walk,
)

import tpstream


def test_cuts_form_a_chain_whose_bound_only_tightens():
    steps, result = walk(make_problem("ilp", knapsacks(9, count=4, height=2, most=3), "cuts"))
    assert result.status == "optimal"
    assert len(steps) > 2
    assert all(step.children == 1 for step in steps)
    assert [step.bound for step in steps] == sorted((step.bound for step in steps), reverse=True)


@pytest.mark.parametrize("all_optima", [False, True])
def test_a_row_that_looks_rounded_gets_no_tolerance(all_optima):
    text = "max\n x\nst\n 0.333333333334 x <= 1\ngeneral\n x\nend"
    assert tpstream.solve(problem_from("ilp", text, "cuts"), all_optima=all_optima).objective == 2
    assert tpstream.solve(problem_from("ilp", text, "lp"), all_optima=all_optima).objective == 3

"""Balas's method."""

import pytest
from families import make_problem
from problems.ilp.programs import knapsacks
from support import (
    assert_engines_agree,
)


@pytest.mark.parametrize("all_optima", [False, True])
def test_the_engines_agree_on_the_additive_method(all_optima):
    assert_engines_agree(make_problem("ilp", knapsacks(8, count=10), "additive"), all_optima=all_optima)

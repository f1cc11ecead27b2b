"""The range of numbers in which HiGHS's word is taken."""

from math import inf

import pytest
from problems.ilp.programs import program
from problems.ilp.trusted_range import trial

from tpstream.problems.ilp.lp.model import Model


@pytest.mark.parametrize(
    ("costs", "row", "side", "upper", "trusted"),
    [
        ([1, 2], [3, 1999], 5000, 9, True),
        ([1, 2], [3, 6001], 5000, 9, False),
        ([1, 2], [30001, 30002], 5000, 9, False),
        ([1, 2], [3, 771.99999999], 5000, 9, False),
        ([1, 2], [3, 7], 2e6, 9, False),
        ([1, 2], [3, 7], 50, 2e6, False),
        ([1, 3e9], [3, 7], 50, 9, False),
    ],
)
def test_each_kind_of_number_has_its_limit(costs, row, side, upper, trusted):
    assert bool(Model(program(costs, [(side, row, side)], [(0, upper), (0, inf)])).trusted) == trusted


@pytest.mark.slow
def test_highs_proves_nothing_false_within_the_range():
    verdicts = [trial(seed) for seed in range(200)]
    assert (True, True) not in verdicts
    assert verdicts.count((True, False)) > 50

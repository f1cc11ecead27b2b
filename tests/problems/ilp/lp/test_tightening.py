"""Tightened rows."""

import itertools

import numpy as np
import pytest
from problems.ilp.programs import random_case

from tpstream.problems.ilp.lp.model import Model


@pytest.mark.slow
def test_tightened_rows_allow_the_same_whole_points():
    changed = 0
    for seed in range(300):
        instance, values = random_case(seed, binary=True)
        model = Model(instance)
        changed += (abs(model.coefficients) < abs(instance.coefficients)).any()
        matrix = np.zeros((len(model.row_lower), model.size))
        matrix[instance.rows, instance.columns] = model.coefficients
        points = list(itertools.product(*map(range, instance.lower.astype(int), instance.upper.astype(int) + 1)))
        sums = np.array(points) @ matrix.T
        allowed = ((model.row_lower - 1e-9 <= sums) & (sums <= model.row_upper + 1e-9)).all(axis=1)
        assert list(itertools.compress(points, allowed)) == list(values)
    assert changed > 20

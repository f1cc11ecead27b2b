"""The verifier."""

import pytest
from support import read

from tpstream.problems.ilp import IlpFamily


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("1e10 x - 1e10 y >= 5", {"x": 1, "y": 1}),
        ("1e10 x + 5 y <= 1e10", {"x": 1, "y": 1}),
        ("1e10 x + y <= 0", {"x": -1e-7, "y": 1000}),
        ("1e-7 x >= 1e-7", {"x": 0.99}),
    ],
)
def test_no_tolerance_lets_a_clearly_violated_row_pass(row, values):
    with pytest.raises(ValueError, match="the row r is"):
        IlpFamily(read("ilp", f"min\n x + y\nst\n r: {row}\nend")).evaluate({"values": values})

"""The verifier and the solution file."""

from math import inf

import pytest
from problems.ilp.formats.samples import LP
from support import read

from tpstream.problems.ilp import IlpFamily


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (None, 'no object "values"'),
        ({"z": 1}, "not one of"),
        ({"x": "2"}, "not a finite number"),
        ({"y": inf}, "not a finite number"),
        ({"x": 2.00001}, "whole number"),
        ({"x": 6}, "outside its bounds of 0 to 5"),
        ({"x": 3, "y": -1e-5}, "outside its bounds"),
        ({"y": 3.99999}, "the row need is 3.99999, but must be at least 4"),
    ],
)
def test_the_verifier_says_what_is_wrong(values, message):
    with pytest.raises(ValueError, match=message):
        IlpFamily(read("ilp", LP)).evaluate({"values": values})


def test_the_verifier_allows_noise_but_not_a_unit_among_large_numbers():
    assert IlpFamily(read("ilp", LP)).evaluate({"values": {"x": 1.0000001, "y": 1.9999999}}) == pytest.approx(6)
    program = read("ilp", "min\n x\nst\n 999999999999999 x - 999999999999998 y = 998\ngeneral\n x y\nend")
    assert IlpFamily(program).evaluate({"values": {"x": 998, "y": 998}}) == 998
    with pytest.raises(ValueError, match="at most 998"):
        IlpFamily(program).evaluate({"values": {"x": 999, "y": 999}})


def test_decimal_costs_are_scaled_exactly_and_written_in_the_users_units():
    program = read("ilp", "min: +0.1 x1 +0.2 x2 +5 x3;")
    answer = IlpFamily(program).normalise({"values": {"x3": 0, "x2": 1.0, "x1": 1}})
    assert (IlpFamily(program).evaluate(answer), program.scale) == (3, 10)
    assert IlpFamily(program).solution_file(answer) == "=obj= 0.3\nx1 1\nx2 1\n"
    assert IlpFamily(program).sheet(answer).rows == [("x1", 1), ("x2", 1)]

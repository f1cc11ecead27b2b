"""Pseudo-Boolean files, and telling them from lp_solve's."""

from math import inf

import pytest
from problems.ilp.formats.samples import OPB, contents, warned
from support import read

from tpstream.errors import InputError


def test_opb():
    text = "* #variable= 3 #constraint= 2\nmin: +2 x10 -3 ~x2 ;\n+1 x2 +1 x2\n+4 ~x10>=1;-1 x3 = -1;"
    expected = [3, 0, 2], [0] * 3, [1] * 3, [True] * 3, [-3, -1], [inf, -1], [2, -4, -1]
    assert contents(read("ilp", text)) == (False, -3, ("x2", "x3", "x10"), *expected)
    assert contents(read("ilp", "+1 x1 <= 1;"))[3:] == ([0], [0], [1], [True], [-inf], [1], [1])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (OPB, ""),
        ("min: +2 x1 +3 x2;\n+1 x1 +1 x2 >= 1;", ""),
        ("max: +2 x1 +3 x2;\n+1 x1 +1 x2 <= 4;", "read as OPB, so every variable is 0 or 1"),
        (OPB + "+1 x1 >= 0;", "#constraint= 1, but the file has 2"),
        (OPB.replace("= 2", "= 3"), "#variable= 3, but the file has 2"),
    ],
)
def test_doubts_are_said(text, warning):
    said = warned(text)[1]
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("max: 3 a + 2 b;\n+1 a +1 b <= 4;", "input"),
        ("max: 3 x1 + 2 x2;\nx1 + x2 <= 4;", "input"),
        ("max: 3 x1 + 2 x2;\n2 x1 + 3 x2 <= 4;", "plan.lp"),
    ],
)
def test_what_lp_solve_would_read_otherwise_needs_a_sign_that_it_is_opb(text, name):
    with pytest.raises(InputError, match=r"lp_solve.*--layout opb"):
        warned(text, name)
    for program, said in warned(text, "plan.opb"), warned(text, name, layout="opb"):
        assert (program.upper.tolist(), said) == ([1, 1], "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min: +1 x1;\n+1 x1 >= 1", "line 2: expected ;"),
        ("min: +1 x1;\n+1 x1 >= 1\n+1 x2 >= 1;", "line 2: expected one number and then ;"),
        ("* #variable= 1 #constraint= 999999999999\n+1 x1 >= 1;", "cut short"),
        ("+1 x1 x2 >= 1;", "products are not supported"),
        ("+1 x1 + >= 1;", "expected a term"),
        ("+1 x1 > 0;", "expected >=, = or <="),
        ("soft: 6;\n[2] +1 x1 >= 1;", "soft constraints"),
        ("+9007199254740993 x1 >= 1;", "at most 15 digits"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read("ilp", text)

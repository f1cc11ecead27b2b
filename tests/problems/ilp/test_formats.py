"""The readers, the verifier and the solution file."""

import gzip
import random
from contextlib import suppress
from math import inf

import pytest
from structlog.testing import capture_logs
from support import read

from tpstream.errors import InputError
from tpstream.problems import read_instance
from tpstream.problems.ilp import FAMILY

MPS = """NAME tiny
{head}ROWS
 N cost
{rows} G need
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 3 need 2
{columns} M 'MARKER' 'INTEND'
 y cost 1.5 need 1
RHS
 rhs need 4
{tail}ENDATA
"""
LP = "Minimize\n cost: 3 x + 1.5 y\nSubject To\n need: 2 x + y >= 4\nBounds\n x <= 5\nGeneral\n x\nEnd\n"


def mps(head="", rows="", columns="", tail="BOUNDS\n UP b x 5\n"):
    return MPS.format(head=head, rows=rows, columns=columns, tail=tail)


def contents(program):
    parts = program.costs, program.lower, program.upper, program.integer, program.row_lower, program.row_upper
    return program.maximise, program.offset, program.names, *(part.tolist() for part in (*parts, program.coefficients))


def warned(text):
    with capture_logs() as entries:
        program = read("ilp", text)
    return program, " ".join(entry["event"] for entry in entries)


@pytest.mark.parametrize("text", [mps(), LP])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("# a remark\n\n" + text.rstrip()).encode("utf-8-sig"),
    ],
)
def test_the_format_is_told_from_the_content(text, save, tmp_path):
    (tmp_path / "model.txt").write_bytes(save(text))
    expected = False, 0, ("x", "y"), [3, 1.5], [0, 0], [5, inf], [True, False], [4], [inf], [2, 1]
    assert contents(read_instance("ilp", tmp_path / "model.txt")) == expected


@pytest.mark.parametrize(
    "head",
    ["OBJSENSE MAX\n", "OBJSENSE MAXIMIZE\n", "OBJSENSE\n    MAX\n", "OBJSENSE\nmaximise\n", "*SENSE:Maximize\n"],
)
def test_every_way_to_maximise(head):
    assert read("ilp", mps(head)).maximise


def test_objective_constants_ranges_and_a_named_objective():
    program = read("ilp", mps(tail=" rhs cost 7\nRANGES\n r need 2.5\n"))
    assert (program.offset, program.row_lower[0], program.row_upper[0]) == (-7, 4, 6.5)
    assert read("ilp", LP.replace("1.5 y", "1.5 y + 7")).offset == 7
    assert read("ilp", mps("OBJNAME\n other\n", " N other\n", " x other 9\n")).costs.tolist() == [9, 0]


def test_a_later_bound_can_make_a_variable_whole():
    assert read("ilp", mps(tail="BOUNDS\n UP b y 1\n BV b y\n")).integer.all()


def test_fixed_fields_may_hold_blanks():
    lines = [
        "NAME",
        "ROWS",
        " N  COST",
        " G  ROW A",
        "COLUMNS",
        f"    {'X 1':10}{'COST':10}{3:12}   {'ROW A':10}{2:12}",
    ]
    lines += ["RHS", f"    {'R':10}{'ROW A':10}{-4:12}", "BOUNDS", f" UP {'B':10}{'X 1':10}{-1:12}", "ENDATA"]
    assert contents(read("ilp", "\n".join(lines)))[2:] == (("X 1",), [3], [-inf], [-1], [False], [-4], [inf], [2])


@pytest.mark.parametrize(
    ("text", "bounds", "warning"),
    [
        (mps(tail=""), (0, 1), "taken as 0-1"),
        (mps(tail="BOUNDS\n PL b x\n"), (0, inf), ""),
        (mps(tail="BOUNDS\n LO b x 2\n"), (2, inf), ""),
        (mps(tail="BOUNDS\n UP x 1\n"), (0, 1), ""),
        (mps(tail="BOUNDS\n FR b x\n UP b x 3D0\n"), (-inf, 3), ""),
        (mps(tail="BOUNDS\n BV b x 1\n FX b x 0\n"), (0, 0), ""),
        (mps(tail="BOUNDS\n LO b x -1e30\n UP b x 1\n UP b x 2\n"), (-inf, 2), ""),
        (mps(tail="BOUNDS\n UP b x -2\n"), (-inf, -2), "unbounded below"),
        (mps(tail="BOUNDS\n LO b x 0\n UP b x -2\n"), (0, -2), "no solution"),
        (mps(tail="BOUNDS\n UP b x 5\n UP b typo 1\n"), (0, 5), "(typo) with no cost and in no row"),
        (mps(tail=" rhs typo 1\nBOUNDS\n UP b x 5\n"), (0, 5), 'line 12: Row name "typo"'),
        (LP.replace("General", "Binary").replace("x <= 5", "x free"), (0, 1), "declared binary"),
        (LP.replace("2 x", "x + x"), (0, 5), "line 4: variable `x` appears more than once"),
    ],
)
def test_what_is_assumed_is_said(text, bounds, warning):
    program, said = warned(text)
    assert (program.lower[0], program.upper[0]) == bounds
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("row", "side"),
    [("x - 1 >= 2", 3), ("c1: 1.5 + x >= - 2", -3.5), ("0.1 + 2 x\n + 0.2 >= +0.3", 0), ("- 1e1 - 2e1x >= 1", 11)],
)
def test_a_constant_on_the_left_moves_to_the_right(row, side):
    noisy = " x + x >= 1\n" * 30  # HiGHS stops warning after a few
    program = read("ilp", f"min\n x\nst\n{noisy} {row}\n 3 x >= -7\nend")
    assert program.row_lower[-2:].tolist() == [side, -7]


def test_opb():
    text = "* #variable= 3 #constraint= 2\nmin: +2 x10 -3 ~x2 ;\n+1 x2 +1 x2\n+4 ~x10>=1;-1 x3 = -1;"
    expected = [3, 0, 2], [0] * 3, [1] * 3, [True] * 3, [-3, -1], [inf, -1], [2, -4, -1]
    assert contents(read("ilp", text)) == (False, -3, ("x2", "x3", "x10"), *expected)
    assert contents(read("ilp", "+1 x1 <= 1;"))[3:] == ([0], [0], [1], [True], [-inf], [1], [1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value\na,1", "line 1: expected the start of MPS"),
        (mps().replace("ENDATA", ""), "line 13: expected ENDATA.*cut short"),
        (mps() + mps(), "line 15: expected one model"),
        (mps("OBJSENSE\n biggest\n"), "line 3: expected MIN or MAX"),
        (mps("OBJNAME need\n"), "line 2: expected the name of an N row"),
        (mps().replace("1.5", "1,5"), r"line 9: Illegal coefficient \(1,5\)"),
        (mps().replace("1.5", "nan"), "line 9: Illegal"),
        (mps().replace("1.5", "1e25"), "below 1e15"),
        (mps().replace("'INTORG'", "'SOSORG'"), "line 6: expected the marker"),
        (mps(columns=" z need 1\n x cost 1\n"), 'the same name "x"'),
        (mps(tail="QUADOBJ\n x x 2\n"), "line 12: the section QUADOBJ is not supported"),
        (mps() + "QUADOBJ\n x x 2\n", "QUADOBJ is not supported"),
        (mps(tail="SOS\n S1 SOS s 1\n x 1\n"), "SOS is not supported"),
        (mps(tail="BOUND\n UP b x 5\n"), "line 12: expected a section's name"),
        (mps(tail="BOUNDS\n SC b y 5\n"), "y is semi-continuous"),
        (mps().replace("1.5 need 1", "1.5 need"), "line 9: expected a number at the end"),
        (LP.replace("1.5 y", "1,5y"), "line 2: expected a decimal point"),
        (LP.replace("End", ""), "expected `end`"),
        (LP.replace(">= 4", ">= 4 z"), "line 4: .*move the variables"),
        (LP.replace("1.5 y", "[ y^2 ] / 2"), "line 2: its objective is quadratic"),
        (LP.replace("+ y", "+ [ y^2 ]"), "line 4: quadratic"),
        (LP.replace("End", "SOS\n s: S1:: x:1 y:2\nEnd"), "line 9: SOS"),
        (LP.replace("General", "Semi"), "x is semi-continuous"),
        ("min: +1 x1;\n+1 x1 >= 1", "line 2: expected ;"),
        ("min: +1 x1;\n+1 x1 >= 1\n+1 x2 >= 1;", "line 2: expected one number and then ;"),
        ("* #variable= 1 #constraint= 999999999999\n+1 x1 >= 1;", "cut short"),
        ("+1 x1 x2 >= 1;", "products are not supported"),
        ("+1 x1 + >= 1;", "expected a term"),
        ("+1 x1 > 0;", "expected >=, = or <="),
        ("soft: 6;\n[2] +1 x1 >= 1;", "soft constraints"),
        ("+9007199254740993 x1 >= 1;", "at most 15 digits"),
        ("max: 3 a + 2 b;\nc1: a + b <= 4;", "lp_solve"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read("ilp", text)


def damaged(text, chance):
    pieces = [*text.split(" "), "\n", "-", "1e999", "nan", "é", "*", ":", "9" * 400, "RANGES\n", ">=", "inf", "\t"]
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice(["", *pieces]) + text[start + chance.choice([0, 0, 1, 5, 30]) :]
    return text


@pytest.mark.parametrize("text", [mps("OBJSENSE\n MAX\nOBJNAME cost\n"), LP, "min: +2 x1 -3 ~x2;\n+1 x1 +1 x2 >= 1;\n"])
def test_any_text_gives_a_program_or_a_clean_error(text):
    for seed in range(150):
        with capture_logs(), suppress(InputError):
            read("ilp", damaged(text, random.Random(seed)))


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
        FAMILY.evaluate(read("ilp", LP), {"values": values})


def test_the_verifier_allows_noise_but_not_a_unit_among_large_numbers():
    assert FAMILY.evaluate(read("ilp", LP), {"values": {"x": 1.0000001, "y": 1.9999999}}) == pytest.approx(6)
    program = read("ilp", "min\n x\nst\n 999999999999999 x - 999999999999998 y = 998\ngeneral\n x y\nend")
    assert FAMILY.evaluate(program, {"values": {"x": 998, "y": 998}}) == 998
    with pytest.raises(ValueError, match="at most 998"):
        FAMILY.evaluate(program, {"values": {"x": 999, "y": 999}})


def test_decimal_costs_are_scaled_exactly_and_written_in_the_users_units():
    program = read("ilp", "min: +0.1 x1 +0.2 x2 +5 x3;")
    answer = FAMILY.normalise(program, {"values": {"x3": 0, "x2": 1.0, "x1": 1}})
    assert (FAMILY.evaluate(program, answer), program.scale) == (3, 10)
    assert FAMILY.solution_file(program, answer) == "=obj= 0.3\nx1 1\nx2 1\n"
    assert FAMILY.sheet(program, answer).rows == [("x1", 1), ("x2", 1)]

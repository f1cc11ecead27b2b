"""MPS, free and fixed."""

import textwrap
from math import inf

import pytest
from problems.ilp.formats.samples import BOUNDS, FIXED, cases, contents, mps, same, warned
from support import read

from tpstream.errors import InputError


@pytest.mark.parametrize(
    "head",
    ["OBJSENSE MAX\n", "OBJSENSE MAXIMIZE\n", "OBJSENSE\n    MAX\n", "OBJSENSE\nmaximise\n", "*SENSE:Maximize\n"],
)
def test_every_way_to_maximise(head):
    assert read("ilp", mps(head)).maximise
    assert read("ilp", mps(tail=head)).maximise


def test_the_objective_has_a_constant_and_may_be_named():
    assert read("ilp", mps(tail=" rhs cost 7\n")).offset == -7
    assert read("ilp", "* Format:     Free MPS\n" + mps(tail=" rhs cost 7\n")).offset == 7
    assert read("ilp", mps("OBJNAME\n other\n", " N other\n", " x other 9\n")).costs.tolist() == [9, 0]


@pytest.mark.parametrize(
    ("relation", "width", "sides"),
    [("G", 2, (4, 6)), ("G", -2, (4, 6)), ("L", 2, (2, 4)), ("L", -2, (2, 4)), ("E", 2, (4, 6)), ("E", -2, (2, 4))],
)
def test_ranges(relation, width, sides):
    program = read("ilp", mps(tail=f"RANGES\n r need {width}\n").replace("G need", f"{relation} need"))
    assert (program.row_lower[0], program.row_upper[0]) == sides


def test_fixed_fields_may_be_blank_or_hold_blanks():
    program, said = warned(FIXED)
    assert contents(program)[2:] == (("X 1",), [3], [-1], [inf], [False], [-4, -inf], [inf, 0], [2, 1])
    assert (program.row_names, said) == (("ROW A", "ROW B"), "")


@pytest.mark.parametrize(
    "text",
    cases(
        indented=textwrap.indent(mps(), "    "),
        at_the_margin=mps().replace("\n ", "\n"),
        tabs=mps().replace(" ", "\t"),
        lower_case=mps().lower(),
        no_set_names=mps().replace("rhs ", "").replace(" b ", " "),
        star_set=mps().replace("rhs", "*RHS*").replace(" b ", " *B "),
        set_named_like_its_section=mps().replace("rhs", "RHS").replace(" b ", " BOUNDS "),
        row_named_like_a_section=mps().replace("need", "RHS").replace("rhs ", ""),
        dollar_row=mps().replace("need", "$need"),
        dollar_comments=mps(tail="BOUNDS $ 2\n UP b x 5 $5 each\n").replace("cost\n", "cost $ a b\n"),
        dollar_in_field_5=mps().replace("1.5 need 1", "1.5 $ need 7\n y need 1 $comment"),
        comments=mps(
            "* a\n", "  * the cost\n", "* x need 9\n#x need 9\n  * cost of 2 ovens\n  # note\n // y 1 2\n,,\n"
        ),
        lazy_row=mps(rows="LAZYCONS\n"),
        lazy_row_with_a_level=mps(rows="LAZYCONS 2\n"),
        bounds_first=mps(BOUNDS, tail=""),
        sides_first=mps("RHS\n rhs need 4\n").replace("1\nRHS\n rhs need 4", "1"),
        section_twice=mps(tail="BOUNDS\n LO b x 0\n" + BOUNDS),
        empty_sections=mps(tail=BOUNDS + "RANGES\nSOS\n"),
        fortran=mps().replace("1.5", ".15D+1"),
    ),
)
def test_other_spellings_give_the_same_program_in_silence(text):
    assert same(text, mps())
    assert not warned(text)[1]


@pytest.mark.parametrize("name", ["NAME", "name", "RHS", "ENDATA", "OBJSENSE", "SOS", "*y", "#1", "$y", "2", "y[1]"])
def test_a_variable_may_have_any_name(name):
    program = read("ilp", mps(tail=f"{BOUNDS} UP b y 8\n").replace(" y ", f" {name} "))
    assert (program.names, program.costs[1], program.upper[1]) == (("x", name), 1.5, 8)


@pytest.mark.parametrize(
    ("text", "warning"),
    cases(
        rhs_set=(mps(tail=" other need 9\n" + BOUNDS), "line 12: 1 further RHS set (other) ignored"),
        bound_set=(mps(tail=BOUNDS + " UP c x 1\n BV d y\n"), "2 further BOUNDS sets (c, d) ignored"),
        range_set=(mps(tail="RANGES\n a need 1e30\n b need 1\n" + BOUNDS), "1 further RANGES set (b) ignored"),
        n_row=(mps(rows=" N spare\n", columns=" x spare 1\n", tail=" rhs spare 2\n" + BOUNDS), "N row (spare)"),
        user_cut=(mps(columns=" x cut 1\n").replace("COLUMNS", "USERCUTS\n L cut\nCOLUMNS"), "user cut (cut)"),
        unknown_row=(mps(tail=" rhs typo 1\n" + BOUNDS), "line 12: 1 row (typo) used but not declared"),
        two_sides=(mps(tail=" rhs need 9\n" + BOUNDS), "(need) with two values in RHS: the first"),
        two_bounds=(mps(tail="BOUNDS\n UP b x 1\n UP b x 5\n"), "line 14: 1 variable (x) with two bounds"),
        objective_range=(mps(tail="RANGES\n r cost 1\n" + BOUNDS), "(cost) of the objective: ignored"),
        repeated=(
            mps(columns=" x need 3 cost 1\n").replace("3 need 2", "2 need -1"),
            "(x in the objective, x in need)",
        ),
        split_column=(
            mps().replace(" need 2", "").replace("RHS", " M 'MARKER' 'INTORG'\n x need 2\nRHS"),
            "two places",
        ),
        after_the_end=(mps() + "IMPORTANCES\nx 2\n", "line 15: what follows ENDATA is ignored"),
        after_the_name=(mps("by Ann\n"), "line 2: 'by Ann' after the NAME line"),
        after_a_header=(mps().replace("ROWS", "ROWS of old"), "(of old) after a section's name"),
        lost_rows=("* Rows: 3\n" + mps(), "line 1: this comment announces 3 rows, but the file has 2"),
        lost_columns=("*   Variables  : 3 (1 binary)\n" + mps(), "announces 3 columns"),
        lost_entries=("*NONZERO: 5\n" + mps(), "announces 5 entries, but the file has 4"),
    ),
)
def test_what_is_left_out_gets_one_warning(text, warning):
    assert same(text, mps())
    assert [warning in line for line in warned(text)[1].split("\n")] == [True]


@pytest.mark.parametrize(
    ("bounds", "expected", "warning"),
    [
        ("", (0, 1), "taken as 0-1"),
        ("PL b x", (0, inf), ""),
        ("LO b x 2", (2, inf), ""),
        ("MI x", (-inf, inf), ""),
        ("FR x 0", (-inf, inf), ""),
        ("FR b x; UP b x 3D0", (-inf, 3), ""),
        ("BV b x 1; FX b x 0", (0, 0), "the later one holds"),
        ("LO b x -1e30; UP b x Infinity", (-inf, inf), ""),
        ("UP b x -2", (-inf, -2), "unbounded below"),
        ("LO b x 0; UP b x -2", (0, -2), "no solution"),
        ("UP b x 5; UP b typo 1", (0, 5), "(typo) with no cost and in no row"),
    ],
)
def test_bounds(bounds, expected, warning):
    program, said = warned(mps(tail="BOUNDS\n " + bounds.replace(";", "\n") + "\n"))
    assert (program.lower[0], program.upper[0]) == expected
    assert warning in said if warning else not said


def test_a_later_bound_can_make_a_variable_whole():
    assert read("ilp", mps(tail="BOUNDS\n UP b y 1\n BV b y\n")).integer.all()


def test_a_star_that_may_have_been_meant_as_a_comment_is_pointed_out():
    assert "(*x) whose mark was taken for part of the name" in warned(mps(columns=" *x need 1\n"))[1]


@pytest.mark.parametrize(
    ("text", "message"),
    cases(
        cut_short=(mps().replace("ENDATA", ""), "line 13: expected ENDATA.*cut short"),
        two_models=(mps() + mps(), "line 15: expected one model"),
        section_after_the_end=(mps(tail="") + BOUNDS, "found BOUNDS after ENDATA"),
        sense=(mps("OBJSENSE\n biggest\n"), "line 3: expected MIN or MAX"),
        bare_sense=(mps("MAX\n"), "line 2: expected OBJSENSE before MAX"),
        mistyped_sense=(mps("OBJSENS\n MAX\n"), "line 2: .*did you mean OBJSENSE"),
        objective=(mps("OBJNAME need\n"), "line 2: expected the name of an N row"),
        objectives=(mps(rows=" N other 2 1 0 0\n"), "line 4: expected one objective"),
        relation=(mps(rows=" X odd\n"), "line 4: expected N, L, G or E"),
        row_twice=(mps(rows=" L need\n"), "line 5: two rows have the same name"),
        comma=(mps().replace("1.5", "1,5"), "line 9: expected a decimal point, found '1,5'"),
        nan=(mps().replace("1.5", "nan"), "line 9: expected a number"),
        underscore=(mps().replace("1.5", "1_5"), "line 9: expected a number"),
        large=(mps().replace("1.5", "1e25"), "below 1e15, found 1e.25 for y in the objective"),
        large_side=(mps().replace("need 4", "need 1e30"), "found need between"),
        marker=(mps().replace("'INTORG'", "'SOSORG'"), "line 6: expected the marker"),
        two_kinds=(mps(columns=" y need 1\n"), "line 10: y is both inside and outside"),
        no_coefficient=(
            mps().replace("1.5 need 1", "1.5 need"),
            "line 9: expected a variable, then a row and a number",
        ),
        no_side=(mps().replace("need 4", "need"), "line 11: expected a number after"),
        no_variable=(mps(tail="BOUNDS\n UP b 5\n"), "line 13: expected a set and a variable"),
        bound_type=(mps(tail="BOUNDS\n UB b x 5\n"), "line 13: expected a type of bound"),
        quadratic=(mps(tail="QUADOBJ\n x x 2\n"), "line 12: the section QUADOBJ is not supported"),
        quadratic_after_the_end=(mps() + "QUADOBJ\n x x 2\n", "QUADOBJ is not supported"),
        quadratic_row=(mps(tail="QCMATRIX need\n x x 2\n"), "QCMATRIX is not supported"),
        cone=(mps(tail="CSECTION k 0.0 QUAD\n x\n y\n"), "CSECTION is not supported"),
        sos=(mps(tail="SOS\n S1 SOS s 1\n x 1\n"), "SOS is not supported"),
        section=(mps(tail="BOUND\n UP b x 5\n"), "line 12: expected a section's name.*did you mean BOUNDS"),
        semi=(mps(tail="BOUNDS\n SC b y 5\n"), "line 13: semi-continuous"),
    ),
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read("ilp", text)

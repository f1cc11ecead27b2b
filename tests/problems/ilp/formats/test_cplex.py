"""The LP format of CPLEX."""

from math import inf

import pytest
from problems.ilp.formats.samples import LP, cases, same, warned
from support import read

from tpstream.errors import InputError

ROW = " need: 2 x + y >= 4\n"


@pytest.mark.parametrize(
    "text",
    cases(
        terse="min 3x+1.5y\nst need:2x+y>=4\nbound x<=5\ngen x\nend",
        colons=LP.replace("Minimize\n cost", "Minimize").replace("To", "To:"),
        all_colons=LP.replace("To", "To:").replace("Bounds", "Bounds:").replace("General", "General:"),
        form_feed=LP.replace("Bounds", "\fBounds"),
        other_words="MINIMISE\n3 * x + 15e-1 y\ns.t.\n2*x - - y => + 4\nBOUNDS\n5 > x\nINTEGERS\nx\nEND",
        a_token_a_line=LP.replace(ROW, "need:\n2\nx\n+\ny\n>=\n4\n"),
        order=LP.replace("General\n x\n", "").replace("Subject", "General\n x\nSubject"),
        lazy=LP.replace("To\n", "To\nLazy Constraints\n"),
        lazy_level=LP.replace("To\n", "To\nLazy Constraints 2\n"),
        comments="* a\n# b\n\\ c\n" + LP.replace(ROW, f"# old: x >= 9\n// so\n####\n{ROW[:-1]} \\ End\n;;\n"),
        empty_sections=LP.replace("End", "Binaries\nSemi-continuous\nSOS\nEnd"),
        unicode=LP.replace(">=", "≥").replace("x <= ", "x≤"),
        infinity=LP.replace("x <= 5", "0 <= x <= 5 y <= +Inf\n y <= 1e30"),
    ),
)
def test_other_spellings_give_the_same_program(text):
    assert same(text, LP)


@pytest.mark.parametrize("name", ["#1", "2nd_shift", "7", "end", "st", "Bounds", "c[1,-2]", "a-b", "t:1", "x<=5", "*r"])
def test_a_row_may_have_any_name(name):
    program, said = warned(LP.replace("need", name))
    assert (program.row_names, program.coefficients.tolist(), said) == ((name,), [2, 1], "")


NAMES = ["#1", "*s", "2nd", "a-b", "x[0]", "x[-1,a+b]", "x(1,2)", "a/b", "t:1", "e1", "inflow", "free"]
NAMES += ["bin", "end", "st", "max", "bounds", "gen", "sos"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("indent", ["", " "])
def test_a_variable_may_have_any_name(name, indent):
    lines = "Maximize", "~$ + 2 y", "Subject To", "~$ + y <= 4", "Bounds", "~$ <= 3", "Generals", "~$", "~y", "End"
    program = read("ilp", "\n".join(lines).replace("~", indent).replace("$", name))
    assert (program.names, program.costs.tolist(), program.upper[0]) == ((name, "y"), [1, 2], 3)
    assert program.integer.all()
    assert program.coefficients.tolist() == [1, 1]


def test_a_name_may_start_with_a_bracket():
    assert read("ilp", LP.replace("y", "(1,-2)_y")).names == ("x", "(1,-2)_y")


def test_a_keyword_that_is_also_a_variable_still_opens_its_section():
    program = read("ilp", "max\n x + 2 bin\nst\n x + bin <= 4\ngen\n x\nbin\n bin\nend")
    assert (program.upper.tolist(), program.integer.all()) == ([inf, 1], True)


def test_a_number_joined_to_a_name_is_a_coefficient_unless_the_writer_never_joins_them():
    text = "Maximize\nOBJ: 2nd + 3 y\nSubject To\nc: 2nd + y <= 4\nEnd"
    assert read("ilp", text).names == ("nd", "y")
    program, said = warned("\\* plan *\\\n" + text)
    assert (program.names, "(2nd) taken whole" in said) == (("2nd", "y"), True)
    program, said = warned("\\* plan *\\\n" + text.replace("2nd", "2y"))
    assert (program.names, "(2y) taken apart" in said) == (("y",), True)
    assert read("ilp", "\\ SCIP STATISTICS\n" + text.replace("2nd", "a+b")).names == ("a+b", "y")


@pytest.mark.parametrize(
    ("row", "sides"),
    [
        ("x - 1 >= 2", (3, inf)),
        ("c1: 1.5 + x >= - 2", (-3.5, inf)),
        ("0.1 + 2 x\n + 0.2 >= +0.3", (0, inf)),
        ("- 1e1 - 2e1x >= 1", (11, inf)),
        ("-1 <= x + 1 <= 4", (-2, 3)),
        ("r:: 4 >= 2 x\n + y >= -inf", (-inf, 4)),
        ("empty: <= 3", (-inf, 3)),
        ("c: 0 >= -5", (-5, inf)),
    ],
)
def test_the_sides_of_a_row(row, sides):
    program = read("ilp", f"min\n x + 7\nst\n {row}\n - 3 x >= -7\nend")
    assert [*zip(program.row_lower, program.row_upper, strict=True), program.offset] == [sides, (-7, inf), 7]


@pytest.mark.parametrize(
    ("text", "warning"),
    cases(
        repeated=(LP.replace("2 x", "x + x"), "1 coefficient (x in need) given more than once"),
        negligible=(LP.replace("2 x + y", "2 x + y + 1e-13 z").replace("1.5 y", "1.5 y + z"), "(z in need) of at most"),
        after_the_end=(LP + "\nThanks\n", "line 11: what follows End is ignored"),
        user_cut=(LP.replace("Bounds", "User Cuts\n cut: x <= 9\nBounds"), "line 6: 1 user cut (cut) left out"),
        remark=(LP.replace(ROW, "#to do later\n" + ROW), "line 4: 1 line (#to do later) taken for a remark"),
        hash_line=(LP.replace("need", "#need"), "line 4: 1 line (#need: 2 x + y >= 4) read as part of the model"),
        indented_header=(LP.replace("End", " bin\n y\nEnd"), "line 9: 1 word (bin) indented like a variable"),
        binary=(LP.replace("General", "Binary"), "(x) declared binary but given wider bounds"),
        two_bounds=(LP.replace("x <= 5", "x <= 9\n x <= 5"), "line 7: 1 variable (x) with two bounds"),
        negative=(LP.replace("x <= 5", "x <= -5"), "so there is no solution"),
        misspelt=(LP.replace("General\n x", "General\n X"), "(X) with no cost and in no row"),
        constant=(LP.replace("Subject", "\\* constant term = 7 *\\\nSubject"), "line 3: the objective's constant, 7,"),
        nan=(LP.replace("1.5 y", "1.5 y + nan"), "(nan) in a sum taken for a variable"),
    ),
)
def test_what_is_left_out_or_assumed_gets_one_warning(text, warning):
    program, said = warned(text)
    assert [warning in line for line in said.split("\n")] == [True]
    assert program.coefficients.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5 y", "1,5y", "line 2: expected a decimal point"),
        ("End", "", "line 8: expected End.*cut short"),
        ("End", "End\nBinary\n y", "line 10: expected one model"),
        ("End", "END\nGIN y", "line 10: .*LINDO"),
        ("End", "Maximize\n x\nEnd", "line 9: expected one objective"),
        ("Minimize", "Minimize multi-objectives", "expected one objective"),
        ("Subject To\n", "", "line 3: expected Subject To before the row need"),
        ("Bounds", "Bouds", "line 6: .*did you mean Bounds"),
        ("End", "Binarys\n y\nEnd", "line 9: .*did you mean Binary"),
        ("End", "Free\n y\nEnd", "line 9: 'Free' is neither a section nor a variable"),
        (" x\nEnd", " x, y\nEnd", "line 8: expected blanks between the names"),
        (" x\nEnd", " x\n y <= 4\nEnd", "line 9: expected only the names"),
        (">= 4", ">= 4 z", "line 4: .*variables on the left"),
        (">= 4", ">= z", "line 4: .*move the variables"),
        (">= 4", "\n next: x >= 4", "line 4: expected <=, >= or ="),
        (">= 4", "<> 4", "line 4: expected <=, >= or =, found <>"),
        (">= 4", ">= 4;", "line 4: .*lp_solve"),
        (">= 4", "= 1 -> y <= 2", "line 4: indicator"),
        (">= 4", ">= 4 # at least", "line 4: .*a comment starts with"),
        ("need", "my need", "line 4: .*holds no blanks"),
        ("need:", "need: 9 <=", "line 4: expected <= twice"),
        ("2 x + y", "2 x\n y", "line 5: expected \\+, - or a relation"),
        ("2 x + y", "2 x +", "line 4: expected a term after the sign"),
        ("2 x + y", "2 (x + y)", "line 4: brackets cannot group"),
        ("2 x + y", "2(x+y)", "line 4: brackets cannot group"),
        ("2 x + y", "x/2 + y", "line 4: .*division"),
        ("2 x + y", "x * y", "line 4: .*products"),
        ("2 x + y", "1 000 x", "line 4: expected \\+ or - before a number"),
        ("2 x + y", "1 000x + y", "line 4: expected \\+ or - before a number"),
        ("1.5 y", "[ y^2 ] / 2", "line 2: quadratic"),
        ("+ y", "+ [y^2]", "line 4: quadratic"),
        ("x <= 5", "2 x <= 5", "line 6: .*a bound has no coefficient"),
        ("x <= 5", "x + y <= 5", "line 6: .*a bound has one variable"),
        ("x <= 5", "x <= y", "line 6: .*a bound has one variable"),
        ("x <= 5", "1 <= x >= 5", "line 6: expected <= twice"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "line 9: SOS"),
        ("End", "General Constraints\n g: x = MAX ( y )\nEnd", "line 9: .*general constraints"),
        ("General", "Semi", "line 7: semi-continuous"),
    ],
)
def test_bad_files_are_refused_with_the_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        read("ilp", LP.replace(old, new))


def test_a_word_that_could_be_a_variable_or_a_section_is_refused():
    with pytest.raises(InputError, match="line 7: bin could be the variable or the start of a section"):
        read("ilp", "max\nx + bin + y\nst\nx + bin + y <= 4\ngeneral\nx\nbin\ny\nend")

"""Telling the formats apart, whole files, and damaged ones."""

import gzip
import io
import random
from math import inf
from pathlib import Path

import pytest
from families import read_instance
from problems.ilp.formats.samples import FIXED, LP, OPB, cases, contents, mps
from support import read

from tpstream import load, solve
from tpstream.errors import InputError

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize("text", cases(mps=mps(), lp=LP))
@pytest.mark.parametrize(
    "save",
    cases(
        plain=str.encode,
        gzip=lambda text: gzip.compress(text.encode()),
        windows=lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        remark=lambda text: ("# a remark\n\n" + text.rstrip()).encode("utf-8-sig"),
    ),
)
def test_the_format_is_told_from_the_content(text, save, tmp_path):
    (tmp_path / "model.txt").write_bytes(save(text))
    expected = False, 0, ("x", "y"), [3, 1.5], [0, 0], [5, inf], [True, False], [4], [inf], [2, 1]
    assert contents(read_instance("ilp", tmp_path / "model.txt")) == expected


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("lp-bracket-names.lp", 7),
        ("lp-hash-row.lp", 3),
        ("lp-lazy-constraints.lp", 1),
        ("lp-row-name-digit.lp", 3),
        ("lp-variable-named-bin.lp", 4),
        ("mps-column-named-name.mps", 17),
        ("mps-dollar-comment.mps", 12),
        ("mps-ranges-first.mps", -6),
        ("mps-repeated-entry.mps", 2),
        ("mps-star-rhs-name.mps", 12),
        ("mps-two-bound-sets.mps", 12),
    ],
)
def test_awkward_files_have_their_optimum(name, optimum):
    result = solve(load("ilp", FILES / name))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize(
    ("text", "message"),
    cases(
        table=("name,value\na,1", "line 1: expected the start of MPS"),
        numbers=("3 4\n1 2\n", "line 1: expected the start of MPS"),
        comments=("* nothing\n", "only comments"),
        lp_solve_comment=((FILES / "lp-lpsolve-comment.lp").read_text(), "lp_solve's LP format"),
        lp_solve=("// plan\nmax: 3 a + 2 b;\nc1: a + b <= 4;\nint a;", "lp_solve's LP format"),
        lp_solve_in_full=("maximise: 3 a;\nc1: a <= 4;", "lp_solve's LP format"),
        mathprog=("var x >= 0;\nmaximize z: x;\ns.t. c: x <= 4;\nend;", "MathProg"),
        cnf=("c sat\np cnf 1 1\n1 0\n", "DIMACS CNF"),
        nl=("g3 1 1 0\t# problem plan\n", r"\.nl format"),
    ),
)
def test_other_formats_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read("ilp", text)


@pytest.mark.parametrize(("text", "layout"), [(mps(), "mps"), (LP, "lp"), (OPB, "opb")], ids=["mps", "lp", "opb"])
def test_the_account_names_the_format_and_the_sizes(text, layout):
    account = load("ilp", io.StringIO(text)).reading
    assert (account["layout"], account["sizes"]["entries"], account["warnings"]) == (layout, 2, [])


@pytest.mark.parametrize(
    ("data", "layout", "message"),
    cases(
        not_lp=(mps(), "lp", "line 1: expected Minimize or Maximize"),
        not_mps=(LP, "mps", "line 1: expected a section's name"),
        unknown=(LP, "cplex", "Choose from: mps, lp, opb"),
        no_file=(3.5, None, "expected a file or a highspy model, found float"),
        table=([[1, 2], [3, 4]], None, "expected a file or a highspy model, found list"),
    ),
)
def test_an_input_that_is_not_what_was_asked_for(data, layout, message):
    with pytest.raises(InputError, match=message):
        load("ilp", io.StringIO(data) if isinstance(data, str) else data, layout=layout)


def damaged(text, chance):
    pieces = [
        *text.split(" "),
        *'\n-é*:#$\\[(;\t\x0c\u2003"',
        "1e999",
        "nan",
        "9" * 400,
        "RANGES\n",
        ">=",
        "inf",
        "\nbin\n",
    ]
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice(["", *pieces]) + text[start + chance.choice([0, 0, 1, 5, 30]) :]
    return text


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    cases(
        mps=mps("OBJSENSE\n MAX\nOBJNAME cost\n", tail="RANGES\n r need 2\nBOUNDS\n UP b x 5\n BV y\n"),
        fixed=FIXED,
        lp=LP,
        odd_lp="\\* p *\\\nMaximize\no: 2 2nd + bin\nst\n#1: -1 <= bin + x[1] <= 3\nBounds\nbin free\nGen\nbin\nEnd",
        opb=OPB,
    ),
)
def test_any_text_gives_a_program_or_a_clean_error(text):
    refused = 0
    for seed in range(1500):
        try:
            read("ilp", damaged(text, random.Random(seed)))
        except InputError as error:
            refused += 1
            assert str(error).startswith("input")
            assert len(str(error)) < 400
    assert 0 < refused < 1500

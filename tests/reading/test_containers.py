import datetime
import sys
from pathlib import Path

import pytest
from families import read_instance
from reading_samples import CELLS, PACKERS, workbook, zipped
from support import read

import tpstream
from tpstream import InputError
from tpstream.reading import containers
from tpstream.values.codec import digest

TEXT = "job,cut,sew\ncoat,1.125,4\nshirt,2,5\n"
MPS = "NAME bakery\nROWS\n N cost\n G loaves\nCOLUMNS\n oven cost 3 loaves 1\nRHS\n rhs loaves 4\nENDATA\n"


def from_file(content, family="flowshop", **options):
    Path("input").write_bytes(content)
    return read_instance(family, "input", **options)


@pytest.mark.parametrize("packer", PACKERS)
def test_packed_files(packer, monkeypatch):
    pack = PACKERS[packer]
    for family, text in ("flowshop", TEXT), ("ilp", MPS):
        assert digest(from_file(pack(text.encode()), family)) == digest(read(family, text))
    with pytest.raises(InputError, match="damaged"):
        from_file(pack(TEXT.encode())[:-9])
    monkeypatch.setattr(containers, "_FREE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacked, it is larger than the limit"):
        from_file(pack(b"0" * (3 << 20)))
    monkeypatch.setattr(containers, "MOST_BYTES", 5000)
    with pytest.raises(InputError, match="larger than the limit of 1 GiB, unpacked"):
        from_file(pack(TEXT.encode() * 200))


@pytest.mark.parametrize(
    "content",
    [zipped({"notes": "hello", "week": TEXT}), workbook(notes=[["week", 7]], week=CELLS)],
    ids=["zip", "xlsx"],
)
def test_one_of_several_is_chosen(content):
    with pytest.raises(InputError, match=r"--instance: 1 \(notes\), 2 \(week\)"):
        from_file(content)
    assert digest(from_file(content, instance="Week")) == digest(from_file(content, instance=2))
    assert digest(from_file(content, instance=2)) == digest(read("flowshop", TEXT))


def test_a_sheet_of_prose_is_passed_over_with_a_warning():
    Path("input").write_bytes(workbook(notes=[["hello"]], week=CELLS))
    (warning,) = tpstream.load("flowshop", "input").reading["warnings"]
    assert "the sheet 'notes' is not used" in warning


def test_a_sheet_with_a_title_and_a_margin():
    rows = [["Plan for week 7"], [], *([None, *row] for row in CELLS)]
    assert digest(from_file(workbook(plan=rows))) == digest(read("flowshop", TEXT))
    with pytest.raises(InputError, match="row 6: expected a time in the column 'cut', found '#DIV/0!'"):
        from_file(workbook(plan=[*rows, [None, "hat", "#DIV/0!", 1]]))


def test_cells_that_hold_times():
    rows = [["job", "cut", "dry"], ["coat", datetime.time(1, 30), datetime.timedelta(hours=26)]]
    assert from_file(workbook(plan=rows)).times.tolist() == [[90, 1560]]


def test_a_formula_that_was_never_computed_is_no_blank():
    with pytest.raises(InputError, match="row 4: the formula in C4 has no saved value"):
        from_file(workbook(plan=[*CELLS, ["hat", 1, "=B4*2"]]))


def test_a_workbook_names_its_extra(monkeypatch):
    content = workbook(plan=CELLS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"\[xlsx\]"):
        from_file(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({}), "empty"),
        (workbook(), "empty"),
        (zipped({"xl/workbook.xml": "<"}), "workbook is damaged"),
        (zipped({"content.xml": "", "mimetype": ""}), "save the sheet as CSV or .xlsx"),
        (b"\xd0\xcf\x11\xe0\0\0", "an old or a locked workbook"),
        (b"%PDF-1.7", "a PDF"),
    ],
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        from_file(content)

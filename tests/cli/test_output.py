"""`--output` as a workbook."""

import pytest
from openpyxl import load_workbook
from support import command

pytestmark = pytest.mark.slow


def test_a_workbook_holds_numbers_and_names_that_stay_text():
    shop = "job,Saw,Drill\n=cmd(),3,4.5\nb\x1b,1,5\n"
    assert command("solve", "flowshop", "-", "-o", "plan.xlsx", input=shop).returncode == 0
    header, first, second = load_workbook("plan.xlsx").active.rows
    assert [cell.value for cell in header] == ["job", "start", "end"] and first[0].value.startswith("b")
    assert [(cell.value, cell.data_type) for cell in second] == [("=cmd()", "s"), (1, "n"), (10.5, "n")]

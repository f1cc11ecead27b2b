"""What was read reaches the command line, the stream and Python; and files that were once misread."""

import json
import os
from pathlib import Path

import pytest
from structlog.testing import capture_logs
from support import command

import tpstream

FAULTS = Path(__file__).parent / "faults"
SACK = "Project,Benefit,Size,Cost,Owner\nroof,8,1,3,Ann\nporch,9,1,4,Bo\nshed,10,1,5,Cy\n"


@pytest.fixture(autouse=True)
def _sack(_in_own_folder):
    Path("sack.csv").write_text(SACK)


@pytest.mark.slow
def test_python_gets_each_warning_once_and_the_account_in_the_first_event():
    with capture_logs() as logs:
        problem = tpstream.load("knapsack", "sack.csv", capacity=7)
    events = []
    tpstream.solve(problem, consumers=[events.append], all_optima=True)
    started, *later = (event.reading for event in events)
    assert started["columns"] == {"value": "Benefit", "weight": "Size", "name": "Project"}
    assert (started["layout"], started["sizes"], started["unused"]) == ("items", {"items": 3}, ["Cost", "Owner"])
    assert [log["event"] for log in logs] == started["warnings"] and len(logs) == 2
    assert later and not any(later)


@pytest.mark.slow
def test_the_command_line():
    quiet = command("solve", "knapsack", "sack.csv", "--capacity", "7", "--quiet", "--stream", "events")
    assert [line.split()[4] for line in quiet.stderr.splitlines()] == ["'Cost'", "'Owner'"]
    assert json.loads(quiet.stdout.splitlines()[0])["reading"]["sizes"] == {"items": 3}
    options = "sack.csv", "--capacity", "7", "--columns", "weight=Cost", "--ignore", "Size,Owner"
    said = (
        'Read sack.csv as a table of items: 3 items, capacity 7; value = "Benefit", weight = "Cost", name = "Project".'
    )
    solved = command("solve", "knapsack", *options, "--output", "result.json")
    assert solved.stderr.startswith(said) and "warning" not in solved.stderr and "value 17" in solved.stdout
    assert command("verify", "knapsack", options[0], "result.json", *options[1:]).returncode == 0
    shown = command("read", "knapsack", *options, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert shown.stdout.startswith(said) and shown.stdout.split()[-3:] == ["shed", "10", "5"]
    assert "numpy" in shown.stderr and "numba" not in shown.stderr


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        ("flow-bare-matrix.csv", {"layout": "job-rows"}, 17),
        ("flow-five-machines.csv", {}, 28),
        ("flow-id-column-as-machine.csv", {}, 15),
        ("flow-machines-down.csv", {}, 13),
        ("flow-no-header-drops-job.csv", {}, 15),
        ("job-hours-and-minutes.csv", {}, 165),
        ("job-minus-one-row-ends.txt", {}, 6),
        ("job-operation-id-ignored.csv", {}, 11),
        ("knap-full-floats.csv", {"capacity": 1}, 1.3179527424440634),
        ("knap-plural-headings.csv", {"capacity": 7}, 17),
        ("knap-size-beats-cost.csv", {"capacity": 7}, "--columns weight=cost"),
        ("knap-unused-volume.csv", {"capacity": 10}, "'volume' is not used"),
        ("tsp-geo-out-of-range.tsp", {}, "cannot be such degrees"),
        ("tsp-id-x-y-as-matrix.txt", {}, 14),
        ("tsp-lower-triangle.csv", {}, 14),
        ("tsp-missing-roads.csv", {}, 582),
        ("tsp-one-closed-road.csv", {}, 3.15),
        ("tsp-points-no-header.csv", {}, 14),
        ("tsp-repeated-places.csv", {}, 279.76),
        ("tsp-unit-square.tsp", {}, "wipes out"),
        ("tsp-unused-windows.csv", {}, "tsptw keeps to time windows"),
        ("tsptw-solomon.txt", {}, 12),
    ],
)
def test_the_problem_that_was_meant(file, options, right):
    family = file.partition("-")[0]
    family = {"flow": "flowshop", "job": "jobshop", "knap": "knapsack"}.get(family, family)
    problem = tpstream.load(family, FAULTS / file, **options)
    if isinstance(right, str):
        assert right in problem.reading["warnings"][0]
    else:
        result = tpstream.solve(problem)
        assert (result.status, result.objective) == ("optimal", pytest.approx(right, rel=1e-9))


def test_a_sparse_shop_is_not_too_large():
    Path("shop").write_text("1001 1000\n" + "".join(f"{job % 1000} 1\n" for job in range(1001)))
    assert tpstream.solve(tpstream.load("jobshop", "shop")).objective == 2

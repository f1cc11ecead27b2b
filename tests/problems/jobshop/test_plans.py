"""Spreadsheets of real shops, from the file to the answer."""

import csv
import io
import json
import random
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from support import ROOT, answer, command, problem_from, read, source_of

import tpstream
from tpstream.problems import read_source
from tpstream.problems.jobshop.verify import evaluate, gantt, sheet
from tpstream.snapshot.identity import fingerprint

DATED = "job,machine,duration (h),release,due\ngate,saw,3,2027-03-01 08:00,2027-03-01 12:00\ngate,paint,2,,\n"
TWO = "job,machine,duration,family\na,saw,2,oak\nb,saw,3,ash\n"
NIGHTS = "machine,start,end,every\nsaw,8,24,24\n"


def files(options):
    return {name: io.StringIO(value) if name in ("setups", "downtime") else value for name, value in options.items()}


def solved(text, **options):
    return tpstream.solve(problem_from("jobshop", text, **files(options)))


def warnings_of(text, **options):
    read_source("jobshop", source := source_of("jobshop", text, **files(options)))
    return " ".join(source.account.warnings)


@pytest.mark.parametrize(
    ("text", "options", "optimum"),
    [
        ("job,operation,machine,duration\nd,1,A,3\nd,1,B,4\nd,2,paint,2\ns,1,A,2\ns,1,B,7", {}, 5),
        ("job,step,machine,duration\nd,cut,A,3\nd,paint,P,2\nd,cut,B,1", {}, 3),
        ("job,operation,machine,duration\nd,test,A,3\nd,paint,P,2\nd,test,B,1", {}, 6),
        ('job,machine,duration\nA,"drill1,drill2",4\nB,drill1,4\nC,drill2,4', {}, 8),
        ("job,machine,duration\nA,x | y,4\nB,x;y,4\nC,x or y,1\nD,x/y,1", {}, 5),
        ('job,machine,duration\nA,"lathe (big, old)",4\nB,"lathe (big, old)",4', {}, 8),
        ("2 3 1\n1 1 1 9\n1 1 2 8", {}, 9),
        ("2 2\n1 2 1 9 2 4\n2 1 2 3\n1 1 1", {}, 7),
        ("job,machine,duration,release\nd,saw,3,10\nd,paint,2,10\ns,paint,4,0\ns,saw,1,0", {}, 15),
        ("job,machine,setup time,run time\ng,saw,4,3\ng,paint,5,2\nb,paint,5,4\nb,saw,4,1", {}, 16),
        ("job,machine,duration (h),setup (min)\ng,saw,1,30", {}, 1.5),
        ("job,machine,duration,release\na,saw,2,-3", {"objective": "flow-time"}, 5),
        ("job,machine,duration,due,weight\na,saw,2,-1,0.5\nb,saw,3,,9", {"objective": "tardiness"}, 1.5),
        ("job,machine,duration,due\na,saw,2,9\nb,saw,3,4", {"objective": "lateness"}, -1),
        (TWO, {"setups": "from,to,time\noak,ash,4\nash,oak,2\n,ash,1\nelm,oak,9"}, 8),
        (TWO, {"setups": "from,to,time,machine\noak,ash,4,\nash,oak,6,\noak,ash,1,saw"}, 6),
        ("job,machine,duration\na,saw,2\nb,saw,3", {"setups": "from,to,time\na,b,4\nb,a,5"}, 9),
        (TWO + "c,saw,1,elm", {"setups": "from,to,time\noak,ash,50\nash,oak,50"}, 6),
        ("2 1\n0 2\n0 3", {"setups": "from,to,time\n0,1,4\n1,0,5", "downtime": "machine,start,end\n0,0,1"}, 10),
        ("job,machine,duration\na,saw,5\nb,saw,5", {"downtime": NIGHTS}, 29),
        ("job,machine,duration\na,saw,5\nb,saw,5", {"downtime": NIGHTS, "pause": True}, 26),
        ("job,machine,duration\na,saw,800", {"downtime": NIGHTS, "pause": True}, 99 * 24 + 8),
        ("job,machine,duration\na,saw,9", {"downtime": "start,end,every\n8,24,1d", "pause": True, "unit": "h"}, 25),
        (DATED, {"objective": "tardiness"}, 1),
        (DATED.replace(" 12:00", ""), {"objective": "lateness"}, -11),
        (DATED.replace("8:00", "8:00Z").replace("12:00", "12:00+01:00"), {"objective": "tardiness"}, 2),
        (DATED, {"downtime": "machine,start,end,every\npaint,12:00,08:00,daily"}, 26),
        (DATED, {"downtime": "machine,start,end,every\nsaw,2027-02-22,2027-02-22,7d"}, 21),
        ("job,machine,duration,release\na,saw,1:30,0:45", {}, 135),
        ("job,machine,duration,release\na,saw,1:30,1", {"unit": "h"}, 2.5),
    ],
)
def test_optima_worked_out_on_paper(text, options, optimum):
    result = solved(text, **options)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TWO, {"objective": "tardy"}, "no objective 'tardy'"),
        (TWO, {"objective": "tardiness"}, "needs due dates"),
        (TWO, {"unit": "fortnight"}, "unit"),
        (DATED, {"unit": "min"}, "is in hours, but --unit says minutes"),
        (DATED.replace(" (h)", ""), {}, "line 2: .*--unit h"),
        (DATED.replace("2,,", "2,2027-03-02,"), {}, "line 3: the job 'gate' has both"),
        (DATED.replace("2027-03-01 12:00", "01/03/2027"), {"objective": "lateness"}, "line 2: .*no ISO date"),
        (DATED.replace("03-01 12", "02-30 12"), {"objective": "lateness"}, "line 2: .*is no date"),
        (DATED.replace("2027-03-01 12:00", "4"), {"objective": "lateness"}, "the releases are dates"),
        (DATED.replace("2027-03-01 08:00", ""), {"objective": "lateness"}, "does not say when it begins"),
        ("job,step,machine,duration\na,1,saw,2\na,1,saw,3", {}, "line 3: .*two rows for step 1 on 'saw'"),
        ("job,machine,duration\na,x,2\nb,y,3\nc,x+y,1", {}, "line 4: .*work together"),
        ("job,machine,duration\na,x,1:30\nb,x,2", {}, "line 3: .*has no unit"),
        (TWO, {"setups": "from,to,time\nOak,ash,1"}, "line 2: the plan writes 'Oak' as 'oak'"),
        (TWO, {"setups": "from,to,time\noak,ash,1\noak,ash,2"}, "line 3: .*another time"),
        (TWO, {"setups": "from,to,time\noak,ash,-1"}, "line 2: .*not negative"),
        (TWO, {"downtime": "machine,start,end\nsaw,5,4"}, "line 2: .*before it starts"),
        (TWO, {"downtime": "machine,start,end,every\nsaw,0,24,7"}, "line 2: .*never work"),
        (TWO, {"downtime": "machine,start,end,every\nsaw,8,24,24h"}, "line 2: .*--unit h"),
        (TWO, {"downtime": "machine,start,end,every\nsaw,0,1,1000003\nsaw,0,1,7"}, "periods that divide each other"),
        ("1 1\n0 1e12", {"downtime": "start,end,every\n0,1,2", "pause": True}, "comes too often"),
        ("2 2 1.5\n1 2 1 9 2\n1 1 1 3", {}, "line 2: expected a time"),
        ("1 2 1.5\n1 1 3 9", {}, "line 2: a machine is 3"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(tpstream.InputError, match=message):
        solved(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (DATED, {}, "the objective makespan ignores the due dates; to meet them, give --objective"),
        (DATED, {"objective": "flow-time"}, "the objective flow-time ignores the due dates"),
        (TWO, {}, "only with --setups"),
        (TWO, {"setups": "from,to,time\na,b,1"}, "no row applies"),
        (TWO, {"downtime": "machine,start,end\nsawe,1,2"}, "no machine 'sawe'"),
        (TWO, {"pause": True}, "no effect without --downtime"),
        ("2 2\n1 1 1 9\n1 1 2 8", {}, "--layout fjs"),
        ("1 3\n1 1 2 5", {}, "--layout benchmark"),
    ],
)
def test_warnings(text, options, warning):
    assert warning in warnings_of(text, **options)


def test_due_dates_that_the_makespan_ignores_leave_the_shop_classic():
    plain = problem_from("jobshop", "job,machine,duration\na,saw,2")
    for due in "1", "next week":
        problem = problem_from("jobshop", f"job,machine,duration,due\na,saw,2,{due}")
        assert (problem.method, fingerprint(problem)) == ("disjunctive", fingerprint(plain))


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (DATED.replace("due", "deadline"), {}, "Job gate cannot meet its deadline of 2027-03-01 12:00"),
        ("job,machine,duration,setup,deadline\na,saw,1,0,\nb,saw,1,0,4\nb,saw,1,3,", {}, "Job b cannot meet"),
        ("job,step,machine,duration\na,10,saw,9", {"downtime": NIGHTS}, "Step 10 of job a fits in no shift.*--pause"),
        ("job,machine,duration,deadline\na,saw,2,3\nb,saw,2,3", {}, "^$"),
    ],
)
def test_an_infeasible_shop_names_a_sole_cause(text, options, note):
    result = solved(text, **options)
    assert result.status == "infeasible"
    assert re.search(note, " ".join(result.notes))


@pytest.mark.parametrize(
    ("starts", "assigned", "fault"),
    [
        ([1, 10], ["saw", "saw"], None),
        ([1, 10], None, 'no list "assigned"'),
        ([1, 10], ["mill", "saw"], "cannot run on machine mill"),
        ([0, 10], ["saw", "saw"], "too little time for its setup"),
        ([1, 4], ["saw", "saw"], "setup on machine saw after operation 0 of job a"),
        ([1, 6], ["saw", "saw"], "runs in the downtime"),
        ([1, 26], ["saw", "saw"], "runs in the downtime"),
        ([1, 1], ["saw", "mill"], "starts before its release"),
        ([19, 2], ["saw", "mill"], "misses its deadline"),
    ],
)
def test_the_verifier_tests_every_rule(starts, assigned, fault):
    options = {"setups": "from,to,time\n,a,1\na,b,2", "downtime": "machine,start,end,every\nsaw,8,10,20"}
    shop = read("jobshop", "job,machine,duration,release,deadline\na,saw,2,0,20\nb,saw|mill,3,2,", **files(options))
    claimed = {"starts": [[start] for start in starts]} | (
        {"assigned": [[one] for one in assigned]} if assigned else {}
    )
    if fault is None:
        assert evaluate(shop, claimed) == 13
    else:
        with pytest.raises(ValueError, match=fault):
            evaluate(shop, claimed)


def test_the_answer_keeps_the_plan_s_form():
    text = DATED.replace(" (h)", "").replace(",3,", ",3:00,").replace(",2,", ",1:30,")
    problem = problem_from("jobshop", text, objective="tardiness", setups=io.StringIO("from,to,time\n,gate,0:15"))
    solution = tpstream.solve(problem).solution
    assert (solution["starts"], solution["assigned"]) == ([[15, 195]], [["saw", "paint"]])
    header, rows = sheet(problem.instance, solution)
    assert header == ("job", "step", "machine", "setup", "start", "end", "due", "lateness")
    assert rows[1] == ("gate", "2", "paint", "0:15", "2027-03-01 11:15", "2027-03-01 12:45", "2027-03-01 12:00", "0:45")
    chart = gantt(problem.instance, solution)
    assert (chart.setups, chart.dues) == ([(0, 0, 15), (1, 180, 195)], [(0, 240)])
    assert solved("1 2 1\n1 2 1 5 2 4").solution == {"starts": [[0]], "assigned": [[2]]}


@pytest.mark.slow
def test_damaged_files_give_a_shop_or_a_clean_error():
    rng, pieces = random.Random(0), ["", "0", "9" * 30, "-", ".", ",", ":", " ", "\n", "h", "Z", "|", "9999"]
    whole = {
        name: (ROOT / f"examples/week/{name}.csv").read_text()[:330].rpartition("\n")[0]
        for name in ("orders", "setups", "downtime")
    }
    for _ in range(300):
        texts, name = dict(whole), rng.choice([*whole])
        place = rng.randrange(len(texts[name]))
        texts[name] = texts[name][:place] + rng.choice(pieces) + texts[name][place + rng.randrange(4) :]
        with suppress(tpstream.InputError):
            problem = problem_from("jobshop", texts.pop("orders"), objective="tardiness", **files(texts))
            assert problem.valid_workspace(problem.workspace())


@pytest.mark.slow
def test_the_manual_s_week_from_the_spreadsheet_to_the_chart():
    shutil.copytree(ROOT / "examples/week", ".", dirs_exist_ok=True)
    plan = "jobshop orders.csv --objective tardiness --setups setups.csv --downtime downtime.csv".split()  # noqa: SIM905
    result = answer("solve", *plan, "--checkpoint", "week.tps", "--output", "schedule.csv")
    assert result["status"] == "optimal"
    assert f"Proved optimal: tardiness {result['objective']}." in (ROOT / "docs/solving/real-shops.md").read_text()
    Path("result.json").write_text(json.dumps(result))
    assert "with tardiness" in command("verify", *plan, "result.json").stdout
    with open("schedule.csv") as file:
        assert [row["machine"] for row in csv.DictReader(file)] == [
            one for job in result["solution"]["assigned"] for one in job
        ]
    texts = {text.get_text() for text in tpstream.plot("week.tps").axes[1].get_legend().get_texts()}
    assert {"setup", "downtime", "due date"} <= texts

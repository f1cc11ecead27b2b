"""What a release saved goes on: by `resume`, and by the very command or call that saved it."""

import json
import os
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from families import METHODS
from support import ROOT, command, walk
from upgrade import CHECKPOINTS, FROZEN, frozen, run

import tpstream
from tpstream import Budget, InputError
from tpstream.upgrade import browse

#: Files that the first release read into another problem than they state.
REREAD = [name for name in FROZEN if "/reread/" in name]
SAME = [name for name in FROZEN if name not in REREAD]
#: Format 1 names a user's problem for its syntax tree, which each version of Python prints in its own way.
NAMES_CODE_AS_FROZEN = sys.version_info[:2] == (3, 11)
RELEASED = ("flowshop", "jobshop", "tsp", "tsptw", "knapsack", "ilp")
ILP = ROOT / "tests/problems/ilp/files"
PROGRESS = ["status", "objective", "bound", "steps", "active", "solution", "checkpoint"]


def header_of(path):
    return browse(path)[0]


def runs_on_disk():
    return sorted(map(str, Path().glob("checkpoints/*")))


def resume_words(case):
    own = header_of(case.snapshot)["family"] is None
    arguments = case.words[1 : next((at for at, word in enumerate(case.words) if word[:2] == "--"), None)]
    return ["resume", case.saved_as, *(["--problem", *arguments] if own else [])]


def assert_has_the_frozen_answer(result, case):
    assert result["status"] == case.status
    assert result["objective"] == (pytest.approx(float(case.objective)) if case.objective else None)
    assert len(set(map(repr, result["solutions"] or ()))) == int(case.optima or 0)


def test_every_snapshot_has_its_command_and_every_method_its_snapshots():
    assert {case.snapshot for case in FROZEN.values()} == set(CHECKPOINTS.glob("v*/**/*.tps"))
    headers = [header_of(case.snapshot) for name, case in FROZEN.items() if name.startswith("v2")]
    phases = {(header["family"], header["method"], header["result"]["active"] > 0) for header in headers}
    assert {(family, method, True) for family in RELEASED for method in METHODS[family]} <= phases


@pytest.mark.slow_except(
    "v1/flowshop-bidirectional",
    "v1/ilp-lp",
    "v1/jobshop-disjunctive",
    "v1/knapsack-dp",
    "v2/commands/choice-all-1dcd16b5",
)
@pytest.mark.parametrize("name", SAME)
def test_by_resume_and_by_the_command_that_saved_it(name):
    case = FROZEN[name]
    before = header_of(case.snapshot)
    case.lay_out()
    by_resume = run(*resume_words(case), "--steps", 1)
    assert by_resume.resumed and by_resume.result["steps"] >= before["result"]["steps"]

    if before["family"] or "code" in before or NAMES_CODE_AS_FROZEN:
        case.lay_out()
        by_command = run(*case.words, "--steps", 1, "--workers", 1)
        assert by_command.resumed and not any("tpstream resume" in text for text in by_command.warnings)
        assert [by_command.result[key] for key in PROGRESS] == [by_resume.result[key] for key in PROGRESS]
        # Once more, now that this version has saved it.
        finished = run(*case.words)
    else:
        finished = run(*resume_words(case))
    assert finished.resumed and finished.result["checkpoint"] == case.saved_as
    assert_has_the_frozen_answer(finished.result, case)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prefix", "reading", "question"),
    [
        ("v1/commands/cities-45-all", {}, {"all_optima": True}),
        ("v1/commands/repeated-50", {}, {}),
        ("v2/continued/repeated-50", {}, {}),
        ("v1/commands/plan-due", {}, {}),
        ("v1/commands/goods-code", {"capacity": 6005}, {}),
        ("v1/commands/jobshop-4x3-all", {}, {"all_optima": True}),
    ],
)
def test_in_python(prefix, reading, question):
    case = frozen(prefix)
    case.lay_out()
    problem, steps = tpstream.load(*case.words[1:3], **reading), tpstream.inspect(case.saved_as).steps
    assert tpstream.solve(problem, checkpoint=case.saved_as, budget=Budget(steps=1), **question).steps == steps + 1
    result = tpstream.solve(problem, checkpoint=case.saved_as, **question)
    assert_has_the_frozen_answer(vars(result), case)
    assert result.rows()


@pytest.mark.parametrize(
    ("snapshot", "model", "optimum"), [("infeasible", "presolve-infeasible", 4), ("unfinished", "three-integers", -53)]
)
def test_so_do_integer_programs_whose_first_proofs_are_in_doubt(snapshot, model, optimum):
    for words in ["resume", "run.tps"], ["solve", "ilp", ILP / f"{model}.lp", "--checkpoint", "run.tps"]:
        shutil.copy(ILP / f"format-1-{snapshot}.tps", "run.tps")
        finished = run(*words)
        assert finished.resumed and finished.result["objective"] == optimum


def test_all_optima_of_cuts_stay_exact_under_resume():
    """The tree of `lp` lists them, but that method itself would let a = b = 1 pass within its tolerance."""
    shutil.copy(ILP / "format-1-cuts-all.tps", "run.tps")
    words = "solve", "ilp", ILP / "cuts-all.lp", "--method", "cuts", "--all", "--checkpoint", "run.tps"
    assert run(*words, "--steps", 1).resumed
    Path("start.json").write_text('{"solution": {"values": {"a": 1, "b": 1}}}')
    with pytest.raises(InputError, match="incumbent is refused"):
        run("resume", "run.tps", "--start", "start.json")
    assert run("resume", "run.tps").result["objective"] == 1


@pytest.mark.slow
def test_steps_that_were_not_delivered_come_first():
    FROZEN["v2/undelivered-compiled"].lay_out()
    problem = tpstream.load("tsptw", "inputs/tsptw-16.txt")
    assert walk(problem, checkpoint="run.tps")[0] == walk(problem)[0][31:]


@pytest.mark.slow
@pytest.mark.parametrize("name", REREAD)
def test_a_file_that_is_read_into_another_problem_keeps_its_old_run_and_says_so(name):
    case = FROZEN[name]
    case.lay_out()
    started = run(*case.words, "--steps", 0)
    (warning,) = [text for text in started.warnings if f"tpstream resume {case.saved_as}" in text]
    assert not started.resumed and Path(case.saved_as).read_bytes() == case.snapshot.read_bytes()
    # The old tour is a tour still, but the old schedule breaks the release dates.
    assert ("from its best solution" in warning) == ("tsp" in case.words)
    if "tsp" in case.words:
        assert started.result["solution"] == tpstream.inspect(case.saved_as).solution

    today = frozen(name.replace("v1/reread", "v2/commands").rpartition("-")[0])
    assert_has_the_frozen_answer(run(*case.words).result, today)
    with pytest.raises(InputError, match=r"tpstream 0\.1\.0 read.*tpstream resume.*--fresh"):
        run(*case.words, "--checkpoint", case.saved_as)
    assert_has_the_frozen_answer(run("resume", case.saved_as).result, case)


def edited(case, old, new):
    """The case's words, for a changed copy of its input under the same name."""
    case.lay_out()
    path = next(word for word in case.words if word.startswith("inputs/")).partition(":")[0]
    text = Path(path).read_text()
    assert old in text
    Path(Path(path).name).write_text(text.replace(old, new, 1))
    return [word.removeprefix("inputs/") for word in case.words]


@pytest.mark.parametrize(
    ("prefix", "old", "new"),
    [
        ("v1/commands/plan-due", "mill,", "mill,1"),
        ("v1/commands/plan-due", "due", "deadline"),
        ("v1/commands/goods-code", "code\n", "code\n1"),
        ("v1/commands/goods", "item 0", "tent"),
        ("v1/commands/repeated-50", "\n1 ", "\n1 1"),
    ],
)
def test_an_edited_file_never_takes_over_a_proof(prefix, old, new):
    started = run(*edited(frozen(prefix), old, new), "--steps", 0)
    assert not started.resumed and any("the input has changed" in text for text in started.warnings)


@pytest.mark.parametrize("more", [["--cutoff", 8000], ["--method", "branchcut"], ["--fresh"], ["--open"]])
def test_nor_does_another_question(more):
    case = frozen("v1/commands/repeated-50")
    case.lay_out()
    assert not run(*case.words, *more, "--steps", 0).resumed
    assert len(runs_on_disk()) == 2 and Path(case.saved_as).read_bytes() == case.snapshot.read_bytes()


def test_a_method_that_was_never_the_default_is_not_taken_for_it():
    case = FROZEN["v1/ilp-cuts-first"]
    case.lay_out()
    started = run(*case.words[:3], "--steps", 0)
    assert not started.resumed and not started.warnings


def test_names_that_are_added_within_one_version_make_another_instance():
    Path("goods.csv").write_text("value,weight\n5,4\n6,5\n7,6\n3,3")
    words = "solve", "knapsack", "goods.csv", "--capacity", 10, "--checkpoint", "run.tps"
    run(*words)
    Path("goods.csv").write_text("value,weight,code\n5,4,a\n6,5,b\n7,6,c\n3,3,d")
    with pytest.raises(InputError, match=r"the data differ$"):
        run(*words)


def test_a_start_is_taken_by_a_search_that_keeps_its_old_scale():
    case = frozen("v1/commands/plan-due")
    case.lay_out()
    Path("start.json").write_text(json.dumps(run(*case.words, "--no-checkpoint").result))
    started = run(*case.words, "--start", "start.json", "--steps", 0)
    assert started.resumed and started.result["objective"] == float(case.objective)


def test_a_program_of_format_1_that_was_edited_is_not_trusted_and_not_passed_over_in_silence():
    case = frozen("v1/commands/own-Partition")
    started = run(*edited(case, "state.difference + number", "number + state.difference"), "--steps", 0)
    assert (
        not started.resumed and f"tpstream resume {case.saved_as} --problem own.py:Partition 11" in started.warnings[0]
    )


@pytest.mark.slow
def test_once_its_code_is_on_record_it_is_found_whatever_else_its_file_holds():
    case = frozen("v2/continued/own-Partition")
    assert run(*edited(case, "class Split", "UNRELATED = 1\nclass Split"), "--steps", 0).resumed
    mended = edited(case, "state.difference + number", "number + state.difference")
    with pytest.raises(InputError, match="code has changed"):
        run(*mended)
    assert not run(*mended, "--fresh").resumed
    assert run(*mended).resumed and runs_on_disk() == [case.saved_as]


def test_a_damaged_run_under_an_earlier_name_is_reported():
    case = frozen("v1/commands/repeated-50")
    case.lay_out()
    os.truncate(case.saved_as, 2000)
    (warning,) = run(*case.words, "--steps", 0).warnings
    assert case.saved_as in warning and "truncated" in warning


@pytest.mark.slow
def test_the_version_is_the_package_s_and_is_recorded():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert command("--version").stdout == f"tpstream {version}\n"
    shutil.copy(CHECKPOINTS / "v2/tsptw-dp-layers.tps", "old.tps")
    problem = tpstream.load("tsptw", CHECKPOINTS / "inputs/tsptw-16.txt")
    for path, begun_by in ("old.tps", "0.1.0"), ("old.tps", "0.1.0"), ("new.tps", version):
        tpstream.solve(problem, checkpoint=path, budget=Budget(steps=1))
        assert (header_of(path)["version"], header_of(path)["begun_by"]) == (version, begun_by)

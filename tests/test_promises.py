"""What every later release must keep: the names that programs use. test_upgrade.py does so for snapshots."""

import inspect
import shutil
from dataclasses import fields

from support import ROOT, timeless
from toys import Plain
from tpstream_cli.commands import app
from tpstream_cli.reading_flags import Reading
from typer.main import get_command

import tpstream
from tpstream.problems import owners_of_options
from tpstream.run.options import Keywords, Options

FROZEN = ROOT / "checkpoints/v1"
RESULT = "status stop objective bound gap steps active elapsed solution solutions checkpoint notes"
SHARED = (
    "sense default_select state_layout saved_workspace layered_dominance value_scale workspace valid_workspace improve "
    "improve_interval strict_bounds evaluate for_all_optima fingerprint root bound trivial guarantee dominance"
    " solution_before_compiling kernels_to_compile"
)
RUNNING = (
    "time memory gap steps target on-memory select without seed start workers cluster checkpoint-every json stream "
    "events output quiet log-json accept-changed-code"
)
READING = "instance capacity speed columns ignore layout header encoding objective setups downtime pause unit"
READING += " open from to"


def public(kind):
    return {name for name in dir(kind) if not name.startswith("_")}


def test_the_exported_names():
    names = "Budget CompiledProblem Consumer Context EarlyStop Event InputError JsonLines Log Problem ProblemError"
    assert (
        tpstream.__all__
        == f"{names} Result Search Solution Step check inspect kernel last_result load plot solve".split()
    )
    assert all(getattr(tpstream, name).__name__ == name for name in tpstream.__all__)


def test_fields_and_methods():
    assert [field.name for field in fields(tpstream.Result)] == RESULT.split()
    assert {field.name for field in fields(tpstream.Event)} == {
        *f"{RESULT} event sense memory memory_limit remaining done resumed reading compiling".split()
    }
    assert " ".join(tpstream.Step._fields) == "index node parent depth bound children eliminated active objective"
    assert callable(tpstream.Result.rows)
    assert public(tpstream.Budget) == {"time", "memory", "gap", "steps", "target"}
    assert public(tpstream.Search) == {"events", "steps", "result", "stop", "save", "offer"}
    context = "workspace best cutoff seed memory wants stopping abandon note leave_undecided"
    assert public(tpstream.Context) == {*context.split()}
    assert public(tpstream.Problem) == {*f"{SHARED} branch expand solution optima".split()}
    compiled = f"{SHARED} valid max_children dominance_shape kernel_data watching decode jit"
    assert public(tpstream.CompiledProblem) == {*compiled.split()}


def test_arguments():
    keywords = "select budget checkpoint checkpoint_every fresh all_optima cutoff incumbent without seed on_memory"
    assert [field.name for field in fields(Options)] == list(Keywords.__annotations__)
    assert " ".join(Keywords.__annotations__) == f"{keywords} workers cluster accept_changed_code"
    for function, arguments in {
        tpstream.check: "problem nodes depth select solutions same_as",
        tpstream.solve: "problem consumers progress keywords",
        tpstream.inspect: "checkpoint",
        tpstream.plot: "checkpoint",
        tpstream.EarlyStop: "target stall when",
        tpstream.JsonLines: "target steps",
        tpstream.Log: "every json",
    }.items():
        assert " ".join(inspect.signature(function).parameters) == arguments


def test_the_arguments_of_load():
    """A family's options are keywords alone, so their order is no promise, and a family may add to them."""
    parameters = inspect.signature(tpstream.load).parameters
    positional = [name for name, parameter in parameters.items() if parameter.kind != parameter.KEYWORD_ONLY]
    assert positional == ["family", "data"]
    assert set(parameters) >= {"method", "path", *READING.replace("from", "from_").split()}


def test_flags():
    flags = {
        name: {flag[2:] for option in command.params for flag in option.opts if flag.startswith("--")}
        for name, command in get_command(app).commands.items()
    }
    promised = {
        "solve": f"{RUNNING} {READING} method all cutoff checkpoint no-checkpoint fresh",
        "resume": f"{RUNNING} problem",
        "inspect": "json output",
        "read": f"{READING} json",
        "verify": READING,
        "check": f"{READING} method nodes depth",
        "plot": "output",
        "compile": "",
    }
    unreleased = {flag[2:] for flag in Reading(**dict.fromkeys(owners_of_options(), "")).flags} - set(READING.split())
    assert {name: own - unreleased for name, own in flags.items()} == {
        name: set(words.split()) for name, words in promised.items()
    }


def test_a_frozen_snapshot_of_a_plain_problem_resumes_exactly():
    shutil.copy(FROZEN / "plain.tps", "run.tps")
    problem = Plain((3, 1, 2, 3, 2, 1, 3, 2, 1, 2), (2, 1, 2, 3, 1, 1, 2, 3, 2, 2), 9)
    assert tpstream.inspect("run.tps").solutions
    resumed = tpstream.solve(problem, checkpoint="run.tps", all_optima=True)
    assert timeless(resumed) == timeless(tpstream.solve(problem, all_optima=True, select="depth"))

"""A checkpoint is refused exactly when the user's code or data, as far as the search reaches it, has changed."""

import ast
import hashlib
import linecache
import runpy
import shutil
import sys
from functools import cached_property
from pathlib import Path

import pytest
from support import ROOT, answer, assert_refused, command

import tpstream
from tpstream.snapshot import identity
from tpstream.usercode import syntax
from tpstream.values.codec import digest

SOURCE = """
import functools, logging, math, types
from dataclasses import dataclass, field
import numpy as np
import tpstream
import helpers

SLACK, BUDGET, MEMO, CALLS = 0, 5, {}, 0
OPTIONS = types.SimpleNamespace(weight=1, seconds=10)
LOG = logging.getLogger("search")

@functools.cache
def cost(state, offset=0):
    return sum(state) + offset

def unused():
    return 1

@dataclass(frozen=True)
class Part:
    name: str
    size: int = field(compare=False)
    def doubled(self):
        return 2 * self.size

@dataclass(frozen=True)
class Bits(tpstream.Problem):
    length: int
    base: object = field(compare=False)
    parts: tuple = (Part("a", 1),)
    rule: object = field(default=lambda number: number, compare=False)
    label: str = field(default="first", compare=False)
    memo: dict = field(default_factory=dict, compare=False)
    LEAST = 0

    def __post_init__(self):
        object.__setattr__(self, "extra", 3)

    @functools.cached_property
    def total(self):
        return int(np.sum(np.asarray(self.base))) + self.extra + self.parts[0].doubled()

    def root(self):
        return ()

    def branch(self, state):
        global CALLS
        from lazy import CHOICES
        CALLS += 1
        LOG.debug("branching")
        return [(*state, bit) for bit in CHOICES if len(state) < self.length]

    def bound(self, state):
        memo = self.memo
        memo[state] = MEMO.setdefault(state, cost(state))
        return memo[state] * OPTIONS.weight + SLACK + self.LEAST + helpers.least() + math.floor(0.5)

    def solution(self, state):
        return tpstream.Solution(self.rule(cost(state)) + self.total, state) if len(state) == self.length else None

    def show(self):
        return self.label

problem = Bits(6, np.array([1, 2]))
"""
FILES = {"bits.py": SOURCE, "helpers.py": "def least():\n    return 0\nOTHER = 1\n", "lazy.py": "CHOICES = 0, 1\n"}


@pytest.fixture
def load(monkeypatch, tmp_path):
    """The problem, as a new process would make it from the files with this edit."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        linecache.clearcache()
        sys.modules.pop("helpers", None), sys.modules.pop("lazy", None)

    def loaded(old="", new="", name="bits"):
        assert any(old in text for text in FILES.values())
        for file, text in FILES.items():
            Path(file).write_text(text.replace(old, new) if old else text)
        forget()
        return runpy.run_path(tmp_path / "bits.py", run_name=name)["problem"]

    yield loaded
    forget()


def go_on(problem, **keywords):
    return tpstream.solve(problem, checkpoint="run.tps", budget=tpstream.Budget(steps=3), **keywords)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("+ SLACK +", "- SLACK +", "Bits.bound"),
        ("= 0, 5,", "= 1, 5,", "SLACK"),
        ("LEAST = 0", "LEAST = 1", "LEAST"),
        ("sum(state) + offset", "len(state) + offset", "cost"),
        ("offset=0", "offset=1", "offset"),
        ("weight=1", "weight=2", "weight"),
        ("return 0\nOTHER", "return 1\nOTHER", "least"),
        ("CHOICES = 0, 1", "CHOICES = 1, 0", "lazy.CHOICES"),
        ("2 * self.size", "3 * self.size", "Part.doubled"),
        ("+ self.extra", "- self.extra", "Bits.total"),
        ("number: number", "number: -number", "Bits.<lambda>"),
        ("    def show(", "    def trivial(self, state): return False\n    def show(", "Bits.trivial"),
    ],
)
def test_changed_code_is_refused_with_both_ways_on(old, new, named, load):
    go_on(load())
    with pytest.raises(tpstream.InputError, match=rf"code has changed.*\({named}.*--fresh.*--accept-changed-code"):
        go_on(load(old, new))
    assert tpstream.inspect("run.tps").steps == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "def root(self):\n        return ()",
            'def root(self) -> tuple:\n        """Empty."""\n\n        return (\n)  # so',
        ),
        ("= 0, 5,", "= 0, 50,"),
        ("seconds=10", "seconds=20"),
        ("    return 1\n", "    return 2\n"),
        ("OTHER = 1", "OTHER = 2"),
        ("return self.label", "return self.length"),
        ('"first"', '"second"'),
    ],
)
def test_what_the_search_does_not_reach_may_change(old, new, load):
    go_on(load())
    result = go_on(load(old, new, name="__main__"))
    assert (result.steps, result.notes) == (6, ())


@pytest.mark.slow
def test_caches_and_counters_may_be_warm_or_cold(load):
    warm = load()
    tpstream.solve(warm)
    assert [go_on(problem).steps for problem in (warm, warm, load(), warm)] == [3, 6, 9, 12]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "named"),
    [("[1, 2]", "[1, 3]", "base"), ('"extra", 3', '"extra", 4', "extra"), ('Part("a", 1)', 'Part("a", 2)', "parts")],
)
def test_other_data_is_refused_whatever_the_fingerprint_covers(old, new, named, load):
    go_on(load())
    with pytest.raises(tpstream.InputError, match=f"another instance: the data differ in {named}"):
        go_on(load(old, new), accept_changed_code=True)


def test_a_fingerprint_of_ones_own_decides_what_the_instance_is(load):
    go_on(load())
    assert go_on(load('"extra", 3)', '"extra", 4)\n    def fingerprint(self): return self')).steps == 6


@pytest.mark.slow
def test_the_ways_on(load):
    edit = "+ SLACK +", "- SLACK +"
    go_on(load())
    accepted = go_on(load(*edit), accept_changed_code=True)
    assert (accepted.steps, accepted.notes) == (6, (identity.CHANGED_CODE,))
    assert go_on(load(*edit)).notes == accepted.notes
    fresh = go_on(load(), fresh=True)
    assert (fresh.steps, fresh.notes) == (3, ())


def test_another_version_of_python_does_not_count(load, monkeypatch):
    go_on(load())
    instructions = syntax.bytecode_digest
    monkeypatch.setattr(syntax, "bytecode_digest", lambda code: "other" + instructions(code))
    assert go_on(load()).steps == 6


def test_the_code_that_ran_counts_and_not_what_the_file_says_later(load):
    edit, problem = ("+ SLACK +", "- SLACK +"), load()
    load(*edit)
    go_on(problem)
    with pytest.raises(tpstream.InputError, match="code has changed"):
        go_on(load(*edit))
    assert go_on(load()).steps == 6


def test_code_without_a_file_is_compared_too(load):
    def typed_in(source):
        exec(source, space := {"__name__": "__main__"})
        return space["problem"]

    load()
    assert [go_on(typed_in(SOURCE + comment)).steps for comment in ("", "# so")] == [3, 6]
    with pytest.raises(tpstream.InputError, match="code has changed"):
        go_on(typed_in(SOURCE.replace("+ SLACK +", "- SLACK +")))


def test_a_class_that_is_no_dataclass_may_have_a_cached_property():
    class Count(tpstream.Problem):
        def __init__(self, end):
            self.end = end

        @cached_property
        def last(self):
            return self.end - 1

        def root(self):
            return 0

        def branch(self, state):
            return [state + 1] * (state < self.last)

        def solution(self, state):
            return None

    problem = Count(20)
    assert [go_on(one).steps for one in (problem, problem, Count(20))] == [3, 6, 9]
    with pytest.raises(tpstream.InputError, match="another instance"):
        go_on(Count(21))


COUNTING = """
from dataclasses import dataclass, field
import tpstream

@dataclass(frozen=True)
class Count(tpstream.Problem):
    end: int = field(compare=False)
    def root(self): return 0
    def branch(self, state): return [state + 1] * (state < self.end)
    def solution(self, state): return None
"""


@pytest.mark.slow
def test_the_default_checkpoint_goes_by_the_data_and_checks_the_code():
    def words(text, end=20):
        Path("count.py").write_text(text)
        return "solve", "count.py:Count", end, "--steps", 3

    mended = COUNTING.replace("state + 1", "state + 2")
    assert answer(*words(COUNTING))["steps"] == 3
    assert answer(*words(COUNTING, end=21))["steps"] == 3
    assert_refused(command(*words(mended)), "Count.branch", "--fresh", "--accept-changed-code")
    assert answer(*words(mended + "UNRELATED = 1"), "--accept-changed-code")["steps"] == 6


@pytest.mark.slow
def test_a_default_checkpoint_of_format_1_is_still_found():
    """Its name holds a digest of the whole file, which differs between versions of Python."""
    Path("count.py").write_text(COUNTING)
    code = hashlib.sha256(ast.dump(ast.parse(COUNTING)).encode()).hexdigest()
    name = f"checkpoints/count-Count-{digest([None, 'Count', digest([]), False, None, code])[:8]}.tps"
    Path("checkpoints").mkdir()
    shutil.copy(ROOT / "checkpoints/v1/count.tps", name)
    result = answer("solve", "count.py:Count", 20, "--steps", 3)
    assert (result["steps"], result["checkpoint"]) == (6, name)

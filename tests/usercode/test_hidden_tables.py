"""Tables that no rule names directly, and what a later search in the same process is told of them."""

import functools
import runpy
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from support import ROOT

import tpstream
from tpstream import Budget, InputError, Solution, solve
from tpstream.usercode.watch import Watch

SOURCE = """
import functools, tpstream
import lazy

class Singleton(type):
    made = {{}}
    def __call__(cls):
        return Singleton.made.setdefault(cls, super().__call__())
    @property
    def shared(cls):
        return SHARED

class Visited(metaclass=Singleton):
    def __init__(self):
        self.seen = set()

class Base:
    pass

class Derived(Base):
    seen = set()

@functools.cache
def cached_table():
    return set()

SHARED = set()

class Tree(tpstream.Problem):
    __seen__ = set()
    def root(self):
        return 0
    def solution(self, state):
        return None
    def branch(self, state):
        table = {table}
        if state not in table:
            table.add(state)
            yield state + 1
"""


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("Visited().seen", "made"),
        ("Visited.shared", "SHARED"),
        ("lazy.table", "HIDDEN"),
        ("self.__seen__", "__seen__"),
        ("cached_table()", "cached_table"),
        ("Base.__subclasses__()[0].seen", "__subclasses__()"),
    ],
)
def test_the_watch_suspects_it(table, name, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "lazy", raising=False)
    Path("lazy.py").write_text(
        "HIDDEN = set()\ndef __getattr__(name):\n    if name == 'table': return HIDDEN\n    raise AttributeError(name)"
    )
    (path := tmp_path / "tree.py").write_text(SOURCE.format(table=table))
    problem = runpy.run_path(path, run_name="tree")["Tree"]()
    watch = Watch(problem)
    assert list(problem.branch(0)) == [1] and not list(problem.branch(0))
    watch.check()
    del sys.modules["lazy"]
    assert name in watch.suspects


def is_new(table, key, value):
    if table.get(key, -1) >= value:
        return False
    table[key] = value
    return True


@dataclass(frozen=True)
class Bag(tpstream.Problem):
    """Two of three equal items fit."""

    sense = "max"

    def root(self):
        return 0, 0, ()

    def branch(self, state):
        item, value, taken = state
        for child in [(item + 1, value, taken), (item + 1, value + 5, (*taken, item))] * (item < 3):
            if child[1] <= 10 and is_new(self.table, child[:2], child[1]):
                yield child

    def solution(self, state):
        return Solution(state[1], state[2])


class InAProperty(Bag):
    @functools.cached_property
    def table(self):
        return {}


@functools.cache
def cached_table():
    return {}


class InACache(Bag):
    @property
    def table(self):
        return cached_table()


@pytest.fixture(autouse=True)
def _with_empty_cache():
    cached_table.cache_clear()


@pytest.mark.parametrize("kind", [InAProperty, InACache])
@pytest.mark.parametrize("earlier", [solve, tpstream.check])
def test_a_later_search_is_told_of_it(kind, earlier):
    problem = kind()
    earlier(problem)
    assert ["An earlier search" in note for note in solve(problem).notes] == [True]


def test_a_cached_property_that_was_only_read_is_no_table():
    class Reading(Bag):
        @functools.cached_property
        def values(self):
            return [0]

        def branch(self, state):
            children = self.values[:]
            children.append(1)
            return [(1, child, ()) for child in children if not state[0]]

    problem = Reading()
    assert [solve(problem).notes for _ in range(2)] == [(), ()]


def test_all_optima_come_with_a_word_about_a_cached_table():
    assert ["optima are missing" in note for note in solve(InACache(), all_optima=True).notes] == [True]


class Box:
    def __init__(self):
        self.memo, self.limit = {}, 10


BOX = Box()


class InABox(Bag):
    @property
    def table(self):
        return BOX.memo

    def bound(self, state):
        return BOX.limit


def test_a_table_in_an_object_is_not_taken_for_changed_code_but_its_other_data_are(monkeypatch):
    solve(InABox(), checkpoint="run.tps", budget=Budget(steps=1))
    shutil.copy("run.tps", "copy.tps")
    assert solve(InABox(), checkpoint="run.tps").objective == 10
    monkeypatch.setattr(BOX, "limit", 11)
    with pytest.raises(InputError, match="code has changed"):
        solve(InABox(), checkpoint="copy.tps")


def test_a_bounded_cache_of_numbers_is_no_table():
    gain = functools.lru_cache(8)(lambda item: 5)

    class Cached(Bag):
        def branch(self, state):
            return [(1, gain(0), ())]

    watch = Watch(problem := Cached())
    problem.branch(problem.root())
    watch.check()
    assert not watch.suspects


@pytest.mark.parametrize("keeps_state", [False, True])
def test_a_run_of_version_0_1_comes_with_a_word_if_its_rules_write(keeps_state):
    """Its side searches had run. The trial finds no skipped state, but cannot rule out one further down."""
    base, memo = runpy.run_path(ROOT / "checkpoints/inputs/jobs.py")["Plain"], {}

    class Plain(base):
        def bound(self, state):
            return memo.setdefault(state, super().bound(state)) if keeps_state else super().bound(state)

    shutil.copy(ROOT / "checkpoints/v2/auto_plain.tps", "run.tps")
    steps = tpstream.inspect("run.tps").steps
    result = solve(Plain.random(0, 10), checkpoint="run.tps", accept_changed_code=True, budget=Budget(steps=1))
    assert result.steps == steps + 1
    assert any("begun by tpstream 0.1.0" in note for note in result.notes) == keeps_state

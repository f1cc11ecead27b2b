"""The watch sees each way of writing to what the rules read, and takes nothing else for one."""

import runpy
import sys
import types
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

from tpstream.usercode import content
from tpstream.usercode.watch import Watch

SOURCE = """
import collections, enum, functools, heapq, itertools, logging, math, os, sys, threading, types
import numpy as np
import tpstream
import helpers

class Node:
    def __init__(self):
        self.neighbours = [self]

class Raiser:
    def add(self, amount):
        global X
        X += amount

class Side(enum.Enum):
    LEFT = 1
    def __init__(self, _):
        self.seen = {{}}

class Way(enum.Flag):
    UP = 1
    DOWN = 2

def read_only(array):
    array.flags.writeable = False
    return array

BASE = np.zeros(3)
RAISER = Raiser()
LOG, LOCK = logging.getLogger("search"), threading.Lock()
X = {value}

class Tree(tpstream.Problem):
    def root(self):
        return 0
    def solution(self, state):
        return None
    def branch(self, state):
        {body}
        return [X]

problem = Tree()
"""
HELPERS = "TABLE = set()\ndef mark(key):\n    TABLE.add(key)\n    return len(TABLE)\n"


@pytest.fixture
def watched(monkeypatch, tmp_path):
    """The watch after one call of `branch`, and whether the text had ruled out a write."""
    monkeypatch.syspath_prepend(tmp_path)
    Path("helpers.py").write_text(HELPERS)

    def watch_one_call(value, body):
        (path := tmp_path / "tree.py").write_text(SOURCE.format(value=value, body=body))
        space = {"__name__": "tree"}
        exec(compile(path.read_text(), str(path), "exec"), space)
        watch = Watch(space["problem"])
        is_ruled_out = watch.shows_no_write()
        space["problem"].branch(1)
        watch.check(thorough=True)
        return watch, is_ruled_out

    yield watch_one_call
    sys.modules.pop("helpers", None)
    vars(types).pop("hung", None)


@pytest.mark.parametrize(
    ("value", "body", "name"),
    [
        ("0", "global X; X = X + 1", "X"),
        ("0", "RAISER.add(state)", "X"),
        ("set()", "alias = X; alias |= {state}", "X"),
        ("[[0]]", "row = X[0]; row[0] = 1", "X"),
        ("[[0]]", "rows = [X[0]]; rows[0][0] = 1", "X"),
        ("([], 1)", "for part in X[:1]: part += [1]", "X"),
        ("[]", "heapq.heappush(X, state)", "X"),
        ("set().add", "X(state)", "X"),
        ("np.zeros(3)", "np.add(X, 1, X)", "X"),
        ("read_only(BASE[:])", "BASE[0] = 1", "X"),
        ("None", "Side.LEFT.seen[state] = len(Side.LEFT.seen)", "Side"),
        ("setattr(LOG, 'hung', {})", "LOG.hung[state] = len(LOG.hung)", "hung"),
        ("setattr(types, 'hung', [])", "types.hung.insert(0, state)", "hung"),
        ("bytearray(2)", "X[state] = 1", "X"),
        ("collections.defaultdict(int)", "X[state]", "X"),
        ("types.SimpleNamespace(best=0)", "X.best = X.best + 1", "X"),
        ("Node()", "X.neighbours.append(state)", "X"),
        ("functools.partial(dict.setdefault, {})", "X(state)", "X"),
        ("itertools.count()", "next(X)", "X"),
        ("None", "helpers.mark(state)", "TABLE"),
        ("None", "from helpers import mark; mark(state)", "TABLE"),
        ("None", "self.last = hasattr(self, 'last') and self.last", "last"),
        ("None", "setattr(self, 'last', getattr(self, 'last', 0))", "last"),
        ("None", "self.seen = not hasattr(self, 'seen')", "seen"),
    ],
)
def test_a_write_is_seen_and_was_not_ruled_out(watched, value, body, name):
    watch, is_ruled_out = watched(value, body)
    assert name in watch.written and not is_ruled_out


@pytest.mark.parametrize(
    ("value", "body", "is_plain_to_see"),
    [
        ("[[1, 2], [3, 4]]", "total = 0; total += X[state][0]", True),
        ("{1: [2]}", "child = list(X[1]); child[0] = math.inf; child.append(1)", True),
        ("((1, 2),)", "cost = state; cost += 1", True),
        ("np.ones((2, 2))", "np.min(X[state])", False),
        ("Node()", "LOG.debug('at %s', state); print(sys.maxsize, file=sys.stderr)", False),
        ("[(ring := [0] * 99).append(ring), ring]", "len(X)", True),
        ("[1]", "LOCK.locked(); self.calls = 1", False),
        ("functools.cache(lambda key: (key, key))", "X(state)", True),
        (f"read_only(np.zeros({content.MOST_BYTES // 8 + 1}))", "X[state]", True),
        ("Way.UP", "~X | Way(3)", True),
    ],
)
def test_reading_is_no_write(watched, value, body, is_plain_to_see):
    watch, is_ruled_out = watched(value, body)
    assert (watch.suspects, is_ruled_out) == (set(), is_plain_to_see)


@pytest.mark.parametrize(
    ("value", "body", "name"),
    [
        ("None", "os.path.exists('seen')", "os"),
        ("None", "open('seen', 'a').close()", "io"),
        ("None", "sys.modules.get('tree')", "sys.modules"),
        ("None", "eval('1')", "eval()"),
        (f"np.zeros({content.MOST_BYTES // 8 + 1})", "pass", "X, which is too large to watch"),
        ("functools.cache(abs)", "X.cache_info().hits", "cache_info()"),
        ("functools.lru_cache(8)(lambda key: [key])", "X(state)", "what <lambda>() has cached"),
    ],
)
def test_what_cannot_be_watched_is_named(watched, value, body, name, monkeypatch):
    # A library that another test imports may leave an object here that hides its content, which counts as a write.
    for key, module in list(sys.modules.items()):
        if not isinstance(module, types.ModuleType):
            monkeypatch.delitem(sys.modules, key)
    watch, _ = watched(value, body)
    assert not watch.written and name in watch.unseen


def test_an_installed_problem_is_watched_like_any_other(tmp_path):
    (folder := tmp_path / "site-packages").mkdir()
    source = SOURCE.format(value="{}", body="X[state] = 1").replace("import helpers", "")
    (folder / "tree.py").write_text(source)
    problem = runpy.run_path(folder / "tree.py", run_name="tree")["problem"]
    watch = Watch(problem)
    assert not watch.shows_no_write()
    problem.branch(1)
    watch.check()
    assert watch.written == {"X"}


def test_the_users_own_extension_module_cannot_be_watched(watched, monkeypatch):
    (extension := types.ModuleType("fast")).__file__ = f"/project/fast{EXTENSION_SUFFIXES[0]}"
    monkeypatch.setitem(sys.modules, "fast", extension)
    watch, _ = watched("__import__('fast')", "pass")
    assert watch.unseen == {"fast"}

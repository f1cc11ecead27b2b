"""A `saved_workspace` that would not survive a snapshot is refused at the start, by the attribute's name."""

import os
import re
import threading
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from toys import Binary, CompiledBinary

import tpstream
from tpstream import Budget, InputError, solve


class Fixed(NamedTuple):
    table: object


@dataclass(frozen=True)
class Frozen:
    table: object


def read_only():
    array = np.zeros(3)
    array.flags.writeable = False
    return array


#: The names, a maker of the workspace, and what the error says.
UNFIT = {
    "missing": (("tabel",), lambda: SimpleNamespace(table={}), "'tabel'.*no such attribute"),
    "missing within": (("inner.table",), lambda: SimpleNamespace(inner=()), "'inner.table'.*no such attribute"),
    "no comma": ("table", lambda: SimpleNamespace(table={}), "tuple of names.*not 'table'"),
    "a lock": (("table",), lambda: SimpleNamespace(table=[threading.Lock()]), "'table'.*lock cannot be saved"),
    "a bytearray": (("table",), lambda: SimpleNamespace(table=bytearray(2)), "'table'.*bytearray cannot be saved"),
    "objects": (("table",), lambda: SimpleNamespace(table=np.array([None])), "'table'.*array of object"),
    "read-only": (("table",), lambda: SimpleNamespace(table=read_only()), "'table'.*writable"),
    "named tuple": (("table",), lambda: Fixed([]), "'table'.*Fixed cannot set it"),
    "frozen": (("table",), lambda: Frozen(0), "'table'.*Frozen cannot set it"),
    "dotted": (("inner.table",), lambda: SimpleNamespace(inner=SimpleNamespace(table=0)), "'inner.table'.*dotted"),
}


def plain(names, make, step=lambda workspace, steps: None):
    """An endless tree, and the list of the states that it has expanded."""
    expanded = []

    class Tree(Binary):
        saved_workspace, default_select = names, "depth"

        def workspace(self):
            return make()

        def expand(self, state, context):
            expanded.append(state)
            step(context.workspace, len(expanded))
            return [(state[0] + 1, 0)]

    return Tree(height=-1), expanded


def run(problem, steps=5000, **keywords):
    return solve(problem, checkpoint="run.tps", budget=Budget(steps=steps), accept_changed_code=True, **keywords)


@pytest.mark.slow_except("objects")
@pytest.mark.parametrize("case", UNFIT)
def test_before_the_first_step(case):
    names, make, message = UNFIT[case]
    problem, expanded = plain(names, make)
    with pytest.raises(InputError, match=message):
        run(problem)
    assert not expanded and not os.listdir()


@pytest.mark.parametrize("case", ["missing", "a lock", "named tuple", "dotted"])
def test_before_workers_start_though_nothing_is_saved(case):
    names, make, message = UNFIT[case]
    with pytest.raises(InputError, match=message):
        solve(plain(names, make)[0], workers=2, budget=Budget(steps=5))


@pytest.mark.parametrize("case", ["missing", "a bytearray", "dotted"])
def test_check_reports_it(case):
    names, make, message = UNFIT[case]
    report = tpstream.check(plain(names, make)[0], nodes=5)
    assert not report and re.search(message, str(report))


def test_a_search_that_neither_saves_nor_shares_is_not_refused():
    names, make, _ = UNFIT["a lock"]
    assert solve(plain(names, make)[0], budget=Budget(steps=5)).steps == 5


@pytest.mark.parametrize(("name", "checkpoint"), [("tabel", None), ("tabel", "run.tps"), ("table", "run.tps")])
def test_a_compiled_problem(name, checkpoint):
    class Tree(CompiledBinary):
        saved_workspace = (name,)

        def workspace(self):
            return Fixed(self.height)

        def kernel_data(self, workspace):
            return tuple(workspace)

    with pytest.raises(InputError, match=f"'{name}' in Tree.saved_workspace"):
        solve(Tree(), checkpoint=checkpoint, budget=Budget(steps=5))


SPOILT = {
    "a function": (dict, lambda workspace: workspace.table.update(key=len), "cannot be saved"),
    "deleted": (dict, lambda workspace: delattr(workspace, "table"), "no such attribute"),
    "grown": (lambda: np.zeros(2), lambda workspace: setattr(workspace, "table", np.zeros(3)), r"now .*\(3,\)"),
    "a list": (lambda: np.zeros(2), lambda workspace: setattr(workspace, "table", [0, 0]), "now a list"),
}


def spoilt_at(when, case):
    make, spoil, message = SPOILT[case]

    def step(workspace, steps):
        if steps == when:
            spoil(workspace)

    return *plain(("table",), lambda: SimpleNamespace(table=make()), step), f"'table'.*{message}"


@pytest.mark.slow_except("grown")
@pytest.mark.parametrize("case", SPOILT)
def test_a_value_that_the_first_steps_spoil_ends_the_run_soon(case):
    problem, expanded, message = spoilt_at(30, case)
    with pytest.raises(InputError, match=message):
        run(problem)
    assert len(expanded) < 500


@pytest.mark.slow
@pytest.mark.parametrize("case", SPOILT)
def test_one_that_is_spoilt_later_is_named_and_the_last_good_snapshot_is_kept(case):
    problem, _, message = spoilt_at(2010, case)
    run(problem, 2000)
    with pytest.raises(InputError, match=message):
        run(problem, 20)
    assert tpstream.inspect("run.tps").steps == 2000


def test_what_can_be_restored_passes():
    def step(workspace, steps):
        workspace.seen = {*(workspace.seen or ()), steps}
        workspace.inner.table[0] += 1
        assert workspace.inner.table[0] == len(workspace.seen) == steps

    problem, _ = plain(("seen", "inner.table"), lambda: SimpleNamespace(seen=None, inner=Fixed(np.zeros(1))), step)
    assert [run(problem, 10).steps for _ in range(2)] == [10, 20]

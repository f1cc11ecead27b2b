"""A kernel's machine code is reused exactly when all that went into it is the same."""

import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from textwrap import dedent
from types import ModuleType

import numba
import numpy as np
import pytest

import tpstream
from tpstream.errors import Abandoned
from tpstream.kernels import cache
from tpstream.kernels.dependencies import Dependencies
from tpstream.system.clock import COMPILING


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture
def run(monkeypatch):
    """Runs source text as a new module, as a new process would."""

    def module(source, name="cell", file="cell.py"):
        made = ModuleType(name)
        monkeypatch.setitem(sys.modules, name, made)
        vars(made).update(kernel=tpstream.kernel, numba=numba, np=np)
        exec(compile(dedent(source), file, "exec"), vars(made))
        return made

    return module


def outcome(kernel, *arguments):
    return kernel(*arguments), "compiled" if kernel.stats.cache_misses else "loaded"


USES = {
    "constant": "f = kernel(lambda: {})",
    "global": "N = {}\nf = kernel(lambda: N)",
    "array": "A = np.array([0, {}])\nf = kernel(lambda: A[1])",
    "closure": "f = (lambda n: kernel(lambda: n))({})",
    "default": "f = kernel(lambda n={}: n)",
    "comprehension": "N = {}\nf = kernel(lambda: [N for _ in range(1)][0])",
    "callee": "g = kernel(lambda: {})\nf = kernel(lambda: g())",
    "bare callee": "N = {}\ng = kernel(bare=True)(lambda: N)\nf = kernel(lambda: g())",
    "numba's callee": "N = {}\ng = numba.njit(lambda: N)\nf = kernel(lambda: g())",
    "module": "import types\nm = types.ModuleType('m')\nm.sub = m\nm.N = {}\nf = kernel(lambda: m.sub.N)",
    "enum": "import enum\nE = enum.Enum('E', dict(A={}))\nf = kernel(lambda: E.A.value)",
    "named tuple": "import collections\nT = collections.namedtuple('T', 'a')(a={})\nf = kernel(lambda: T.a)",
}


@pytest.mark.slow_except("array")
@pytest.mark.parametrize("use", USES)
def test_code_is_reused_until_something_that_it_uses_changes(use, run):
    seen = [outcome(run(USES[use].format(number)).f) for number in (1, 2, 1, 2)]
    assert seen == [(1, "compiled"), (2, "compiled"), (1, "loaded"), (2, "loaded")]


def test_paths_line_numbers_and_other_code_do_not_count(run):
    assert outcome(run("f = kernel(lambda: 1)", file="/a/cell.py").f) == (1, "compiled")
    assert outcome(run("\n\nN = 5  # new\nf = kernel(lambda: 1)", file="/b/cell.py").f) == (1, "loaded")


def test_the_order_of_a_named_tuples_fields_counts(run):
    source = "import collections\nT = collections.namedtuple('T', '{}')\nf = kernel(lambda t: t.a)"
    seen = [outcome((m := run(source.format(fields))).f, m.T(1, 2)) for fields in ("a b", "b a", "a b")]
    assert seen == [(1, "compiled"), (2, "compiled"), (1, "loaded")]


@pytest.mark.slow
def test_what_cannot_be_seen_into_is_not_cached(run):
    source = """
        def g(): ...
        numba.extending.overload(g)(lambda: lambda: {})
        f = kernel(lambda: g())
    """
    assert [outcome(run(source.format(number)).f) for number in (1, 2)] == [(1, "compiled"), (2, "compiled")]


@pytest.mark.slow
@pytest.mark.parametrize("decorator", ["kernel", "kernel(bare=True)", "numba.njit", "numba.njit('int64()')"])
def test_a_callee_in_memory_is_compiled_again_when_its_global_has_changed(decorator, run):
    cell = run(f"N = 1\ng = {decorator}(lambda: N)\nf = kernel(lambda: g())\nh = kernel(lambda: -g())")
    assert cell.f() == 1
    cell.N = 2
    assert cell.h() == -2
    cache.drop_stale(cell.f)
    assert cell.f() == 2


@pytest.mark.slow
def test_two_versions_from_other_processes_keep_their_own_symbols(run):
    source = "g = kernel(lambda: {})\nf = kernel(lambda: g())\nf()"
    program = "import sys, tpstream; exec(sys.argv[1], {'__name__': '__main__', 'kernel': tpstream.kernel})"
    for number in 1, 2:
        subprocess.run([sys.executable, "-c", program, source.format(number)], check=True)
    assert [outcome(run(source.format(number), "__main__").f) for number in (1, 2)] == [(1, "loaded"), (2, "loaded")]


def test_another_processor_gets_its_own_code(run, monkeypatch):
    assert outcome(run("f = kernel(lambda: 1)").f) == (1, "compiled")
    with monkeypatch.context() as other:
        other.setattr(numba.config, "CPU_NAME", "another")
        assert outcome(run("f = kernel(lambda: 1)").f) == (1, "compiled")
    assert outcome(run("f = kernel(lambda: 1)").f) == (1, "loaded")


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[:-100],
    "flipped": lambda content: content[:999] + bytes([content[999] ^ 1]) + content[1000:],
}


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_made_again(damage, run):
    run("f = kernel(lambda: 1)").f()
    (file,) = cache.folder().iterdir()
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [outcome(run("f = kernel(lambda: 1)").f) for _ in range(2)] == [(1, "compiled"), (1, "loaded")]


def test_a_cache_that_cannot_be_written_is_still_read(run, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    run("f = kernel(lambda: 1)").f()
    os.utime(*cache.folder().iterdir(), (0, 0))
    for method in "touch", "write_bytes", "mkdir":  # no mode bits stop root
        monkeypatch.setattr(cache.Path, method, refuse)
    seen = [outcome(run(f"f = kernel(lambda: {number})").f) for number in (1, 2, 2)]
    assert seen == [(1, "loaded"), (2, "compiled"), (2, "compiled")]


def test_a_full_cache_loses_what_has_gone_unused_for_longest(run, monkeypatch):
    for number in 1, 2:
        run(f"f = kernel(lambda: {number})").f()
    for file in cache.folder().iterdir():
        os.utime(file, (0, 0))
        monkeypatch.setattr(cache, "MOST_BYTES", file.stat().st_size * 3 // 2)
    run("f = kernel(lambda: 1)").f()
    cache._trim.cache_clear()
    seen = [outcome(run(f"f = kernel(lambda: {number})").f)[1] for number in (3, 1, 2)]
    assert seen == ["compiled", "loaded", "compiled"]


def test_every_built_in_kernel_can_be_cached():
    names = [module.name for module in pkgutil.walk_packages(tpstream.__path__, "tpstream.")]
    modules = [import_module(name) for name in names if name.split(".")[1] in ("engine", "kernels", "problems")]
    kernels = [value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)]
    assert len(kernels) > 100
    assert [kernel for kernel in kernels if not Dependencies(kernel).complete] == []


def test_a_plain_problem_sees_a_global_that_has_changed_since_its_last_search(run):
    cell = run("""
        import tpstream
        N = 1
        cost = kernel(lambda: N)
        class One(tpstream.Problem):
            def root(self): return 0
            def branch(self, state): return ()
            def solution(self, state): return tpstream.Solution(cost(), state)
    """)
    before, cell.N = tpstream.solve(cell.One()).objective, 2
    assert (before, tpstream.solve(cell.One()).objective) == (1, 2)


def test_the_annotations_of_a_numba_type_do_not_count(run):
    """Python 3.14 gives each annotated class such a function, and adds the dict when it is first called."""
    source = """
        class Row(numba.types.Type):
            size: int
        namespace = dict(vars(Row))
        Row.__annotate_func__ = (lambda namespace: lambda format: namespace and {"size": int})(namespace)
    """
    first, second = run(source).Row, run(source).Row
    second.__annotations_cache__ = {"size": int}
    assert Dependencies(first).complete and Dependencies(first).digest == Dependencies(second).digest


DIGESTS = """
import pkgutil, numba, tpstream
from importlib import import_module
from tpstream.kernels.dependencies import Dependencies

for module in pkgutil.walk_packages(tpstream.__path__, "tpstream."):
    if module.name.split(".")[1] in ("engine", "kernels", "problems"):
        for name, kernel in vars(import_module(module.name)).items():
            if numba.extending.is_jitted(kernel):
                print(module.name, name, Dependencies(kernel).digest)
"""


@pytest.mark.slow
def test_every_built_in_kernel_has_the_same_key_in_another_process():
    first, second = (
        subprocess.check_output([sys.executable, "-c", DIGESTS], env=os.environ | {"PYTHONHASHSEED": seed}).splitlines()
        for seed in "12"
    )
    assert len(first) > 100 and first == second


def test_a_stop_leaves_the_hosts_own_function_its_code(run):
    cell = run("g = numba.njit('int64()')(lambda: 1)\nf = kernel(lambda: g())")
    with pytest.raises(Abandoned), COMPILING.until(lambda: True):
        cell.f()
    assert cell.g() == 1

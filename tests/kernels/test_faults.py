"""A fault in a user's kernel is reported with its line and a cure, and the kernels can run as plain Python."""

import linecache
import os
from pathlib import Path

import pytest
from support import answer, timeless, walk

import tpstream

SOURCE = """
from dataclasses import dataclass
import numpy as np
import tpstream
from tpstream.kernels import bitset

DEPTH, COST, SET = range(3)
TABLE = [1, 2]

def undecorated(number):
    return number

@tpstream.kernel
def price(costs, item):
    return costs[item]

@dataclass(frozen=True)
class Choose(tpstream.CompiledProblem):
    size: int = 6

    def workspace(self):
        return np.arange(self.size) % 3 - 1, self.size

    def root(self):
        return np.array([0, 0, *bitset.new(self.size)])

    @staticmethod
    def branch(data, state, cutoff, children):
        item = state[DEPTH]
        if item == data[1]:
            return 0
        for take in range(2):
            children[take, DEPTH], children[take, SET] = item + 1, state[SET]
            children[take, COST] = state[COST] + take * price(data[0], item)
        bitset.add(children[1, SET:], item)
        return 2

    @staticmethod
    def bound(data, state):
        return float(state[COST] - (data[1] - state[DEPTH]) - 1)

    @staticmethod
    def value(data, state):
        if state[DEPTH] == data[1]:
            return state[COST]
        return np.nan

    @staticmethod
    def dominance(data, state, key, resources):
        key[0], resources[0] = state[DEPTH], state[COST]
        return True

    def decode(self, state):
        return bitset.members(state[SET:])
"""


def edited(old="", new="", jit=True):
    assert old in SOURCE
    Path("choose.py").write_text(SOURCE.replace(old, new, 1))
    linecache.clearcache()
    exec(compile(Path("choose.py").read_text(), "choose.py", "exec"), space := {"__name__": "__main__"})
    kind = space["Choose"]
    kind.jit = jit
    return kind()


def assert_named(problem, kernel, line, cure):
    with pytest.raises(tpstream.ProblemError) as caught:
        tpstream.solve(problem)
    cause, place, *advice = str(caught.value).splitlines()
    number = next(n for n, text in enumerate(Path("choose.py").read_text().splitlines(), 1) if line in text)
    assert kernel in cause
    assert f"choose.py, line {number}: " in place
    assert cure in advice[0]
    assert len(advice) <= 3


COMPILING = {
    "float index": ("costs[item]", "costs[item / 1]", "branch", "item / 1", "must be an integer"),
    "helper": ("= state[DEPTH]\n", "= undecorated(state[DEPTH])\n", "branch", "= undecorated", "Decorate undecorated"),
    "list": ("return float(", "return float(TABLE[0] + ", "bound", "TABLE[0]", "numpy array"),
    "self": ("return float(", "return float(self.size + ", "bound", "(self.size +", "no self"),
    "attribute": ("(data[1] - state", "(data.size - state", "bound", "data.size", "named tuple"),
    "mixed tuple": ("(data[1] - state", "(data[state[0]] - state", "bound", "data[state", "with a constant"),
    "generator": ("return float(", "return float(sum(n for n in state) + ", "bound", "sum(n for", "write a loop"),
    "method": ("@staticmethod\n    def bound(", "def bound(self, ", "bound", "def bound", "@staticmethod"),
    "not a set": ("bitset.add(children[1, SET:]", "bitset.add(children", "branch", "bitset.add", "numba supports"),
    "tuple": ("return True", "return key, resources", "dominance", "return key,", "True or False"),
}
RUNNING = {
    "none": ("return np.nan", "return None", "value", "return None", "np.nan"),
    "leaf": ("if item == data[1]", "if item > data[1]", "branch", "costs[item]", "Leaves"),
    "children": ("take in range(2)", "take in range(3)", "branch", "children[take, DEPTH]", "max_children"),
    "count": ("return 2", "return 3", "branch", "return 3", "max_children"),
    "member": ("SET:], item)", "SET:], 64 + item)", "branch", "bitset.add", "Leaves"),
    "key": ("key[0], res", "key[1], res", "dominance", "key[1]", "dominance_shape"),
    "nan": ("return float(", "return np.nan if state[DEPTH] else float(", "bound", "np.nan if", "inf - inf"),
}


@pytest.mark.slow_except("generator")
@pytest.mark.filterwarnings("ignore:Assigning a code object")  # by numba 0.61 on Python 3.13
@pytest.mark.parametrize("fault", [*COMPILING, *RUNNING, "zero"])
def test_a_fault_in_compiled_code_is_named(fault):
    zero = "return float(", "return float(0 / (state[DEPTH] - 2) + ", "bound", "0 / (", "divisor"
    old, new, *expected = (COMPILING | RUNNING).get(fault, zero)
    assert_named(edited(old, new), *expected)


@pytest.mark.slow_except("children")
@pytest.mark.parametrize("fault", RUNNING)
def test_a_fault_in_python_is_named_alike(fault):
    old, new, *expected = RUNNING[fault]
    assert_named(edited(old, new, jit=False), *expected)


def test_a_nested_root_is_named():
    with pytest.raises(tpstream.ProblemError, match=r"root\(\) must give one flat row of numbers, not \(0, 0, \(\)\)"):
        tpstream.solve(edited("np.array([0, 0, *bitset.new(self.size)])", "0, 0, ()"))


def test_an_exception_of_the_users_own_keeps_its_type_and_gains_its_line():
    with pytest.raises(KeyError, match="deep") as caught:
        tpstream.solve(edited("        return 2", "        if item > 1: raise KeyError('deep')\n        return 2"))
    assert caught.traceback[-1].name == "branch"


def test_python_runs_what_numba_cannot(capsys):
    problem = edited("    return costs[item]", "    print(f'{item=:02}')\n    return costs[item]", jit=False)
    assert tpstream.solve(problem).objective == -2
    assert "item=05" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("select", ["breadth", lambda state: state[1]], ids=["breadth", "key"])
def test_python_and_compiled_code_take_the_same_steps_and_share_a_checkpoint(select):
    steps, result = walk(edited(), select=select)
    seen, budget = [], tpstream.Budget(steps=2)
    for turn in range(len(steps) // 2 + 1):
        more, last = walk(edited(jit=turn % 2), select=select, checkpoint="run.tps", budget=budget)
        seen += more
    assert len(steps) > 5
    assert (seen, timeless(last)) == (steps, timeless(result))


@pytest.mark.slow
def test_numbas_own_switch_holds_for_a_users_kernels_and_leaves_the_families_compiled():
    edited("    return costs[item]", "    import json\n    return json.loads(str(costs[item]))")
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert answer("solve", "choose.py:Choose", env=env | {"NUMBA_CACHE_DIR": "cache"})["objective"] == -2
    Path("sack.csv").write_text("name,value,weight\na,5,4\nb,4,3\nc,4,3")
    assert answer("solve", "knapsack", "sack.csv", "--capacity", 6, env=env)["objective"] == 8


def test_a_global_that_changes_between_searches_is_seen():
    problem = edited()
    before = tpstream.solve(problem).objective
    problem.branch.__globals__["price"] = tpstream.kernel(lambda costs, item: -1)
    assert (before, tpstream.solve(problem).objective) == (-2, -6)

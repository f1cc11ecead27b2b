"""A search leaves the garbage collector as it found it, and frees its nodes. Each case has a process of its own."""

import subprocess
import sys

import pytest
from support import ROOT

PRELUDE = """
import gc, threading, weakref
import tpstream
from toys import Binary
from tpstream.system import garbage

garbage._LONGEST_PAUSE = -1  # every collection counts as slow
gc.disable()  # and each is one that the case asks for

class Cycle:
    def __init__(self):
        self.itself = self

def is_frozen(cycle):
    return not any(one is cycle for one in gc.get_objects())

def search(during=lambda: None):
    '''It collects once, and then calls `during`.'''
    class Collecting(Binary):
        def expand(self, state, context):
            if not state[0]:
                gc.collect()
                during()
            return super().expand(state, context)

    tpstream.solve(Collecting(3), select="depth")

def assert_freed(name):
    cycle = weakref.ref(globals().pop(name))
    gc.collect()
    assert cycle() is None, f"{name} has leaked"

settings = gc.get_threshold(), list(gc.callbacks)
"""
CASES = {
    "the host's cycles are thawed": """
cycle, seen = Cycle(), []
search(lambda: seen.append(is_frozen(cycle)))
assert seen == [True]
assert_freed("cycle")
""",
    "what the host froze stays so, and nothing else": """
garbage._RUN_TO_PAUSE_RATIO = 1e12
frozen = Cycle()
gc.freeze()
cycle, seen = Cycle(), []
search(lambda: seen.append(gc.get_threshold()))
assert is_frozen(frozen)
assert_freed("cycle")
assert seen != [settings[0]], "full collections were not put off"
""",
    "full collections are put off only for a while": """
garbage._RUN_TO_PAUSE_RATIO = 0
gc.freeze()
collector, seen = garbage.Collector(), []
for _ in range(2):
    gc.collect()
    seen.append(gc.get_threshold() == settings[0])
collector.close(None)
assert seen == [False, True]
""",
    "the host freezes during a search": """
frozen = Cycle()
search(gc.freeze)
assert is_frozen(frozen)
""",
    "a service that is never idle": """
cycle, first = Cycle(), garbage.Collector()
gc.collect()
second = garbage.Collector()
assert is_frozen(cycle)
first.close(None)
assert_freed("cycle")
second.close(None)
""",
    "the states are freed": """
class Marked(Binary):
    def expand(self, state, context):
        marks.add(mark := Cycle())
        return [(*child, mark) for child in super().expand(state[:2], context)]

marks = weakref.WeakSet()
assert tpstream.solve(Marked(), select="breadth", budget=tpstream.Budget(steps=12_000)).active == 12_001
for thread in threading.enumerate():
    if thread.name == "tpstream-freeing":
        thread.join()
gc.collect()
assert not marks
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_collector_is_left_as_it_was_found(case):
    path = f"import sys; sys.path.append({str(ROOT / 'tests')!r})"
    program = f"{path}{PRELUDE}{CASES[case]}assert (gc.get_threshold(), gc.callbacks) == settings"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert not (done.returncode or done.stderr), done.stderr

"""A search leaves the garbage collector as it found it, and frees its nodes."""

import gc
import threading
import weakref

from toys import Binary

import tpstream
from tpstream.system import garbage


def settle():
    for thread in threading.enumerate():
        if thread.name == "tpstream-freeing":
            thread.join()


def test_what_a_search_froze_is_thawed_and_its_states_are_freed(monkeypatch):
    class Mark:
        pass

    class Marked(Binary):
        def expand(self, state, context):
            frozen.append(gc.get_freeze_count())
            marks.add(mark := Mark())
            return [(*child, mark) for child in super().expand(state[:2], context)]

    settle()
    monkeypatch.setattr(garbage, "_LONGEST_PAUSE", -1)
    marks, frozen, callbacks = weakref.WeakSet(), [], list(gc.callbacks)
    monkeypatch.setattr(gc, "get_freeze_count", lambda: counted[-1])
    counted = [0]
    monkeypatch.setattr(gc, "freeze", lambda: counted.append(1))
    monkeypatch.setattr(gc, "unfreeze", lambda: counted.append(0))
    result = tpstream.solve(Marked(), select="breadth", budget=tpstream.Budget(steps=12_000))
    settle()
    assert result.active == 12_001 and any(frozen)
    assert (len(marks), gc.get_freeze_count(), gc.callbacks) == (0, 0, callbacks)

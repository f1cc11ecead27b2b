"""HiGHS's MIP solver on its thread."""

import threading

from problems.ilp.programs import knapsacks

from tpstream.problems.ilp.hybrid import mip
from tpstream.problems.ilp.lp.model import Model


def test_a_solution_from_highs_ends_the_batch():
    solver = mip.MipSolver(Model(knapsacks(7)))
    progress = solver.advance(range(1, 10**6), lambda: False)
    solver.dismiss()
    assert progress.x is not None
    assert not progress.ended


def test_a_waiting_solver_ends_once_it_is_dropped():
    before = set(threading.enumerate())
    solver = mip.MipSolver(Model(knapsacks(7)))
    assert not solver.advance(range(1, 5), lambda: False).ended
    (thread,) = set(threading.enumerate()) - before
    del solver
    thread.join(60)
    assert not thread.is_alive()

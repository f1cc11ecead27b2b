"""What every form of store owes to the engine: nodes that are lent still count, and so do those outside the gap."""

from fractions import Fraction
from math import inf, nextafter

import pytest
from toys import Compiled, Interpreted, Plain

from tpstream.engine import make_engine
from tpstream.engine.compiled.floats import worst_kept
from tpstream.engine.incumbents import Threshold
from tpstream.engine.rules import Rules

MEMORY = 1 << 26
forms = pytest.mark.parametrize("kind", [Plain, Compiled, Interpreted])


def engine_after(steps, problem, **rules):
    engine = make_engine(problem, Rules(**rules), MEMORY)
    engine.start()
    engine.advance(steps, False, MEMORY)
    return engine


def lend_all(engine):
    engine.store.lent |= enumerate(engine.store.take(engine.tally.active, 2))


def sampled(engine):
    return sorted(zip(*engine.store.sample(), strict=True))


@forms
@pytest.mark.parametrize("rule", ["depth", "breadth", "best"])
def test_lending_changes_neither_the_bound_nor_the_sample(kind, rule):
    for seed in range(4):
        engine = engine_after(8, kind.random(seed, 12, 50), select=rule)
        before = engine.bound(), engine.active, sampled(engine)
        lend_all(engine)
        assert (engine.bound(), engine.active, sampled(engine)) == before
        assert not engine.tally.active and not engine.outcome()


@forms
def test_nodes_that_come_back_unsearched_are_not_dominated_by_themselves(kind):
    for seed in range(3):
        engine = engine_after(8, problem := kind.random(seed, 10, 50), select="best")
        active = engine.active
        lend_all(engine)
        for loan in list(engine.store.lent):
            engine.store.admit(engine.store.lent.pop(loan).items)
        assert engine.active == active
        engine.advance(10**6, False, MEMORY)
        assert engine.best.value == problem.brute_force()[0]


@forms
@pytest.mark.parametrize("rule", ["depth", "cyclic"])
def test_a_gap_ends_the_search_at_the_first_step_that_meets_it(kind, rule):
    """The engine keeps a count of the nodes outside the gap. This looks at every node."""
    for seed in range(8):
        gap = Fraction(1 + seed % 4, 10)
        engine = engine_after(0, kind.random(seed, 12, 40), select=rule, gap=float(gap))
        while engine.outcome() is None:
            engine.advance(1, False, MEMORY)
            cost = engine.incumbents.cost
            assert bool(engine.outcome()) == (cost < inf and cost - engine.bound() <= gap * abs(cost))


@pytest.mark.parametrize("ties", [False, True])
def test_kernels_keep_just_the_floats_that_a_threshold_admits(ties):
    for limit in 0, -7, 0.1, Fraction(1, 3), Fraction(-1, 10), 2**53 + 1, -(2**53) - 1:
        kept = worst_kept(threshold := Threshold(limit, ties))
        assert threshold.admits(kept) and not threshold.admits(nextafter(kept, inf)), limit

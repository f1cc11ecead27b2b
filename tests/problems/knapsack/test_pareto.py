from fractions import Fraction

import numpy as np
import pytest
from families import make_problem
from numba import typeof
from numba.extending import is_jitted
from problems.knapsack.classes import PISINGER, jooken, pisinger
from support import RULES, assert_resumes_exactly, over_seeds, walk

import tpstream
from tpstream import Budget, solve
from tpstream.engine import make_engine
from tpstream.engine.context import RunContext
from tpstream.engine.rules import Rules
from tpstream.problems.knapsack.instance import Knapsack
from tpstream.problems.knapsack.pareto import dantzig, envelope, states, sweeps, trails
from tpstream.problems.knapsack.pareto.dantzig import Dantzig, by_efficiency
from tpstream.problems.knapsack.pareto.plan import open_core
from tpstream.problems.knapsack.pareto.search import Pareto
from tpstream.values.codec import encode


class Narrow(Pareto):
    """Small instances go through every phase, and no heuristic hides a solution that is lost."""

    first_width = 2

    def improve(self, context):
        return None


class Cramped(Narrow):
    def allowance(self, memory):
        return 1024


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(sweeps, "_STEP_WORK", 5000)


def optimum(sack):
    """Horowitz and Sahni's method, over all subsets of each half."""
    halves = []
    for items in np.array_split(np.array([sack.weights, sack.profits]).T, 2):
        sums = np.zeros((1, 2), np.int64)
        for item in items:
            sums = np.concatenate([sums, sums + item])
        halves.append(sums[sums[:, 0].argsort()].T)
    (weights, profits), (other_weights, other_profits) = halves
    fitting = other_weights.searchsorted(sack.capacity - weights, "right")
    return int((profits + np.maximum.accumulate(other_profits)[fitting - 1])[fitting > 0].max())


def bellman(sack):
    best = np.zeros(sack.capacity + 1, np.int64)
    for profit, weight in zip(sack.profits, sack.weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[: max(len(best) - weight, 0)] + profit)
    return int(best[-1])


def small_sack(seed, most):
    rng = np.random.default_rng(seed)
    size, top = int(rng.integers(3, most)), int(rng.choice([10, 1000, 10**7, 10**11]))
    if seed % 4 == 0:
        return jooken(seed, size + 4, top * 2000, int(rng.integers(2, 7)), 0.2, rng.choice([0, 0.001, 0.1]), 100)
    if seed % 8 == 2:  # all magnitudes at once
        profits, weights = (2 ** (47 * rng.random((2, size)))).astype(np.int64)
        return Knapsack(profits, weights, int(weights[rng.random(size) < 0.5].sum()))
    if seed % 4 == 1:  # zeros, copies and common divisors
        profits, weights = rng.integers(0, 6, (2, size)) * rng.integers(1, top, (2, 1))
        return Knapsack(profits, weights, int(rng.integers(weights.sum() + 2)))
    return pisinger(seed, rng.choice(list(PISINGER)), size, top, rng.random())


def assert_bounds_hold(problem, best, **rules):
    """At every step. Returns how many it took."""
    engine = make_engine(problem, Rules(**rules), 1 << 30)
    engine.start()
    while not engine.outcome():
        assert -engine.bound() >= best
        engine.advance(1, False, 1 << 30)
    assert engine.best.value == best
    return engine.tally.steps


@pytest.mark.slow_except("first-Pareto-28")
@pytest.mark.parametrize(("kind", "most"), [(Pareto, 28), (Narrow, 24), (Cramped, 12)])
@over_seeds(160, quick=24)
def test_against_all_subsets(kind, most, seeds):
    """A cutoff at the optimum makes every test of a bound as tight as it can be."""
    for seed in seeds:
        sack = small_sack(seed, most)
        assert_bounds_hold(kind(sack), best := optimum(sack), select=RULES[seed % 5])
        assert_bounds_hold(kind(sack), best, cutoff=best)


@pytest.mark.slow
def test_against_bellmans_table(short_steps):
    sacks = [pisinger(seed, kind, 150, 40 if "similar" in kind else 300) for seed, kind in enumerate(PISINGER)]
    sacks += [jooken(seed, 130, 40_000, 4 + seed, 0.2, 0.001 * seed, 60) for seed in range(6)]
    assert sum(assert_bounds_hold(Narrow(sack), bellman(sack)) for sack in sacks) > 1000


def test_dantzigs_bound_is_exact_where_floats_are_not():
    rng = np.random.default_rng(0)
    for _ in range(30):
        weights = 2**49 + rng.integers(1000, size=6)
        profits, rooms = weights + rng.integers(1, 3, 6), rng.integers(weights.sum() + 2**48, size=20)
        order = sorted(range(6), key=lambda item: -Fraction(int(profits[item]), int(weights[item])))
        assert by_efficiency(profits, weights).tolist() == order
        dantzig = Dantzig.of(profits, weights)
        while order:
            for room, found in zip(rooms.tolist(), dantzig.gains(rooms).tolist(), strict=True):
                gain = 0
                for profit, weight in zip(profits[order].tolist(), weights[order].tolist(), strict=True):
                    gain, room = gain + profit * min(room, weight) // weight, max(room - weight, 0)
                assert found == gain
            dantzig.remove(order.pop(rng.integers(len(order))))


def test_the_archive_drops_dead_trails_and_keeps_the_others():
    rng, archive, sets = np.random.default_rng(0), (), np.zeros((1, 0), bool)
    for _ in range(12):
        parents, bits = rng.integers(len(sets), size=50), rng.random((50, trails.BITS)) < 0.5
        sets, latest = np.hstack([sets[parents], bits]), parents << trails.BITS | bits @ (1 << np.arange(trails.BITS))
        assert all((trails.decisions(archive, t, sets.shape[1]) == s).all() for t, s in zip(latest, sets, strict=True))
        archive = trails.archived(archive, latest)
    assert sum(map(len, archive)) < 300


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_resume(rule, tmp_path, short_steps):
    sack = jooken(1, 60, 10**7, 8, 0.1, 0.001, 100)
    assert len(assert_resumes_exactly(Cramped(sack), tmp_path, most=300, select=rule)) == 300


@pytest.mark.slow
def test_resume_with_the_heuristic(tmp_path, short_steps):
    assert len(assert_resumes_exactly(Pareto(pisinger(1, "subset sum", 26, 10**12)), tmp_path)) > 20


@pytest.mark.slow
def test_the_papers_conditions_hold():
    assert tpstream.check(Cramped(pisinger(1, "strongly correlated", 10, 1000)))


def test_cutoffs_all_optima_and_no_bound():
    sack = pisinger(3, "strongly correlated", 14, 10)
    problem, best = make_problem("knapsack", sack, "pareto"), optimum(sack)
    assert solve(problem, cutoff=best + 0.5).solution is None
    assert solve(problem, cutoff=best - 0.5).objective == solve(Narrow(sack), without="bound").objective == best
    every = solve(problem, all_optima=True).solutions
    assert len(every) > 1 and every == solve(make_problem("knapsack", sack, "dp"), all_optima=True).solutions


@pytest.mark.slow
def test_a_round_keeps_to_its_allowance_and_then_branches():
    sack = pisinger(1, "subset sum", 28, 10**12)
    engine, sizes, most_active = make_engine(problem := Pareto(sack), Rules(memory=20 << 20), 1 << 30), [], 0
    engine.start()
    while not engine.outcome():
        sizes.append(len(encode(list(engine.store.items()))))
        most_active = max(most_active, engine.active)
        engine.advance(1, False, 1 << 30)
    assert engine.best.value == optimum(sack)
    assert most_active > 1 and problem.allowance(20 << 20) / 4 < max(sizes) < problem.allowance(20 << 20)


def test_the_room_is_no_more_than_the_items_that_fit_can_fill():
    """Or the slope of an envelope, times the room, overflows."""
    sack = Knapsack(np.array([2**50, 2**49, 7]), np.array([1, 2, 2**51]), 2**50)
    assert open_core(sack, np.arange(3), np.arange(0)).capacity == 3


def test_a_state_that_could_lead_a_kernel_astray_is_refused():
    context = RunContext(problem := Narrow(pisinger(1, "circle", 40, 1000)), Rules())
    (state,) = problem.expand(problem.root()._replace(need=problem.greedy().value + 1), context)
    plan, sweep = state.work
    assert problem.expand(state, context)
    for work in [
        (plan, sweep._replace(rows=sweep.rows[:, :3])),
        (plan, sweep._replace(rows=sweep.rows - 1)),
        (plan, sweep._replace(done=-1)),
        (plan, sweep._replace(envelopes={1: np.zeros((4, 2), np.int64)})),
        (plan._replace(capacity=2**62), sweep),
        (plan._replace(counts=-plan.counts), sweep),
    ]:
        with pytest.raises(tpstream.InputError, match="does not fit"):
            problem.expand(state._replace(work=work), context)


@pytest.mark.slow
def test_workers_share_the_branches():
    sack = pisinger(2, "subset sum", 14, 10**12)
    result = solve(Cramped(sack), workers=2, budget=Budget(steps=50_000))
    assert (result.status, result.objective) == ("optimal", optimum(sack))


@pytest.mark.slow
def test_hard_instances_take_few_steps_and_only_the_listed_kernels():
    for sack in jooken(1, 300, 10**10, 10, 0.1, 1e-4, 100), pisinger(1, "multiple strongly correlated", 2000, 10**5):
        assert walk(make_problem("knapsack", sack), budget=Budget(steps=100))[1].status == "optimal"
    used = [k for module in (dantzig, envelope, states) for k in vars(module).values() if is_jitted(k)]
    listed = {(kernel, tuple(map(typeof, samples))) for kernel, *samples in sweeps.sample_calls()}
    assert {(kernel, signature) for kernel in used for signature in kernel.signatures} == listed

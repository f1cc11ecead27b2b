import random
from itertools import combinations, pairwise, permutations, product
from operator import attrgetter

import numpy as np
import pytest
from families import make_problem
from support import (
    INSTANCES,
    RULES,
    assert_engines_agree,
    assert_resumes_exactly,
    needs_instances,
    problem_from,
    published,
    walk,
)

import tpstream
from tpstream.engine.compiled.adapter import as_plain
from tpstream.engine.context import RunContext
from tpstream.engine.rules import Rules
from tpstream.parallel.coordinator import Coordinator
from tpstream.problems import load
from tpstream.problems.jobshop import active
from tpstream.problems.jobshop.disjunctive import branching, repair
from tpstream.problems.jobshop.disjunctive.layout import ARCS, LIMIT, WINDOWS
from tpstream.problems.jobshop.disjunctive.search import Disjunctive
from tpstream.problems.jobshop.heuristic import elite, tabu
from tpstream.problems.jobshop.instance import JobShop
from tpstream.problems.jobshop.verify import evaluate, left_shifted
from tpstream.validity import check

METHODS = ("disjunctive", "active")


class TreeOnly(Disjunctive):
    """The tabu search would otherwise hide a tree that loses optima."""

    def improve(self, context):
        return None


def shop_of(routes, machines):
    visits, times = ([operation[part] for route in routes for operation in route] for part in range(2))
    arrays = (np.array(numbers, np.int64) for numbers in (list(map(len, routes)), visits, times))
    return JobShop(*arrays, tuple(map(str, range(machines))))


def tiny(seed, unit=1):
    """With empty jobs, idle machines, second visits, zeros and ties."""
    rng = random.Random(seed)
    machines, times = rng.randint(1, 4), rng.choice([(0, 1, 2), (0, 0, 3, 7), (1, 2), range(1, 30)])
    while True:
        routes = [
            [(rng.randrange(machines), rng.choice(times) * unit) for _ in range(rng.randint(0, 4))]
            for _ in range(rng.randint(2, 4))
        ]
        shop = shop_of(routes, machines)
        if len(shop.times) <= 10 and np.bincount(shop.machines).max(initial=0) <= 4:
            return shop


def square(seed, jobs, machines, times=range(1, 100), unit=1):
    rng = random.Random(seed)
    orders = [rng.sample(range(machines), machines) for _ in range(jobs)]
    return shop_of([[(machine, rng.choice(times) * unit) for machine in order] for order in orders], machines)


def semi_active(shop):
    """The earliest schedule of each choice of machine orders, as flat start times."""
    times, found = shop.times.tolist(), set()
    routes = [pair for job in shop.by_job(range(len(times))) for pair in pairwise(job)]
    queues = [np.flatnonzero(shop.machines == machine).tolist() for machine in range(len(shop.machine_names))]
    for orders in product(*map(permutations, queues)):
        edges, starts = routes + [pair for order in orders for pair in pairwise(order)], [0] * len(times)
        for _ in range(len(times) + 1):
            before = starts.copy()
            for one, other in edges:
                starts[other] = max(starts[other], starts[one] + times[one])
            if starts == before:
                found.add(tuple(starts))
                break
    return found


def span(shop, starts):
    return int((shop.times + starts).max(initial=0))


def active_schedules(shop):
    """Those that no other schedule matches or beats on every start."""
    schedules = sorted(semi_active(shop), key=sum)
    kept = []
    for starts in schedules:
        if not any(all(a <= b for a, b in zip(other, starts, strict=True)) for other in kept):
            kept.append(starts)
    return sorted(kept)


def flat(answer):
    return tuple(start for job in answer["starts"] for start in job)


def assert_optimal(shop, result, optimum):
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
    assert evaluate(shop, result.solution) == optimum


@pytest.mark.slow_except("0", "1", "6")
@pytest.mark.parametrize("seed", range(40))
def test_both_methods_match_brute_force(seed):
    shop = tiny(seed, unit=(1, 1, 10**4, 10**11)[seed % 4])
    optimum = min(span(shop, starts) for starts in semi_active(shop))
    for problem in Disjunctive(shop), TreeOnly(shop), active.problem(shop):
        assert_optimal(shop, tpstream.solve(problem, select=RULES[seed // 4 % 4]), optimum)
    assert_optimal(shop, tpstream.solve(TreeOnly(shop), without=["bound", "infeasibility"]), optimum)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_active_enumerates_each_active_schedule_once(seed):
    shop = tiny(seed)
    problem, found = as_plain(active.problem(shop)), []
    context = RunContext(problem, Rules())
    waiting = [problem.root()]
    for state in waiting:
        if solution := problem.solution(state):
            found.append(flat(solution.x))
        else:
            waiting += problem.expand(state, context)
    assert sorted(found) == active_schedules(shop)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_all_optima_are_the_optimal_active_schedules(seed):
    shop = tiny(seed)
    schedules = active_schedules(shop)
    optimum = min(span(shop, starts) for starts in schedules)
    problem = make_problem("jobshop", shop, METHODS[seed % 2])
    result = tpstream.solve(problem.for_all_optima(), all_optima=True, select=RULES[seed // 2 % 4])
    assert sorted(map(flat, result.solutions)) == [starts for starts in schedules if span(shop, starts) == optimum]


@pytest.mark.parametrize("seed", range(20))
def test_left_shifting_gives_an_active_schedule(seed):
    shop = tiny(seed)
    schedules = active_schedules(shop)
    for starts in sorted(semi_active(shop))[:20]:
        shifted = flat(left_shifted(shop, shop.answer(starts)))
        assert shifted in schedules
        assert all(new <= old for new, old in zip(shifted, starts, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_tree_agrees_with_enumeration_at_every_width(seed):
    times = range(1, 100) if seed % 2 else (0, 1, 2, 5)
    optimum = tpstream.solve(active.problem(square(seed, 6, 5, times))).objective
    for unit in 1, 1000, 10**10:
        shop = square(seed, 6, 5, times, unit)
        for cutoff in None, (optimum + seed // 8) * unit:  # only a cutoff gives the tree its ranges of makespan
            result = tpstream.solve(TreeOnly(shop), select=RULES[seed // 2 % 4], cutoff=cutoff)
            assert_optimal(shop, result, optimum * unit)


@pytest.mark.slow
def test_idle_machines_lose_no_schedule():
    """Scratch space still holds another machine's windows, from before the limit fell."""
    for seed in range(150):
        rng = random.Random(seed)
        routes = [[(rng.randrange(5), rng.choice((1, 2, 90, 100))) for _ in range(6)] for _ in range(4)]
        shop = shop_of(routes, 8)
        assert_optimal(shop, tpstream.solve(TreeOnly(shop)), tpstream.solve(active.problem(shop)).objective)


@pytest.mark.slow
@pytest.mark.parametrize("select", ["depth", "best"])
def test_workers_keep_to_the_lowest_range(select, monkeypatch):
    lend, on_loan = Coordinator._lend, []

    def watched(self, *arguments):
        lend(self, *arguments)
        on_loan.append({batch.bound for batch in self._engine.store.lent.values()})

    monkeypatch.setattr(Coordinator, "_lend", watched)
    for seed in range(3):
        shop = square(seed, 11, 11)
        result = tpstream.solve(TreeOnly(shop), select=select, workers=3)
        assert_optimal(shop, result, tpstream.solve(Disjunctive(shop)).objective)
    assert max(map(len, on_loan)) == 1 and len(set().union(*on_loan)) > 3


@pytest.mark.slow
def test_a_machine_may_span_several_vectors():
    for seed in range(4):
        optimum = tpstream.solve(Disjunctive(square(seed, 20, 4))).objective
        for unit in 1, 10**10:
            shop = square(seed, 20, 4, unit=unit)
            assert_optimal(shop, tpstream.solve(TreeOnly(shop)), optimum * unit)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("text", ["0 0", "0 3", "2 0", "1 1\n0 0", "2 2\n0 0 1 0\n1 0 0 0"])
def test_a_shop_without_work_takes_no_time(method, text):
    problem = problem_from("jobshop", text, method)
    assert_optimal(problem.instance, tpstream.solve(problem), 0)


def test_decimal_times_are_exact():
    result = tpstream.solve(problem_from("jobshop", "2 2\n0 0.1 1 0.2\n0 0.2 1 0.1"))
    assert (result.objective, result.solution) == (
        0.4,
        {"starts": [[0, 0.1], [0.1, 0.3]], "assigned": [[0, 1], [0, 1]]},
    )


@pytest.mark.slow
@pytest.mark.parametrize("build", [Disjunctive, TreeOnly, active.problem])
def test_cutoff_and_gap(build):
    problem = build(square(3, 6, 6))
    optimum = tpstream.solve(problem).objective
    assert tpstream.solve(problem, cutoff=optimum).objective == optimum
    assert tpstream.solve(problem, cutoff=optimum - 1).objective is None
    near = tpstream.solve(problem, budget=tpstream.Budget(gap=0.1))
    assert 0.9 * near.objective <= near.bound <= optimum <= near.objective


def test_the_bound_rises_range_by_range():
    steps, result = walk(Disjunctive(square(1, 10, 10)))
    bounds = [step.bound for step in steps]
    assert bounds == sorted(bounds)
    assert len(set(bounds)) > 2
    assert bounds[-1] < result.objective


def test_workers_reach_the_same_optimum():
    problem = Disjunctive(square(1, 12, 12))
    assert_optimal(problem.instance, tpstream.solve(problem, workers=2), tpstream.solve(problem).objective)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "select"), [("disjunctive", "depth"), ("disjunctive", "cyclic"), ("active", "best")]
)
def test_resumes_exactly_and_the_engines_agree(method, select, tmp_path):
    problem = make_problem("jobshop", square(2, 13, 13), method)
    assert len(assert_resumes_exactly(problem, tmp_path, most=500, select=select)) == 500
    assert_engines_agree(problem, most=300, select=select)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_paper_s_conditions_hold(method):
    assert check(make_problem("jobshop", square(5, 4, 4), method), nodes=500)


@pytest.mark.parametrize("seed", range(10))
def test_the_tabu_search_gives_schedules_from_any_start(seed):
    rng = random.Random(seed)
    routes = [[(rng.randrange(3), rng.choice((0, 0, 1, 4, 9))) for _ in range(6)] for _ in range(5)]
    shop = shop_of(routes, 3)
    pool = elite.start(shop, np.array([rng.randrange(9) for _ in shop.times]))
    for portion in range(5):
        value, starts = elite.work(pool, portion, 400_000)
        assert evaluate(shop, shop.answer(starts.tolist())) == value
        assert tabu.is_sound(pool.walk)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_repairs_give_schedules_and_reach_the_optimum(seed):
    rng = random.Random(seed)
    routes = [[(rng.randrange(4), rng.choice((0, 1, 4, 9, 30))) for _ in range(5)] for _ in range(5)]
    shop = square(seed, 6, 5) if seed % 2 else shop_of(routes, 4)
    repairs = Disjunctive(shop).workspace().repair
    for portion in range(40):
        repairs.stretch[:] = 0.3 if portion < 10 else 1
        value, starts = repair.work(repairs, portion, 50_000, np.inf)
        assert evaluate(shop, shop.answer(starts.tolist())) == value
    assert value == tpstream.solve(active.problem(shop)).objective


@pytest.mark.slow
def test_resumes_exactly_among_repairs(tmp_path, monkeypatch):
    monkeypatch.setattr("tpstream.problems.jobshop.disjunctive.search._STALLED", 0)
    monkeypatch.setattr(Disjunctive, "_effort", 100_000)
    monkeypatch.setattr(Disjunctive, "improve_interval", lambda *_: 10)
    spans, work = [], repair.work
    monkeypatch.setattr(repair, "work", lambda *arguments: spans.append((found := work(*arguments))[0]) or found)
    assert len(assert_resumes_exactly(Disjunctive(square(2, 13, 13)), tmp_path, most=600)) == 600
    assert len(set(spans)) > 1


def test_a_full_list_of_arcs_forgets_one():
    problem = Disjunctive(shop_of([[(0, 1)]] * 16, 1))
    model, state = problem.workspace().tree.model, problem.root()
    state[ARCS], state[-32:] = 16, np.ravel(list(combinations(range(16), 2))[:16])
    children = np.zeros((2, len(state)), state.dtype)
    assert branching.branch(problem.workspace().tree, state, np.inf, children) == 2
    assert children[:, ARCS].tolist() == [model.slots] * 2


def test_damaged_states_and_workspaces_are_not_valid():
    problem = Disjunctive(square(0, 3, 3))
    data, root = problem.workspace().tree, problem.root()
    first_arc = len(root) - 2 * data.model.slots
    assert branching.valid(data, root)
    damages = [{LIMIT: 30_000}, {WINDOWS: -1}, {ARCS: -1}, {ARCS: 999}]
    damages += [{ARCS: 1, first_arc + 1: slot} for slot in (-1, 3, 16, 999)]
    for damage in damages:
        state = root.copy()
        state[list(damage)] = list(damage.values())
        assert not branching.valid(data, state)
    parts = {"tree.scores.weights": np.nan, "tree.sizing": np.nan, "elite.walk.order": 0, "repair.stretch": 0}
    parts |= {"tree.model.importance": np.inf, "tree.conflicts.counts": -1, "repair.starts": -1, "repair.spans": 10**6}
    for name, damage in parts.items():
        workspace = problem.workspace()
        assert problem.valid_workspace(workspace)
        attrgetter(name)(workspace)[:] = damage
        assert not problem.valid_workspace(workspace)


def test_all_optima_of_a_large_shop_are_refused():
    with pytest.raises(tpstream.InputError, match="at most 2500 operations"):
        tpstream.solve(Disjunctive(square(0, 60, 50)), all_optima=True)


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("name", ["ft06", "ft10", "ft20", "la03", "la19", "la31", "orb07", "abz6", "ta01", "ta71"])
def test_published_optima(name):
    problem = load("jobshop", INSTANCES / "jobshop" / name)
    assert_optimal(problem.instance, tpstream.solve(problem), published(f"jobshop/{name}"))


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("name", ["ft10", "la19", "la24", "la37", "orb01", "orb07", "abz5"])
def test_the_tree_alone_finds_published_optima(name):
    shop, optimum = load("jobshop", INSTANCES / "jobshop" / name).instance, published(f"jobshop/{name}")
    assert_optimal(shop, tpstream.solve(TreeOnly(shop), cutoff=optimum + 20), optimum)


@needs_instances
def test_active_proves_ft06():
    assert tpstream.solve(load("jobshop", INSTANCES / "jobshop/ft06", method="active")).objective == 55

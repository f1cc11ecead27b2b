"""TPSTREAM_SHOPS=5120 runs every objective with every set of features against brute force, in a few minutes."""

import os
from itertools import product
from operator import attrgetter

import numpy as np
import pytest
from families import make_problem
from shops import Alternative, Job, Plan, brute_force, larger_plan, shop_of, small_plan, through_files
from support import INSTANCES, RULES, assert_engines_agree, assert_resumes_exactly, needs_instances, published

import tpstream
from tpstream.problems.jobshop import JobShopFamily
from tpstream.problems.jobshop.general.heuristic import restarts
from tpstream.problems.jobshop.general.search import General
from tpstream.problems.jobshop.general.tree import branching
from tpstream.problems.jobshop.general.tree.layout import ARCS, KIND, LATEST, LIMIT, WINDOWS
from tpstream.problems.jobshop.instance import OBJECTIVES
from tpstream.problems.jobshop.verify import evaluate
from tpstream.reading.source import Source

SHOPS, BATCH = int(os.environ.get("TPSTREAM_SHOPS", 200)), 10


class TreeAlone(General):
    """A heuristic that finds the optimum would hide a tree that loses it."""

    def improve(self, context):
        return None

    def solution_before_compiling(self):
        return None


@pytest.mark.slow_except("0")
@pytest.mark.parametrize("first", range(0, SHOPS, BATCH))
def test_against_brute_force(first):
    statuses = set()
    for seed in range(first, first + BATCH):
        plan, unit = small_plan(seed), (1, 0.1, 10**7 + 1)[seed % 3]
        shop, optimum = through_files(plan) if unit == 0.1 else shop_of(plan, unit), brute_force(plan)
        if optimum is not None and plan.objective != "late-jobs":
            optimum = optimum / 10 if unit == 0.1 else optimum * unit
        for kind in TreeAlone, General:
            result = tpstream.solve(kind(shop), select=RULES[seed // 7 % 4])
            assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum), seed
            assert optimum is None or not result.notes, seed
            statuses.add(result.status)
    assert "optimal" in statuses


def test_the_roots_bound_holds_when_work_ends_just_as_a_shift_does():
    """The machine is down for 2 of every 6, and the jobs arrive at each point of that cycle."""
    for release, times in product(range(7), [(4,), (8,), (1, 3), (2, 2, 4), (3, 5)]):
        jobs = [Job([[Alternative(0, time, 0, 0)]], release, None, None, 1) for time in times]
        plan = Plan("flow-time", 1, jobs, {}, [(0, 0, 2, 6)], pause=True)
        assert tpstream.solve(TreeAlone(shop_of(plan)), budget=tpstream.Budget(steps=0)).bound <= brute_force(plan), (
            plan
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_tree_alone_reaches_what_local_search_finds(seed):
    shop = shop_of(larger_plan(seed, OBJECTIVES[seed % 5], 5, 4, rules=seed > 3))
    result = tpstream.solve(General(shop))
    assert (result.status, result.objective) == ("optimal", tpstream.solve(TreeAlone(shop)).objective)
    assert tpstream.solve(TreeAlone(shop), cutoff=result.objective).objective == result.objective
    assert tpstream.solve(General(shop), cutoff=result.objective - 1).status == "infeasible"


@pytest.mark.slow
def test_it_agrees_with_the_classic_method_past_one_vector():
    for seed in range(3):
        plan = larger_plan(seed, "makespan", 20, 3, rules=False)
        jobs = [job._replace(steps=[step[:1] for step in job.steps], release=0) for job in plan.jobs]
        shop = shop_of(plan._replace(jobs=jobs, changeovers={}))
        assert tpstream.solve(TreeAlone(shop)).objective == tpstream.solve(make_problem("jobshop", shop)).objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_local_search_values_its_schedules_rightly(seed):
    plan = small_plan(37 * seed, operations=25)
    shop = shop_of(plan._replace(jobs=[job._replace(deadline=None) for job in plan.jobs], pause=True))
    problem = General(shop)
    search = problem.workspace().search
    for portion in range(3):
        restarts.work(search, portion, 700_000)
        answer = shop.answer(restarts.starts_of(search, search.best).tolist(), search.best[1].tolist())
        assert evaluate(shop, answer) == search.progress[restarts.BEST]
        assert restarts.is_sound(search)


@pytest.mark.slow
@pytest.mark.parametrize(("objective", "rules", "select"), [("makespan", False, "depth"), ("tardiness", True, "best")])
def test_resumes_exactly_and_the_engines_agree(objective, rules, select, tmp_path):
    problem = General(shop_of(larger_plan(0, objective, 12, 8, rules)))
    assert len(assert_resumes_exactly(problem, tmp_path, most=300, select=select)) == 300
    assert_engines_agree(problem, most=100, select=select)


def test_workers_reach_the_same_optimum():
    problem = General(shop_of(larger_plan(2, "tardiness", 6, 4)))
    together, alone = (tpstream.solve(problem, workers=workers) for workers in (2, 1))
    assert (together.status, together.objective) == ("optimal", alone.objective)


@pytest.mark.slow
def test_the_paper_s_conditions_hold():
    for seed in range(300, 315):
        assert tpstream.check(General(shop_of(small_plan(seed, operations=5))), nodes=200), seed


@pytest.mark.slow
def test_a_given_schedule_is_taken_up():
    problem = General(shop_of(larger_plan(0, "flow-time", 12, 8)))
    good = tpstream.solve(problem, budget=tpstream.Budget(steps=300))
    start = tpstream.Solution(good.objective, problem.normalise(good.solution))
    assert tpstream.solve(problem, incumbent=start, budget=tpstream.Budget(steps=30)).objective <= good.objective


def test_a_large_shop_gets_a_schedule_and_a_bound():
    problem = General(shop_of(larger_plan(0, "makespan", 100, 20)))
    result = tpstream.solve(problem, budget=tpstream.Budget(steps=1))
    assert 0.3 * result.objective < result.bound < result.objective < problem.solution_before_compiling().value


def test_damaged_states_and_workspaces_are_not_valid():
    problem = General(shop_of(larger_plan(0, "makespan", 3, 3, rules=False)))
    data, root = problem.workspace().tree, problem.root()
    tree = data.tree
    assert branching.valid(data, root)
    damages = [{KIND: 9}, {LIMIT: -1}, {WINDOWS: -5}, {WINDOWS + LATEST: 2**59}, {tree.operations_at: 7}, {ARCS: 999}]
    for damage in [*damages, {ARCS: 1, tree.arcs_at: 999}, {ARCS: 1, tree.arcs_at + 1: -1}]:
        state = root.copy()
        state[list(damage)] = list(damage.values())
        assert not branching.valid(data, state), damage
    for part in "walk.current", "walk.best", "best", "chosen", "rule.genes", "progress":
        workspace = problem.workspace()
        assert problem.valid_workspace(workspace)
        array = attrgetter(part)(workspace.search)
        array.flat[-1] = np.nan if part == "rule.genes" else -1 if part == "progress" else 999
        assert not problem.valid_workspace(workspace), part


def test_other_methods_and_all_optima_are_refused():
    shop = shop_of(larger_plan(0, "makespan", 2, 2))
    with pytest.raises(tpstream.InputError, match="needs the method general"):
        make_problem("jobshop", shop, "disjunctive")
    with pytest.raises(tpstream.InputError, match="leave out --all"):
        tpstream.solve(make_problem("jobshop", shop), all_optima=True)


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("name", ["mk01", "mk02", "mk04", "mt10x", "kacem3", "fattahi15", "la19_rdata", "la16_vdata"])
def test_published_optima(name):
    result = tpstream.solve(tpstream.load("jobshop", INSTANCES / f"flexible/{name}.fjs"))
    assert (result.status, result.objective) == ("optimal", published(f"flexible/{name}.fjs"))


def test_compiling_ahead_covers_both_heuristics():
    shops = (JobShopFamily.read(Source("sample", sample)) for sample in JobShopFamily.samples)
    searches = (General(shop).workspace().search for shop in shops if not shop.is_classic)
    assert {restarts.kernels(search)[0][0].__name__ for search in searches} == {"search", "anneal"}

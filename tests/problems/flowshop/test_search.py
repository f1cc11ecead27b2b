import random
from itertools import permutations
from math import factorial, inf

import numpy as np
import pytest
from families import make_problem
from support import (
    INSTANCES,
    RULES,
    assert_engines_agree,
    assert_resumes_exactly,
    needs_instances,
    over_seeds,
    published,
    read,
)

import tpstream
from tpstream import Budget, solve
from tpstream.engine.compiled.adapter import as_plain
from tpstream.engine.context import RunContext
from tpstream.engine.rules import Rules
from tpstream.problems.flowshop.bidirectional import Bidirectional
from tpstream.problems.flowshop.instance import FlowShop
from tpstream.problems.flowshop.nodes import BOUND, EITHER, END_FREE, FIRST_FREE, SIDE
from tpstream.problems.flowshop.taillard import generate

TA001 = generate(20, 5, 873654221)


class TreeAlone(Bidirectional):
    """A heuristic that finds the optimum would hide a tree that loses it."""

    def improve(self, context):
        return None


def span(times, order):
    ends = [0] * (times.shape[1] + 1)
    for job in order:
        for machine, time in enumerate(times[job].tolist(), 1):
            ends[machine] = max(ends[machine], ends[machine - 1]) + time
    return ends[-1]


@pytest.mark.parametrize("kind", [Bidirectional, TreeAlone])
@over_seeds(120, quick=8)
def test_against_brute_force(kind, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        times = rng.integers(0, [2, 9, 99, 10**6][seed % 4], (rng.integers(7), rng.integers(6)))
        spans = {order: span(times, order) for order in permutations(range(len(times)))}
        best, problem, rule = min(spans.values()), kind(FlowShop(times)), RULES[seed // 4 % len(RULES)]
        result = solve(problem, select=rule)
        assert (result.status, result.objective, spans[tuple(result.solution["order"])]) == ("optimal", best, best)
        found = [tuple(x["order"]) for x in solve(problem, select=rule, all_optima=True).solutions]
        assert sorted(found) == [order for order in spans if spans[order] == best]
        assert solve(problem, cutoff=best - 1).status == "infeasible"


def test_children_past_the_first_32_are_not_lost():
    problem = make_problem("flowshop", generate(70, 3, 1))
    plain = as_plain(problem)
    context, waiting, children = RunContext(plain, Rules()), [plain.root()], []
    while waiting:
        for child in plain.expand(waiting.pop(), context):
            (children if child[SIDE] == EITHER else waiting).append(child)
    assert len(children) == len({child.tobytes() for child in children}) == 70


def children_of(problem, data, state, cutoff):
    rows = np.zeros((problem.max_children, len(state)), state.dtype)
    return [row for row in rows[: problem.branch(data, state, float(cutoff), rows)] if row[BOUND] <= cutoff]


@pytest.mark.slow_except("12-1")
@pytest.mark.parametrize(("machines", "unit"), [(3, 1), (12, 1), (150, 1), (40, 10**3), (20, 10**10)])
def test_steps_that_search_subtrees_reach_each_order_within_the_cutoff_once(machines, unit):
    """Loose cutoffs end steps at a schedule, and many machines end them by their effort."""
    times = generate(8, machines, machines).times * unit
    orders = np.array(list(permutations(range(8))))
    ends = np.zeros((machines + 1, len(orders)), np.int64)
    for jobs in orders.T:
        for machine in range(machines):
            ends[machine + 1] = np.maximum(ends[machine], ends[machine + 1]) + times[jobs, machine]
    problem = make_problem("flowshop", FlowShop(times))
    data = problem.workspace().tree
    for cutoff in np.sort(ends[-1])[[0, 20, 2000]]:
        waiting, found = [problem.root()], []
        while waiting:
            state = waiting.pop()
            if state[FIRST_FREE] == state[END_FREE]:
                found.append((problem.decode(state)["order"], state[BOUND]))
            waiting += children_of(problem, data, state, cutoff)
        within = ends[-1] <= cutoff
        assert sorted(found) == list(zip(orders[within].tolist(), ends[-1][within], strict=True))


@pytest.mark.parametrize("unit", [1, 10**3, 10**10])
def test_without_a_cutoff_the_children_of_every_level_hold_all_its_orders(unit):
    problem = make_problem("flowshop", FlowShop(generate(80, 4, 2).times * unit))
    data, state = problem.workspace().tree, problem.root()
    while free := int(state[END_FREE] - state[FIRST_FREE]):
        waiting, children = [state], []
        while waiting:
            for child in children_of(problem, data, waiting.pop(), inf):
                (children if child[SIDE] == EITHER else waiting).append(child)
        assert len({child.tobytes() for child in children}) == len(children)
        assert sum(factorial(child[END_FREE] - child[FIRST_FREE]) for child in children) == factorial(free)
        state = children[0]
    assert state[BOUND] == span(problem.instance.times, problem.decode(state)["order"])


@pytest.mark.slow
def test_the_default_rule_sees_the_work_within_steps_and_goes_on_raising_the_bound():
    """By its steps and open nodes alone, this proof would look so near that the rounds would stop."""
    problem = make_problem("flowshop", generate(20, 20, 479340445))
    early, late = (solve(problem, budget=Budget(steps=steps)).bound for steps in (12_000, 30_000))
    assert early < late < 2297


def test_johnsons_rule_needs_no_step():
    result = solve(make_problem("flowshop", generate(500, 2, 5)))
    assert (result.status, result.steps) == ("optimal", 0)


def test_taillards_first_instance_from_its_seed():
    assert TA001.times[:5, 0].tolist() == [54, 83, 15, 71, 77]
    result = solve(make_problem("flowshop", TA001))
    assert (result.status, result.objective) == ("optimal", 1278)


@pytest.mark.slow_except("depth")
@pytest.mark.parametrize("rule", RULES)
def test_resume_and_both_engines(rule, tmp_path):
    problem = make_problem("flowshop", generate(16, 16, 3))
    assert len(assert_resumes_exactly(problem, tmp_path, select=rule)) > 200
    assert_engines_agree(problem, most=500, select=rule)
    assert tpstream.check(make_problem("flowshop", generate(5, 4, 3)))


@pytest.mark.slow
def test_a_short_run_on_a_large_shop_beats_a_random_order():
    shop = generate(200, 20, 7)
    result = solve(make_problem("flowshop", shop), budget=Budget(steps=1))
    assert result.bound <= result.objective < 0.93 * span(shop.times, random.Random(0).sample(range(200), 200))


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6",
        "3 2\n1 1 2 4\n1 2 2 5\n1 3 2 6",
        "number of jobs, number of machines, seed, upper, lower :\n3 2 77 1 1\nprocessing times :\n1 2 3\n4 5 6",
        "Job,Saw,Drill\nA,1,4\nB,2,5\nC,3,6",
        "Week 7\n\nSaw;Job;Drill;Notes\n1,0;A;4;rush\n2;B;5\n3;C;6\n",
        "machine\tA\tB\tC\nSaw\t1\t2\t3\nDrill\t4\t5\t6",
        "job,machine,duration\nA,Saw,1\nA,Drill,4\nB,Saw,2\nB,Drill,5\nC,Saw,3\nC,Drill,6",
    ],
)
def test_layouts(text):
    assert read("flowshop", text).times.tolist() == [[1, 4], [2, 5], [3, 6]]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("2 2\n0 1 1 2\n1 3 0 4", "line 3: .*solve the file as jobshop"),
        ("2 2\n0 1 1 2\n0 3 1", "line 3: expected 4 numbers"),
        ("2 2\n0 1 1 2\n0 3 1 -4", "line 3: .*not negative"),
        ("2 2\n0 1 1 NaN\n0 3 1 4", "line 2: expected a number"),
        ("900 900\n0 1", "promises 900 rows"),
        ("99999999 5\n0 1", "past the limit"),
        ("instance a\n1 1\n0 1\ninstance b\n1 1\n0 2", r"--instance: 1 \(a\), 2 \(b\)"),
    ],
)
def test_refusals(text, phrase):
    with pytest.raises(tpstream.InputError, match=phrase):
        read("flowshop", text)


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("number", [*range(1, 15), 31, 32, 41])
def test_published_optima(number):
    file = f"flowshop/tfs{number:03}.txt"
    result = solve(tpstream.load("flowshop", INSTANCES / file))
    assert (result.status, result.objective) == ("optimal", published(file))


@pytest.mark.slow
@needs_instances
@pytest.mark.parametrize("unit", [1, 10**3, 10**10])
def test_the_tree_alone_finds_a_published_optimum_of_50_jobs_in_integers_of_each_width(unit):
    file = "flowshop/tfs044.txt"
    shop, optimum = tpstream.load("flowshop", INSTANCES / file).instance, int(published(file)) * unit
    result = solve(TreeAlone(FlowShop(shop.times * unit)), select="depth", cutoff=optimum + 2 * unit)
    assert (result.status, result.objective) == ("optimal", optimum)


@needs_instances
def test_every_public_layout():
    folder = INSTANCES / "flowshop"
    for file, instance in ("tfs001.txt", None), ("tai20_5.txt", 1):
        assert (tpstream.load("flowshop", folder / file, instance=instance).instance.times == TA001.times).all()
    assert solve(tpstream.load("flowshop", folder / "flowshop1.txt", instance="car1")).objective == 7038
    assert solve(tpstream.load("flowshop", folder / "VFR10_5_1_Gap.txt")).objective == 695

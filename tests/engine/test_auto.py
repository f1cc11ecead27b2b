"""The rule `auto`, with allowances so small that tiny problems go through all of its phases."""

import random
import shutil
from dataclasses import dataclass
from functools import cache
from math import inf, nan
from typing import NamedTuple
from unittest.mock import Mock

import numpy as np
import pytest
from support import ROOT, assert_resumes_exactly, walk
from toys import KINDS

import tpstream
from tpstream import Budget, Solution, solve
from tpstream.engine import make_engine
from tpstream.engine.auto import rounds
from tpstream.engine.auto.beam import later_decisions
from tpstream.engine.auto.rule import Auto
from tpstream.engine.auto.tuning import Tuning
from tpstream.engine.rules import Rules
from tpstream.upgrade import browse

DONE, CLOCK, COST, ORDER = range(4)


@dataclass(frozen=True)
class Jobs:
    """Total weighted tardiness, or its negation. The order is a number in base 16."""

    jobs: tuple
    sense: str = "min"
    unit: float = 1

    @classmethod
    def random(cls, seed, size):
        draw = random.Random(seed)
        jobs = tuple((draw.randint(1, 9), draw.randint(1, 5), draw.randint(0, 3 * size)) for _ in range(size))
        return cls(jobs, draw.choice(["min", "max"]), draw.choice([1, 1, 0.25]))

    @property
    def scale(self):
        return self.unit if self.sense == "min" else -self.unit

    def optimum(self):
        """With the number of optimal orders, by the recursion over subsets."""

        @cache
        def best(left):
            end, options = sum(self.jobs[job][0] for job in left), []
            for last in left:
                cost, ways = best(left - {last})
                options.append((cost + self.jobs[last][1] * max(end - self.jobs[last][2], 0), ways))
            least = min(options, default=(0,))[0]
            return least, sum(ways for cost, ways in options if cost == least) or 1

        cost, ways = best(frozenset(range(len(self.jobs))))
        return self.scale * cost, ways


class Plain(Jobs, tpstream.Problem):
    def root(self):
        return 0, 0, 0, 0

    def branch(self, state):
        done, clock, cost, order = state
        for job, (time, weight, due) in enumerate(self.jobs):
            if not done >> job & 1:
                yield done | 1 << job, clock + time, cost + weight * max(clock + time - due, 0), 16 * order + job

    def bound(self, state):
        return self.scale * state[COST]

    def dominance(self, state):
        return state[DONE], (state[COST],)

    def solution(self, state):
        return Solution(self.bound(state), state[ORDER]) if state[DONE] + 1 == 1 << len(self.jobs) else None


class Compiled(Jobs, tpstream.CompiledProblem):
    max_children = 15

    def workspace(self):
        return np.array(self.jobs), float(self.scale)

    def root(self):
        return np.zeros(4, np.int64)

    def decode(self, state):
        return int(state[ORDER])

    @staticmethod
    def branch(data, state, cutoff, children):
        count = 0
        for job in range(len(data[0])):
            clock = state[CLOCK] + data[0][job, 0]
            cost = state[COST] + data[0][job, 1] * max(clock - data[0][job, 2], 0)
            if not state[DONE] >> job & 1 and cost <= cutoff / data[1]:
                children[count, DONE], children[count, CLOCK] = state[DONE] | 1 << job, clock
                children[count, COST], children[count, ORDER] = cost, 16 * state[ORDER] + job
                count += 1
        return count

    @staticmethod
    def bound(data, state):
        return data[1] * state[COST]

    @staticmethod
    def dominance(data, state, key, resources):
        key[0], resources[0] = state[DONE], state[COST]
        return True

    @staticmethod
    def value(data, state):
        return data[1] * state[COST] if state[DONE] + 1 == 1 << len(data[0]) else nan


def engine_of(problem, **rules):
    engine = make_engine(problem, Rules(select="auto", **rules), 1 << 26)
    engine.start()
    return engine


@pytest.mark.slow_except("True-Compiled")
@pytest.mark.parametrize("kind", [Plain, Compiled])
@pytest.mark.parametrize("every", [False, True])
def test_bounds_and_answers_agree_with_the_recursion(tiny, kind, every, monkeypatch):
    seen = set()
    for seed in range(18):
        monkeypatch.setattr(rounds.Rounds, "ahead", seed % 2)  # whether the last round or the tree is to finish
        problem = kind.random(seed, 5 + seed % 3)
        (optimum, ways), off = problem.optimum(), frozenset(["dominance"] * (seed % 3 == 0))
        engine, bound = engine_of(problem, all_optima=every, without=off), -inf
        while not engine.outcome():
            engine.advance(3, False, 1 << 26)
            bound, before = engine.bound(), bound
            assert before <= bound <= engine.incumbents.sign * optimum
            seen |= {"dive"} if engine.tally.dive_from <= engine.tally.generated else set()
            seen |= {"round"} if engine.incumbents.proved > engine.store.least_bound() else set()
        seen |= {"closed by a round"} if engine.incumbents.proved >= engine.incumbents.cost else set()
        assert engine.best.value == optimum
        assert len(engine.incumbents.optima) == ways * every
    assert seen == {"dive", "round", "closed by a round"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_knapsacks_with_guarantees_and_cutoffs_agree_with_brute_force(tiny, kind):
    for seed in range(16):
        problem = kind.random(seed, 12, [5, 60][seed % 2])
        optimum, optima = problem.brute_force()
        assert set(solve(problem, all_optima=True, without=["dominance"] * (seed % 3 == 0)).solutions) == optima
        assert solve(problem, cutoff=optimum + problem.sign).status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_it_resumes_exactly_in_every_phase(tiny, kind, tmp_path):
    for seed in range(4):
        steps = assert_resumes_exactly(kind.random(seed, 10), tmp_path, seed, 400, cuts=8, all_optima=seed == 3)
        assert len(steps) > 100


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_stops_within_the_side_searches_change_nothing(tiny, kind):
    """Each run is stopped from inside, at a seeded call of the engine's own, wherever that is."""
    problem, draw = kind.random(5, 7), random.Random(0)
    expected, take_turn, runs = solve(problem), Auto.take_turn, 0
    with pytest.MonkeyPatch.context() as patch:

        def sometimes_stop(self, *limits):
            if draw.random() < 0.05:
                search.stop()
            return take_turn(self, *limits)

        patch.setattr(Auto, "take_turn", sometimes_stop)
        while True:
            search, runs = tpstream.Search(problem, checkpoint="run.tps"), runs + 1
            if (result := tpstream.search.drain(search)).status == "optimal":
                break
    assert runs > 5
    assert (result.steps, result.solution) == (expected.steps, expected.solution)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_the_rule_may_change_in_a_round(tiny, kind):
    problem = kind.random(2, 10)
    for rule in "auto", "depth", "auto", "cyclic":
        solve(problem, checkpoint="run.tps", select=rule, budget=Budget(steps=40))
    assert solve(problem, checkpoint="run.tps", select="auto").objective == problem.optimum()[0]


@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_the_steps_of_rounds_stay_counted_when_short_memory_drops_them(tiny, kind):
    engine = engine_of(kind.random(2, 12))
    engine.advance(200, False, 1 << 26)
    before = engine.all_steps
    engine.tally.diving = True
    engine.give_selection_a_turn(1 << 26)
    assert engine.selection.rounds is None
    assert engine.all_steps == before > engine.tally.steps


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_round_proves_its_cutoff_only_if_the_guard_confirms_it(tiny, is_confirmed):
    engine, confirm = engine_of(Plain.random(2, 5)), Mock(return_value=is_confirmed)
    engine.selection.rounds.begin_turn(10**6)
    while not confirm.called:
        engine.selection.rounds.advance(1 << 26, 10**6, 10**6, confirm)
    assert (engine.incumbents.proved > -inf) == is_confirmed


def test_a_bound_that_has_left_the_roots_is_not_looked_for_again(tiny, monkeypatch):
    engine = engine_of(Plain(tuple((time, weight, 0) for time, weight, _ in Plain.random(3, 9).jobs)))
    assert engine.selection._on_a_plateau()
    engine.advance(1, False, 1 << 26)
    assert not engine.selection._on_a_plateau()
    monkeypatch.setattr(engine.store, "least_bound", lambda: pytest.fail("the active set was surveyed"))
    assert not engine.selection._on_a_plateau()


@pytest.mark.slow_except("Compiled")
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_workers_find_the_same_optima(tiny, kind):
    problem = kind.random(7, 9)
    result = solve(problem, workers=2, all_optima=True)
    assert (result.status, result.objective, len(result.solutions)) == ("optimal", *problem.optimum())


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_the_active_set_keeps_to_an_allowance_that_a_memory_budget_raises(tiny, kind):
    def most_active(**budget):
        steps, _ = walk(kind.random(1, 15), without=["dominance"], budget=Budget(steps=1500, **budget))
        return max(step.active for step in steps)

    assert most_active() < 15 * 15 < 2000 < most_active(memory="4GB")


@pytest.mark.slow
def test_a_resumed_run_keeps_its_allowance(tiny):
    problem, options = Plain.random(1, 15), {"without": ["dominance"], "checkpoint": "run.tps"}
    solve(problem, budget=Budget(steps=1, memory="4GB"), **options)
    assert solve(problem, budget=Budget(steps=1500), **options).active > 2000


@pytest.mark.slow
def test_the_bound_still_rises_when_the_allowance_is_full(tiny):
    problem = Plain(tuple((time, weight, 0) for time, weight, _ in Plain.random(3, 9).jobs))
    bounds = [solve(problem, without=["dominance"], budget=Budget(steps=steps)).bound for steps in (30, 300, 1500)]
    assert bounds[0] < bounds[1] < bounds[2]
    assert solve(problem, select="depth", budget=Budget(steps=1500), without=["dominance"]).bound < bounds[2]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_beams_find_what_the_tree_alone_does_not(kind, monkeypatch):
    monkeypatch.setattr(Auto, "tuning", Tuning(work_alone=30, batch_work=2, child_work=1, compiled_least_width=4))
    problem, budget = kind(kind.random(4, 13).jobs), Budget(steps=2000)
    aided = solve(problem, budget=budget).objective
    monkeypatch.setattr(Auto, "_beam_share", lambda self: 0)
    assert aided <= 1.02 * problem.optimum()[0] < (solve(problem, budget=budget).objective or inf)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Plain, Compiled])
def test_a_frozen_snapshot_with_a_beam_and_a_round_resumes(kind):
    shutil.copy(ROOT / f"checkpoints/v2/auto_{kind.__name__.lower()}.tps", "run.tps")
    problem, (_, items) = kind.random(0, 10), browse("run.tps", "side")
    assert {"pass", "node"} <= {part for _, part, _ in items["side"]}
    result = solve(problem, checkpoint="run.tps", accept_changed_code=True)
    assert (result.status, result.objective) == ("optimal", problem.optimum()[0])


def test_kernels_that_receive_a_saved_array_get_no_side_searches():
    class Space(NamedTuple):
        jobs: np.ndarray
        scale: float

    class Learning(Compiled):
        saved_workspace = ("jobs",)

        def workspace(self):
            return Space(*super().workspace())

        def kernel_data(self, workspace):
            return workspace.jobs if self.unit == 1 else workspace.jobs.copy(), workspace.scale

    assert [bool(engine_of(Learning(((1, 2, 3),), unit=unit)).selection.rounds) for unit in (1, 2)] == [False, True]


def test_decisions_are_the_members_that_change_once():
    assert later_decisions([0b0000, 0b1001, 0b0011, 0b1111]) == [0b0111, 0b0110, 0b0100, 0]
    assert later_decisions([frozenset("ab"), frozenset("b"), frozenset()]) == [{"a", "b"}, {"b"}, set()]
    assert later_decisions(list(range(9))) == []  # a counter is no set


def test_a_graph_with_cycles_and_no_solution_is_searched_to_its_end(tiny):
    @dataclass(frozen=True)
    class Maze(tpstream.Problem):
        def root(self):
            return 1

        def branch(self, state):
            return (2 * state % 211, (state + 7) % 211, 3 * state % 211)

        def bound(self, state):
            return 0

        def dominance(self, state):
            return state, (0,)

        def solution(self, state):
            return None

    assert solve(Maze(), budget=Budget(steps=100_000)).status == "infeasible"


@pytest.mark.slow
def test_each_side_search_gets_its_own_copy_of_the_arrays_or_does_not_run(monkeypatch):
    def guard_with(third):
        kind = type("Extended", (Compiled,), {"workspace": lambda self: (*Compiled.workspace(self), third())})
        return engine_of(kind(((1, 2, 3),))).selection.guard

    def frozen(size):
        (array := np.zeros(size)).flags.writeable = False
        return array

    monkeypatch.setattr(Auto, "tuning", Tuning(compiled_node_allowance=4000))
    assert guard_with(lambda: (np.zeros(9), np.zeros(9)))
    assert not guard_with(lambda: (np.zeros(9), np.zeros(2000)))
    assert not guard_with(lambda: ((whole := np.zeros(9)), whole[:4]))
    assert not guard_with(lambda: ((whole := np.zeros(9)), np.broadcast_to(whole, 9)))  # a read-only view
    assert guard_with(lambda: (frozen(9), frozen(2000)))


@pytest.mark.parametrize(
    "wrong", [{"work_alone": 0}, {"beam_part": 1.5}, {"shortest_turn": 10**6}, {"round_growth": 1}], ids=str
)
def test_a_tuning_checks_its_numbers(wrong):
    with pytest.raises(ValueError, match="must"):
        Tuning(**wrong)

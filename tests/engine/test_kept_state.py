"""Rules that keep a table of visited states get their right optimum, and a word where the table cannot follow."""

import random
import shutil
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import pytest
import tables
from structlog.testing import capture_logs
from support import RULES, walk
from tables import HOMES, PLACES, InAField, InAGlobal, Tardiness, anew, brute_force, by_subsets, jobs_of

import tpstream
from tpstream import Budget, solve
from tpstream.engine import make_engine
from tpstream.engine.auto.plain.repeats import answers_differ
from tpstream.engine.context import RunContext
from tpstream.engine.order import BREADTH_FIRST
from tpstream.engine.plain.children import Evaluator
from tpstream.engine.plain.tree import PlainTree
from tpstream.engine.rules import Rules
from tpstream.search import drain
from tpstream.usercode import survey


@cache
def with_extras(home, heuristic, dominance):
    extras = [tables.WithHeuristic] * heuristic + [tables.WithDominance] * dominance
    return type(home.__name__, (*extras, home), {})


def drawn(seed, homes=HOMES, ties=None):
    draw = random.Random(seed)
    size = draw.randint(5, 6)
    kind = with_extras(homes[seed % len(homes)], draw.random() < 0.6, draw.random() < 0.3)
    ties = draw.random() < 0.2 if ties is None else ties
    return kind(jobs_of(seed, size), draw.randint(0, size), draw.choice(PLACES), ties)


def searched(problem, **rules):
    """Its bound is valid at every pause."""
    engine, (optimum, _) = make_engine(problem, Rules(**rules), 1 << 26), _brute_force(problem.jobs)
    engine.start()
    for pause in range(10**6):
        if engine.outcome():
            return engine
        engine.advance(20, False, 1 << 26)
        if pause % 5 == 4:
            engine.selection.settle()
            assert engine.bound() <= optimum


_brute_force = cache(brute_force)


@pytest.fixture
def adoptions(monkeypatch):
    calls, adopt = [], PlainTree.adopt
    monkeypatch.setattr(PlainTree, "adopt", lambda *arguments: calls.append(adopt(*arguments)))
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_tables_from_any_depth_agree_with_brute_force(tiny, rule, adoptions):
    for seed in range(450 if rule == "auto" else 105):
        engine = searched(problem := drawn(seed), select=rule)
        assert (engine.best.value, engine.incumbents.undecided()) == (_brute_force(problem.jobs)[0], {}), seed
    assert len(adoptions) > 20 if rule == "auto" else not adoptions


def test_a_trial_finds_a_table_that_the_watch_cannot_see(tiny, monkeypatch):
    monkeypatch.setattr(survey, "_RULES", set())
    for seed in range(20):
        engine = searched(problem := InAField(jobs_of(seed, 6), 0, PLACES[seed % 3]), select="auto")
        assert engine.best.value == _brute_force(problem.jobs)[0]
        assert engine.watch.written == {"a place that cannot be seen"}


def test_a_blind_spot_that_appears_during_a_side_search_loses_no_node(monkeypatch):
    """The watch sees no write, so the suspicion alone must make the guard hand over what it holds."""
    monkeypatch.setattr(survey, "_RULES", set())
    for seed in range(4):
        engine = make_engine(problem := InAField(jobs_of(seed, 5), start=3), Rules(select="auto"), 1 << 26)
        engine.start()
        side = engine.selection.guard.side_tree(BREADTH_FIRST)
        side.start()
        side.expand_until(26, False, 1 << 26)  # all the nodes down to depth 2, so it has found no solution
        engine.watch.unseen.add("a library")
        assert not engine.selection.guard.confirm() and not engine.watch.written
        engine.advance(10**6, False, 1 << 26)
        assert engine.incumbents.cost == _brute_force(problem.jobs)[0]


def test_the_trial_may_meet_a_leaf_that_cannot_be_branched():
    class WithoutLeaves(Tardiness):
        def branch(self, state):
            return [min(self._children(state))]

    problem = WithoutLeaves(jobs_of(0, 4))
    assert not answers_differ(problem, RunContext(problem, Rules()), 100)


@pytest.mark.slow
def test_a_table_that_keeps_ties_gives_all_optima(tiny, adoptions):
    for seed in range(90):
        engine = searched(problem := drawn(seed, ties=True), select="auto", all_optima=True)
        assert {solution.x for solution in engine.incumbents.optima.values()} == _brute_force(problem.jobs)[1], seed
    assert adoptions


@pytest.mark.slow
@pytest.mark.parametrize("kind", [tables.Compiled, tables.InAWorkspace])
def test_a_table_in_a_workspace_agrees_with_brute_force(tiny, kind):
    side_steps = 0
    for seed in range(40):
        engine = searched(problem := kind(jobs_of(seed, 7), seed % 7), select="auto")
        assert engine.best.value == _brute_force(problem.jobs)[0]
        side_steps += engine.selection.side_steps
    assert bool(side_steps) == (kind is tables.Compiled)


@pytest.mark.slow
@pytest.mark.parametrize("home", [InAField, InAGlobal, tables.Compiled])
def test_fifteen_jobs_get_their_optimum_under_the_real_allowances(home):
    with capture_logs() as logs:
        result = solve(home(jobs := jobs_of(2, 15), start=3))
    assert (result.status, result.objective, result.notes) == ("optimal", by_subsets(jobs), ())
    assert ["without its beams" in log["event"] for log in logs] == [True] * (home is not tables.Compiled)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["depth", "auto"])
def test_a_stop_within_a_step_loses_no_child(tiny, rule, monkeypatch):
    """The run goes on in this process, so the table still holds the children that a dropped step would have seen."""
    draw, evaluate, legs = random.Random(0), Evaluator.evaluate, []

    def stopping_sometimes(states):
        for state in states:
            if draw.random() < 0.02:
                legs[-1].stop()
            yield state

    monkeypatch.setattr(Evaluator, "evaluate", lambda self, new, bound: evaluate(self, stopping_sometimes(new), bound))
    for seed in range(8):
        problem = InAField(jobs_of(seed, 6), seed % 4, PLACES[seed % 3])
        while True:
            legs.append(tpstream.Search(problem, checkpoint=f"{seed}.tps", select=rule))
            if (result := drain(legs[-1])).stop == "complete":
                break
        assert result.objective == _brute_force(problem.jobs)[0]
    assert len(legs) > 30


@pytest.mark.slow
@pytest.mark.parametrize("in_this_process", [False, True])
def test_a_resumed_run_gets_the_optimum_and_says_what_the_checkpoint_lacks(tiny, in_this_process):
    for seed in range(6):
        problem = [InAField, InAGlobal][seed % 2](jobs_of(seed, 7), seed % 4, PLACES[seed % 3])
        options = {"checkpoint": f"{seed}.tps", "budget": Budget(steps=60)}
        legs = 1
        while (result := solve(problem, **options)).stop != "complete":
            problem, legs = problem if in_this_process else anew(problem), legs + 1
        assert result.objective == _brute_force(problem.jobs)[0]
        assert ["a checkpoint does not hold" in note for note in result.notes] == [True] and legs > 1


@pytest.mark.slow
@pytest.mark.parametrize("home", [tables.InAClosure, tables.InADefault, tables.InTheClass, tables.InAnAttribute])
def test_a_table_that_a_helper_fills_is_not_taken_for_other_data(home):
    problem, options = home(jobs_of(0, 7)), {"checkpoint": "run.tps", "budget": Budget(steps=20)}
    assert [solve(problem, **options).steps for _ in range(2)] == [20, 40]
    assert solve(anew(problem), checkpoint="run.tps").objective == _brute_force(problem.jobs)[0]


def test_a_proof_that_was_made_in_one_go_gains_no_note_when_it_is_opened_again():
    assert [solve(InAField(jobs_of(0, 5)), checkpoint="run.tps").notes for _ in range(2)] == [(), ()]


def test_the_word_about_a_checkpoint_comes_before_the_first_step():
    problem = InAField(jobs_of(0, 8))
    assert solve(problem, checkpoint="run.tps", budget=Budget(steps=5)).notes == ()
    with capture_logs() as logs:
        result = solve(anew(problem), checkpoint="run.tps", budget=Budget(steps=0))
    assert ["state in seen" in log["event"] for log in logs] == [True] and result.steps == 5


@pytest.mark.slow
@pytest.mark.parametrize("home", [InAField, tables.InTheClass])
def test_workers_get_the_optimum_and_a_word_though_only_they_write(home, monkeypatch):
    monkeypatch.delattr(tables, "DATABASE")  # the module is sent by value
    problem = home(jobs_of(3, 9), start=4)
    result = solve(problem, workers=2, select="best")
    assert (result.status, result.objective) == ("optimal", by_subsets(problem.jobs))
    assert ["workers do not share" in note for note in result.notes] == [True]


def test_all_optima_come_with_a_word_about_ties():
    assert ["optima are missing" in note for note in solve(InAField(jobs_of(0, 5)), all_optima=True).notes] == [True]
    assert not solve(Tardiness(jobs_of(0, 5)), all_optima=True).notes


@pytest.mark.slow
def test_a_table_that_an_earlier_search_filled_is_named_unless_it_was_emptied():
    problem = InAGlobal(jobs_of(0, 6))
    assert not solve(problem).notes
    assert "An earlier search in this process has written to SEEN" in solve(problem).notes[0]
    tables.SEEN.clear()
    assert not solve(problem).notes
    resetting = tables.EmptiedByTheRoot(jobs_of(0, 6))
    assert not solve(resetting).notes and not solve(resetting).notes


def test_check_does_not_warn_of_the_memo_that_it_fills():
    memo = {}

    class Remembering(Tardiness):
        def bound(self, state):
            return memo.setdefault(state, state[tables.COST])

    with capture_logs() as logs:
        assert tpstream.check(Remembering(jobs_of(0, 5)), nodes=20)
    assert memo and not logs


@dataclass(frozen=True)
class Instrumented(Tardiness):
    """All that it keeps is harmless, and is seen to be."""

    calls: list = field(default_factory=lambda: [0], compare=False)
    trace: list = field(default_factory=list, compare=False)

    @cached_property
    def dues(self):
        return [due for _, _, due in self.jobs]

    @cache  # noqa: B019
    def slack(self, job):
        return self.dues[job] - self.jobs[job][0], job

    def branch(self, state):
        self.calls[0] += 1
        self.trace.append(self.slack(len(state[tables.ORDER]) % len(self.jobs)))
        return super().branch(state)


@pytest.mark.slow
def test_counters_logs_and_cached_functions_cost_no_side_search(tiny):
    jobs = jobs_of(1, 6)
    problem = Instrumented(jobs)
    (steps, result), (plain_steps, _) = walk(problem), walk(Tardiness(jobs))
    assert steps == plain_steps and not result.notes
    assert problem.calls[0] > len(steps) + 100


@pytest.mark.slow
def test_a_rule_that_fails_on_an_adopted_node_withholds_the_proof(tiny, monkeypatch):
    monkeypatch.setattr(PlainTree, "adopt", lambda *_: 1 / 0)
    results = [solve(with_extras(InAField, True, False)(jobs_of(seed, 7), 6)) for seed in range(6)]
    failed = [result for result in results if result.notes]
    assert failed and all(result.status == "feasible" and "ZeroDivisionError" in result.notes[0] for result in failed)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind", "seed"), [("plain", InAField, 1), ("compiled", tables.Compiled, 0)])
def test_a_false_proof_that_version_0_1_saved_is_searched_again(name, kind, seed):
    shutil.copy(Path(__file__).parent / f"files/format-2-table-{name}.tps", "run.tps")
    saved, jobs = tpstream.inspect("run.tps"), jobs_of(seed, 8)
    assert saved.status == "optimal" and saved.objective > by_subsets(jobs)
    with capture_logs() as logs:
        result = solve(kind(jobs, 3), checkpoint="run.tps", accept_changed_code=True)
    assert (result.status, result.objective) == ("optimal", by_subsets(jobs))
    assert "It starts again" in logs[0]["event"]

"""The forecast runs on a clock that counts work, so that nothing here depends on the machine's speed."""

import random
from dataclasses import dataclass
from functools import cache
from math import inf, isfinite

import numpy as np
import pytest
from rich.console import Console
from support import ROOT, command, walk
from toys import Binary, CompiledBinary, Plain
from tpstream_cli.live import LiveView

import tpstream
from tpstream import Budget, Event, Log, Solution, forecast, solve
from tpstream.consumers.live_line import LiveLine
from tpstream.engine import make_engine
from tpstream.engine.plain.store import PlainStore
from tpstream.engine.rules import Rules
from tpstream.forecast.census import Census, summarised, thinned
from tpstream.forecast.estimates import SearchKind, by_bound, by_drain, seconds_left
from tpstream.search import drain
from tpstream.upgrade.restoring import forecast_from
from tpstream.values import wording

SECONDS_PER_STEP = 0.002


@dataclass(frozen=True)
class Route(tpstream.Problem):
    """A tour by its cheapest exits."""

    distances: tuple

    @classmethod
    def random(cls, seed, size):
        chance = random.Random(seed)
        places = [1000 * complex(chance.random(), chance.random()) for _ in range(size)]
        return cls(tuple(tuple(int(abs(a - b)) or 9999 for b in places) for a in places))

    def root(self):
        return (0,), 0, sum(map(min, self.distances))

    def branch(self, state):
        order, cost, exits = state
        row = self.distances[order[-1]]
        exits -= min(row)
        return [((*order, city), cost + leg, exits) for city, leg in enumerate(row) if city not in order]

    def bound(self, state):
        return state[1] + state[2]

    def solution(self, state):
        order, cost, _ = state
        return Solution(cost + self.distances[order[-1]][0], order) if len(order) == len(self.distances) else None


class MergingRoute(Route):
    def dominance(self, state):
        return (frozenset(state[0]), state[0][-1]), (state[1],)


class Watched:
    """An engine and its forecast, on a clock of steps."""

    def __init__(self, monkeypatch, problem, **rules):
        self.engine, self.forecast = make_engine(problem, Rules(**rules), 1 << 28), forecast.Forecast()
        monkeypatch.setattr(forecast, "now", lambda: self.elapsed)
        monkeypatch.setattr(forecast, "thread_time", lambda: 0)
        self.engine.start()
        self.observe()

    @property
    def elapsed(self):
        return self.engine.tally.steps * SECONDS_PER_STEP

    def observe(self, time_left=inf):
        self.forecast.observe(self.engine, time_left)
        return self.forecast.remaining

    def run(self, steps=inf):
        """Pairs of the time so far and the forecast."""
        seen = []
        while self.engine.tally.steps < steps and not self.engine.outcome():
            self.engine.advance(100, False, 1 << 27)
            seen.append((self.elapsed, self.observe()))
        return seen


@cache
def shortest(distances):
    result = solve(MergingRoute(distances), select="cyclic")
    return Solution(result.objective, result.solution)


def share_within_a_factor_of_3(seen):
    total = seen[-1][0]
    middle = [(total - elapsed, left or 0) for elapsed, left in seen if 0.05 <= elapsed / total <= 0.9]
    assert len(middle) > 30
    return sum(true / 3 <= left <= 3 * true for true, left in middle) / len(middle)


@pytest.mark.slow
@pytest.mark.parametrize("problem", [Route.random(1, 12), MergingRoute.random(2, 12)], ids=["tree", "dominance"])
@pytest.mark.parametrize("gap", [0, 0.05])
def test_it_is_within_a_factor_of_3_three_times_in_four(monkeypatch, problem, gap):
    watched = Watched(monkeypatch, problem, select="best", gap=gap)
    watched.engine.incumbents.offer(shortest(problem.distances))
    seen = watched.run()
    assert share_within_a_factor_of_3(seen) >= 0.75
    assert seen[-1][1] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "rules"),
    [
        (Binary(), {"select": "depth"}),
        (CompiledBinary(), {"select": "depth"}),
        (Route.random(1, 30), {"select": "depth"}),
        (Route.random(1, 30), {"select": "best", "cutoff": 4500}),
    ],
)
def test_a_hopeless_run_never_looks_nearly_done(monkeypatch, problem, rules):
    seen = Watched(monkeypatch, problem, **rules).run(1500)
    assert all(left is None or left > 20 * elapsed for elapsed, left in seen)
    assert seen[-1][1]


def test_without_a_solution_best_first_has_no_basis(monkeypatch):
    assert {left for _, left in Watched(monkeypatch, Route.random(1, 30), select="best").run(1000)} == {None}


def test_no_census_begins_at_the_time_limit(monkeypatch):
    watched = Watched(monkeypatch, Binary())
    watched.run(500)
    before = watched.forecast.items()[1:]
    watched.engine.advance(500, False, 1 << 27)
    watched.observe(time_left=0)
    assert watched.forecast.items()[1:] == before
    watched.observe()
    assert watched.forecast.items()[1:] != before


def test_more_workers_after_a_resume_shorten_it(monkeypatch):
    watched = Watched(monkeypatch, Binary())
    alone, items = watched.run(1000)[-1][1], watched.forecast.items()
    watched.forecast = forecast.Forecast()
    watched.forecast.workers = 4
    watched.forecast.restore(items)
    assert watched.observe() == pytest.approx(alone / 4, rel=0.3)


def census_of(seconds, steps, bounds, goal):
    bounds = np.array(bounds, float)
    return summarised(Census(seconds, steps, -inf, goal), bounds, np.full(len(bounds), 0.01), len(bounds))


def test_the_bound_of_a_dynamic_program_is_extrapolated_as_a_power():
    censuses = [Census(0.1, 1, 0), *(Census(bound**2, bound, bound, 30) for bound in range(1, 11))]
    assert by_bound(censuses, SearchKind(depth_first=False, dominance=True)) == pytest.approx(30**2 - 10**2)


def test_equal_subtrees_drain_at_their_rate():
    censuses = [census_of(10, 0, [5] * 1000, 8), census_of(20, 50_000, [5] * 900, 8)]
    assert by_drain(censuses, SearchKind(depth_first=False, dominance=False)) == pytest.approx(90)


@pytest.mark.parametrize(("unit", "closes"), [(1, True), (100, False)])
def test_better_solutions_close_only_a_gap_of_few_values(unit, closes):
    censuses = [census_of(2**n, 2**n, [0, 1] * 50, unit * (40 - 10 * n)) for n in range(4)]
    left = seconds_left(censuses, SearchKind(depth_first=False, dominance=False))
    assert left == (pytest.approx(8, rel=0.1) if closes else None)


def test_a_bound_that_stalls_far_from_the_goal_pushes_the_end_away():
    risen = [Census(1 + bound / 10, bound, bound, 20) for bound in range(10)]
    assert by_bound([*risen, Census(100, 10**6, 9, 20)], SearchKind(depth_first=False, dominance=False)) > 10_000


def test_a_range_that_a_better_solution_removes_is_no_progress():
    stack = np.full(20, 100.0)
    before = summarised(Census(1, 100, -inf), np.append(stack, 110), np.append(np.full(20, 0.025), 0.5), 21)
    after = summarised(Census(10, 1000, -inf, 105), stack, np.full(20, 0.025 - 1e-12), 20)
    assert seconds_left([before, after], SearchKind(depth_first=True, dominance=False)) > 1000


@pytest.mark.slow
def test_any_censuses_give_a_finite_forecast_or_none():
    chance, forecasts = random.Random(0), 0
    values = [-inf, -1.7e308, -1e18, -5, 0, 1e-300, 0.1, 1, 2, 3, 2**53, 2**53 + 2, 1e299, 1.7e308, inf]
    for _ in range(300):
        censuses, seconds, steps = [], 0.4, 0
        for _ in range(8):
            seconds, steps = seconds * chance.choice([1, 1.01, 2, 100]), steps + chance.choice([0, 1, 10**9])
            bounds = np.array(chance.choices(values[chance.randrange(len(values)) :], k=chance.randint(1, 9)))
            shares = np.array(chance.choices([0, 1e-300, 0.1], k=len(bounds)), float)
            known = Census(seconds, steps, -inf, chance.choice(values))
            censuses = [*thinned(censuses), summarised(known, bounds, shares, len(bounds))]
            left = seconds_left(censuses, SearchKind(chance.random() < 0.5, chance.random() < 0.5))
            assert left is None or (isfinite(left) and left > 0)
            forecasts += left is not None
    assert forecasts > 300


def test_a_week_of_censuses_stays_small():
    censuses = []
    for seconds in range(5, 7 * 86_400, 50):
        censuses = [*thinned(censuses), Census(seconds, seconds, 0)]
    assert len(censuses) < 50 and censuses[0].seconds == 5


@pytest.fixture
def eager(monkeypatch):
    """A census after every slice, and a forecast from the first."""
    for name in "_RUN_TO_CENSUS_RATIO", "_LONGEST_INTERVAL", "_LEAST_SECONDS":
        monkeypatch.setattr(forecast, name, 0)
    monkeypatch.setattr("tpstream.forecast.estimates._AMPLE_SECONDS", 0)


def events_of(problem, **keywords):
    events = []
    solve(problem, consumers=[events.append], **keywords)
    return events


@pytest.mark.slow
@pytest.mark.parametrize("problem", [Binary(), CompiledBinary()], ids=["plain", "compiled"])
def test_it_survives_a_resume_and_changes_no_step(eager, monkeypatch, problem):
    keywords = {"select": "depth", "budget": Budget(steps=3000)}
    last = events_of(problem, checkpoint="run.tps", **keywords)[-1]
    assert last.remaining > 100 * last.elapsed and last.done == last.elapsed / (last.elapsed + last.remaining)
    assert events_of(problem, checkpoint="run.tps", **keywords)[0].remaining > 100 * last.elapsed
    watched = walk(problem, **keywords)[0]
    monkeypatch.setattr(forecast.Forecast, "observe", lambda *_: None)
    assert walk(problem, **keywords)[0] == watched


@pytest.mark.slow
def test_it_works_with_workers(eager):
    last = events_of(Binary(), select="depth", workers=2, budget=Budget(steps=30_000))[-1]
    assert last.remaining > 0


def test_it_samples_the_lent_nodes_of_kernels_that_run_as_python(eager, monkeypatch):
    class Interpreted(CompiledBinary):
        jit = False

    def watched_sample(store):
        bounds, shares = sample(store)
        if store.lent:
            counts.append((len(bounds), len(shares), store.active))
            search.stop()
        return bounds, shares

    counts, sample = [], PlainStore.sample
    monkeypatch.setattr(PlainStore, "sample", watched_sample)
    drain(search := tpstream.Search(Interpreted(), select="depth", workers=2, budget=Budget(steps=300_000)))
    assert counts and all(bounds == shares == active for bounds, shares, active in counts)


def test_a_finished_search_is_done():
    first, *_, last = events_of(Plain.random(2, 12, 100))
    assert (first.remaining, first.done, last.remaining, last.done) == (None, 0, 0, 1)


def test_the_history_of_format_1_tells_when_the_bound_rose(monkeypatch):
    watched = Watched(monkeypatch, Route.random(1, 12), select="best", cutoff=4000)
    history = []
    for _ in range(20):
        watched.engine.advance(100, False, 1 << 27)
        history.append([watched.elapsed, watched.engine.tally.steps, None, watched.engine.bound(), False])
    watched.forecast = forecast.Forecast()
    watched.forecast.restore(forecast_from(history, watched.engine.incumbents, 1))
    assert watched.observe() > 0


@pytest.mark.parametrize(
    ("remaining", "words"),
    [
        (None, ""),
        (0, ""),
        (0.2, "about 1 s left"),
        (43, "about 40 s left"),
        (58, "about 1 min left"),
        (1300, "about 20 min left"),
        (3400, "about 1 h left"),
        (86_400, "about 20 h left"),
        (3e5, "days, at this rate"),
        (1e7, "months, at this rate"),
        (1e18, "years, at this rate"),
    ],
)
def test_the_words(remaining, words):
    assert wording.forecast(remaining) == words


@pytest.mark.parametrize("kind", ["progress", "finished"])
@pytest.mark.parametrize("remaining", [1300, None])
def test_each_view_says_it_if_it_is_known(capsys, kind, remaining):
    event = Event(event=kind, remaining=remaining, memory_limit=1)
    view = LiveView(None, lambda: None)
    view._recent.append(event)
    for show in LiveLine(None), Log(json=True), lambda event: Console(stderr=True).print(view._table(event)):
        show(event)
        said = capsys.readouterr().err
        assert said and ("about 20 min left" in said) == ("forecast" in said.lower() or "left" in said) == bool(
            remaining
        )


@pytest.mark.slow
def test_the_stop_message_and_inspect_say_it():
    words = ROOT / "tests/toys.py:Binary", 60, 0.001, "--select", "depth", "--checkpoint", "run.tps"
    stopped = command("solve", *words, "--steps", 2000, "--quiet").stdout
    (line,) = (line for line in stopped.splitlines() if line.startswith("Forecast: "))
    assert line in command("inspect", "run.tps").stdout

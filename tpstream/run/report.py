"""What a run knows, as results, events and a history to plot."""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from math import inf, isclose
from time import monotonic
from typing import Any

from ..engine.control import Engine
from ..engine.incumbents import NEAR_TIES
from ..events import Event, EventKind, Result, Status, with_origin
from ..family import Family
from ..forecast import Forecast
from ..problem import BaseProblem, Value
from ..system.clock import COMPILING, now
from ..system.log import logger
from ..system.memory import Memory

PROGRESS_INTERVAL = 0.5
_RUN_TO_SURVEY_RATIO = 50  # a bound needs a pass over the active set; an older one is still valid
_SURVEY_MARGIN, _FEW_NODES = 1.3, 10_000
#: Past the first number of rows, the history is thinned to so many spans of time, but for its earliest rows.
_MOST_HISTORY, _SPANS, _EARLY_ROWS = 2000, 500, 100


class Report:
    def __init__(self, memory: Memory, problem: BaseProblem) -> None:
        self.result = Result()
        self.forecast = Forecast()
        self.events: deque[Event] = deque()
        self.history: list[list[Any]] = []
        self.resumed = False
        self._memory = memory
        self._sense = problem.sense
        self._began = now()
        self.row_maker = problem.row_maker() if isinstance(problem, Family) else None
        self.identity: dict[str, Any] | None = None
        self._reading = problem.reading if isinstance(problem, Family) else None
        self._bound: Value = -inf
        self._next_survey = self._seconds_per_node = 0.0
        self._surveyed: object = None
        #: By the wall clock, which goes on while kernels are compiled.
        self.next_progress = monotonic() + PROGRESS_INTERVAL
        #: Events during long steps put off `next_progress`, but can only repeat the last result.
        self._next_refresh = self.next_progress

    def resume_from(self, result: Result) -> None:
        self.result = result
        self.resumed = True
        self._began -= result.elapsed

    def refresh(self, engine: Engine, exact: bool) -> None:
        """Bring `result` up to date. Unless `exact`, the bound may be an older one, and the optima are not listed."""
        if exact or now() >= self._next_survey:
            self._survey(engine)
        incumbents, best = engine.incumbents, engine.best
        lists_all = exact and engine.rules.all_optima
        if NEAR_TIES in incumbents.notes and NEAR_TIES not in self.result.notes:
            logger().warning(NEAR_TIES)
        self.result = replace(
            self.result,
            **self._values(engine, incumbents.cost),
            status=_status(engine),
            steps=int(engine.tally.steps),
            active=engine.active,
            elapsed=now() - self._began,
            solution=best.x if best else None,
            notes=tuple(text for text, bound in incumbents.notes.items() if bound is None or incumbents.wants(bound)),
            solutions=[solution.x for solution in incumbents.optima.values()] if lists_all else None,
        )

    def _survey(self, engine: Engine) -> None:
        """Find the bound, unless nothing has happened since the last time."""
        state = id(engine), engine.all_steps, engine.active, engine.incumbents.cost, engine.incumbents.proved
        if state != self._surveyed:
            began = now()
            self._bound = engine.bound()
            self._surveyed = state
            seconds = now() - began
            self._next_survey = now() + _RUN_TO_SURVEY_RATIO * seconds
            self._seconds_per_node = seconds / max(engine.active, _FEW_NODES)

    def survey_seconds(self, engine: Engine) -> float:
        """What the final bound should take."""
        return _SURVEY_MARGIN * self._seconds_per_node * engine.active

    def _values(self, engine: Engine, cost: Value) -> dict[str, Any]:
        bound, shown = min(self._bound, cost), engine.incumbents.shown
        return {"objective": shown(cost), "bound": shown(bound), "gap": _gap(cost, bound)}

    def event(self, kind: EventKind, **changes: Any) -> Event:
        """Safe from any thread: it reads the last result, not the engine."""
        known: dict[str, Any] = vars(self.result) | {"elapsed": now() - self._began}
        if kind != "finished":
            known |= {"solution": None, "solutions": None}
        if kind == "progress":
            self.next_progress = monotonic() + PROGRESS_INTERVAL
        known |= {"memory": self._memory.resident(), "memory_limit": self._memory.limit}
        known["compiling"] = COMPILING.done if COMPILING.under_way else None
        known["reading"] = self._reading if kind == "started" else None
        known |= changes
        known["remaining"] = remaining = self.forecast.remaining
        if remaining is not None:
            known["done"] = known["elapsed"] / (known["elapsed"] + remaining) if remaining else 1.0
        event = Event(**known, event=kind, sense=self._sense, resumed=self.resumed)
        return with_origin(event, self.row_maker, self.identity)

    def announce(self, kind: EventKind, **changes: Any) -> None:
        event = self.event(kind, **changes)
        self.events.append(event)
        self.record(event, kind == "started" and self.resumed)

    def record(self, result: Result, resumed: bool = False) -> None:
        self.history.append([result.elapsed, result.steps, result.objective, result.bound, resumed])
        if len(self.history) > _MOST_HISTORY:
            self._thin()

    def _thin(self) -> None:
        """Keep the first row in each of a few hundred spans of time, and the resumes and early rows too."""
        last_elapsed, *_ = self.history[-1]
        span = last_elapsed / _SPANS or 1.0
        kept: dict[object, list[Any]] = {}
        for place, row in enumerate(self.history):
            elapsed, *_, resumed = row
            group = place if place < _EARLY_ROWS else (elapsed // span, resumed)
            kept.setdefault(group, row)
        self.history = list(kept.values())

    def catch_up(self, engine: Engine) -> None:
        """Announce the incumbents found since the last call, and progress if that is due."""
        progress_is_due = monotonic() >= self.next_progress
        is_stale = monotonic() >= self._next_refresh
        if progress_is_due or is_stale or engine.improvements:
            self.refresh(engine, exact=False)
        for solution, steps, active in engine.improvements:
            values = self._values(engine, engine.incumbents.sign * solution.value)
            self.announce("incumbent", **values, status="feasible", solution=solution.x, steps=steps, active=active)
        engine.improvements.clear()
        if progress_is_due:
            self.announce("progress")
        elif is_stale:
            self.record(self.result)
        if progress_is_due or is_stale:
            self._next_refresh = monotonic() + PROGRESS_INTERVAL


def _gap(cost: Value, bound: Value) -> float | None:
    """Relative to the cost. None without a solution or a bound, and for an open gap at a cost of 0."""
    if not -inf < bound <= cost < inf:
        return None
    if cost == 0:
        return 0.0 if bound == cost else None
    return float((Fraction(cost) - Fraction(bound)) / abs(Fraction(cost)))


def _status(engine: Engine) -> Status:
    incumbents = engine.incumbents
    if incumbents.cost == -inf:
        return "unbounded"
    # A guarantee that no solution met was false, and may have eliminated the optimum.
    reached = min(incumbents.cost, incumbents.cutoff)
    unmet = incumbents.guarantee < reached and not isclose(incumbents.guarantee, reached)
    if engine.active or unmet or incumbents.undecided():
        return "feasible" if engine.best else "unknown"
    return "optimal" if engine.best else "infeasible"

"""A job shop, from the textbook's to one with alternative machines, dates, setups and downtime."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...family import Answer
from ...reading.numbers import EXACT_LIMIT, unscaled
from ..shops.layouts import MOST_JOBS, MOST_MACHINES

MOST_OPERATIONS = 50_000
MOST_ALTERNATIVES = 200_000
MOST_ON_A_MACHINE = 2_000
#: How often recurring downtime may interrupt the work in all.
_MOST_PAUSES = 10_000_000
OBJECTIVES = ("makespan", "tardiness", "lateness", "late-jobs", "flow-time")
#: In place of a due date or a deadline.
NEVER = 2**60
#: In `changeovers`, in place of a machine: every machine.
ANY_MACHINE = -1
#: In `changeovers`, in place of the family before: the operation is its machine's first.
FIRST = -1
_DATES = ("releases", "dues", "deadlines")
Item = TypeVar("Item")
Numbers = NDArray[np.int64]


def _empty() -> Numbers:
    return np.zeros(0, np.int64)


def _no_rows() -> Numbers:
    return np.zeros((0, 4), np.int64)


@dataclass(frozen=True, eq=False)
class JobShop:
    """Operations are numbered job by job, in the order of each job's route, and alternatives operation by operation.

    An alternative is an operation on one of its machines. Times are multiplied by `time_scale`.
    """

    #: By job: how many operations it has.
    lengths: Numbers
    #: By alternative.
    machines: Numbers
    times: Numbers
    #: What the file calls each machine.
    machine_names: tuple[str, ...]
    #: Empty unless the file names its jobs.
    job_names: tuple[str, ...] = ()
    #: What the objective is multiplied by.
    scale: int = 1

    # A classic job shop needs none of the rest. An empty array stands for the default.
    objective: str = "makespan"
    time_scale: int = 0
    #: By operation: how many alternatives it has, and what the file calls its step.
    choices: Numbers = field(default_factory=_empty)
    step_names: tuple[str, ...] = ()
    #: By alternative.
    setups: Numbers = field(default_factory=_empty)
    families: Numbers = field(default_factory=_empty)
    #: Rows of machine, family before, family after and time. One for a machine overrides one for ANY_MACHINE.
    changeovers: Numbers = field(default_factory=_no_rows)
    #: Rows of machine, start, end, and the period after which it comes again, or 0.
    downtime: Numbers = field(default_factory=_no_rows)
    pause: bool = False
    #: By job.
    releases: Numbers = field(default_factory=_empty)
    dues: Numbers = field(default_factory=_empty)
    deadlines: Numbers = field(default_factory=_empty)
    weights: Numbers = field(default_factory=_empty)
    #: For people: the date of time 0 if there is one, the seconds in a unit or 0, and whether spans read as 1:30.
    origin: str = ""
    unit: int = 0
    clock: bool = False

    def __post_init__(self) -> None:
        _require(all(map(_are_amounts, (self.lengths, self.machines, self.times))), "numbers are out of range")
        _require(self.lengths.sum() <= len(self.times) == len(self.machines), "jobs do not match its operations")
        object.__setattr__(self, "time_scale", self.time_scale or self.scale)
        self._complete_arrays()
        choices_match = self.choices.all() and self.choices.sum() == len(self.times)
        _require(choices_match, "jobs do not match its operations")
        self._check_names()
        self._check_limits()
        _require((self.releases != NEVER).all(), "releases are out of range")
        self._check_rules(self.changeovers, least_machine=ANY_MACHINE)
        self._check_rules(self.downtime, least_machine=0)
        self._check_downtime()
        self._check_jobs()
        self._check_objective_and_units()

    def _complete_arrays(self) -> None:
        """Fill each optional array that is empty with its default, and check it."""
        jobs = len(self.lengths)
        operations = int(self.lengths.sum())
        alternatives = len(self.times)
        for name, size, default in (
            ("choices", operations, 1),
            ("setups", alternatives, 0),
            ("families", alternatives, 0),
            ("releases", jobs, 0),
            ("dues", jobs, NEVER),
            ("deadlines", jobs, NEVER),
            ("weights", jobs, 1),
        ):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(size, default, np.int64))
            array = getattr(self, name)
            sound = _are_times(array[array != NEVER]) if name in _DATES else _are_amounts(array)
            _require(sound and array.shape == (size,), f"{name} are out of range")

    def _check_names(self) -> None:
        jobs_match = len(self.job_names) in (0, len(self.lengths))
        steps_match = len(self.step_names) in (0, len(self.choices))
        machines_match = (self.machines < len(self.machine_names)).all()
        _require(jobs_match and steps_match and machines_match, "names do not match its operations")

    def _check_limits(self) -> None:
        for size, most, what in (
            (len(self.lengths), MOST_JOBS, "jobs"),
            (len(self.machine_names), MOST_MACHINES, "machines"),
            (len(self.choices), MOST_OPERATIONS, "operations"),
            (len(self.times), MOST_ALTERNATIVES, "alternatives"),
            (np.bincount(self.machines).max(initial=0), MOST_ON_A_MACHINE, "operations on one machine"),
        ):
            if size > most:
                raise ValueError(f"it has {size} {what}, past a job shop's limit of {most}")

    def _check_rules(self, rows: Numbers, least_machine: int) -> None:
        """Rows of `changeovers` and of `downtime` both begin with a machine and end with a length of time."""
        _require(_are_times(rows) and rows.shape[1:] == (4,), "rules are bad")
        machines, _, _, durations = rows.T
        machines_exist = (machines >= least_machine).all() and (machines < len(self.machine_names)).all()
        _require(machines_exist and (durations >= 0).all(), "rules are bad")

    def _check_downtime(self) -> None:
        _, starts, ends, periods = self.downtime.T
        leaves_time_to_work = (periods == 0) | (ends - starts < periods)
        _require((starts < ends).all() and leaves_time_to_work.all(), "downtime is out of range")
        if self.pause:
            shortest_period = periods.min(where=periods > 0, initial=NEVER)
            pauses = int(self.times.sum()) // shortest_period
            _require(pauses <= _MOST_PAUSES, "downtime comes too often for its durations; check the units")

    def _check_jobs(self) -> None:
        pairs = self.operation_of * len(self.machine_names) + self.machines  # of an operation and a machine
        _require(len(np.unique(pairs)) == len(pairs), "operation lists a machine twice")
        has_date = (self.releases != 0) | (self.dues != NEVER) | (self.deadlines != NEVER)
        _require(self.lengths[has_date].all(), "job has dates but no operation")

    def _check_objective_and_units(self) -> None:
        _require(self.objective in OBJECTIVES and min(self.scale, self.time_scale) >= 1, "objective is not known")
        if self.objective == "lateness":
            _require((self.dues != NEVER).any(), "lateness needs a due date")
        if self.unit <= 0:
            needs_unit = self.clock or (self.origin and datetime.fromisoformat(self.origin))
            _require(not needs_unit, "unit is 0")

    @cached_property
    def is_classic(self) -> bool:
        """Whether it is the textbook's job shop, with no rule or objective beyond that."""
        has_alternatives = len(self.choices) < len(self.times)
        has_dates = (self.releases > 0).any() or (self.deadlines != NEVER).any()
        has_setups = self.setups.any() or len(self.changeovers) > 0
        has_downtime = len(self.downtime) > 0
        return self.objective == "makespan" and not (has_alternatives or has_dates or has_setups or has_downtime)

    @cached_property
    def firsts(self) -> Numbers:
        """Each job's first operation, and then the number of operations."""
        return np.concatenate([[0], self.lengths.cumsum()])

    @cached_property
    def first_alternatives(self) -> Numbers:
        """Each operation's first alternative, and then the number of alternatives."""
        return np.concatenate([[0], self.choices.cumsum()])

    @cached_property
    def job_of(self) -> Numbers:
        """By operation."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def operation_of(self) -> Numbers:
        """By alternative."""
        return np.repeat(np.arange(len(self.choices)), self.choices)

    def job_name(self, job: int) -> str:
        return self.job_names[job] if self.job_names else str(job)

    def operation_name(self, operation: int) -> str:
        job = self.job_of[operation]
        step = f"step {self.step_names[operation]}" if self.step_names else f"operation {operation - self.firsts[job]}"
        return f"{step} of job {self.job_name(job)}"

    def by_job(self, items: Sequence[Item]) -> list[Sequence[Item]]:
        """One item for each operation, split into a list for each job."""
        return [items[first:end] for first, end in pairwise(self.firsts.tolist())]

    def answer(self, starts: Sequence[int], alternatives: Sequence[int] | None = None) -> Answer:
        """The solution with these scaled start times, in the file's units and with its names."""
        machines = self.machines if alternatives is None else self.machines[list(alternatives)]
        names: Sequence[str | int] = self.machine_names
        if not self.job_names:  # only a spreadsheet has names; the other layouts number their machines
            names = [int(name) if name.isdecimal() else name for name in self.machine_names]
        assigned = [names[machine] for machine in machines.tolist()]
        times = [unscaled(start, self.time_scale) for start in starts]
        answer: Answer = {"starts": self.by_job(times), "assigned": self.by_job(assigned)}
        if self.job_names:
            answer["names"] = {"jobs": list(self.job_names), "machines": self.by_job(assigned)}
        return answer


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(f"a job shop's {fault}")


def _are_amounts(array: Numbers) -> bool:
    """Whether it is a list of whole numbers, none of them negative, that add up exactly."""
    sound = array.dtype == np.int64 and array.ndim == 1 and (array >= 0).all()
    return bool(sound and array.sum(dtype=float) < EXACT_LIMIT)


def _are_times(array: Numbers) -> bool:
    return bool(array.dtype == np.int64 and ((array > -EXACT_LIMIT) & (array < EXACT_LIMIT)).all())

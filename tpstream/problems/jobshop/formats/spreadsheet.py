"""A plan as a table with a row for each operation, or for each machine that could do it."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ....errors import InputError
from ....reading.headings import Part, heading
from ....reading.numbers import Exact
from ....reading.row import Row
from ....reading.spelling import require_one_spelling
from ....reading.table import Table
from ...shops import tables
from .machines import machines_in, split_machines
from .plan import DATED, WEIGHTED, Alternative, Job, Plan, objective_of
from .times import Times

_RELEASE = Part(
    "release",
    "release releasedate releasetime ready readydate readytime earlieststart",
    required=False,
    also="released arrival arrivaltime arrivaldate available availablefrom notbefore earliest earlieststartdate",
)
_DUE = Part("due", "due duedate duetime dueby", required=False, also="deliverydate promised promiseddate liefertermin")
_DEADLINE = Part("deadline", "deadline harddeadline", required=False, also="deadlinedate latestend latestfinish")
_WEIGHT = Part("weight", "weight jobweight", required=False, also="penalty tardinessweight priorityweight importance")
_FAMILY = Part("family", "family setupfamily productfamily", required=False, also="jobfamily partfamily setupgroup")
_SETUP = Part("setup", "setup setuptime setupduration", required=False, also="preparation preptime rüstzeit")
_MASS = re.compile(r"(?i)[\W_](kgs?|g|lbs?|t|tonnes)\b")
PARTS = (*tables.OPERATIONS, _RELEASE, _DUE, _DEADLINE, _WEIGHT, _FAMILY, _SETUP)


def read_plan(table: Table) -> Plan:
    tables.require_rows(table)
    times, job_names = Times(table.source), tables.take_jobs(table)
    require_one_spelling(table, job_names)
    machine_names, by_row = _take_alternatives(table, times, job_names)
    steps, labels = _take_steps(table, job_names, by_row)
    operations: dict[tuple[str, Exact], list[Alternative]] = {}
    for row, key, alternatives in zip(table.rows, zip(job_names, steps, strict=True), by_row, strict=True):
        listed = operations.setdefault(key, [])
        if twice := {one.machine for one in listed} & {one.machine for one in alternatives}:
            cause = f"the job {key[0]!r} has two rows for step {labels[key]} on {machine_names[min(twice)]!r}"
            raise table.source.error(row.line, f"{cause}; to do them in the order of the file, give --columns step=")
        listed += alternatives
    jobs = {name: Job() for name in job_names}
    places = {name: place for place, name in enumerate(jobs)}
    in_order = sorted(operations, key=lambda key: (places[key[0]], key[1]))
    for key in in_order:
        jobs[key[0]].operations.append(operations[key])
    _take_dates(table, times, job_names, jobs)
    step_names = tuple(labels[key] for key in in_order) if labels else ()
    return Plan(times, list(jobs.values()), machine_names, tuple(jobs), step_names)


def _take_alternatives(
    table: Table, times: Times, jobs: Sequence[str]
) -> tuple[tuple[str, ...], list[list[Alternative]]]:
    """The machines' names, and each row's alternatives."""
    column, durations, setup = table.need(tables.MACHINE), tables.duration_columns(table), table.take(_SETUP)
    rows = dict(zip(table.names(column, "machine", unique=False), table.rows, strict=True))
    known = {name for cell in rows for name in split_machines(cell)}
    listed = {cell: machines_in(table, row, column, known) for cell, row in rows.items()}
    named = [(name, row) for row in table.rows for name in listed[row.cell(column)]]
    require_one_spelling(table, *zip(*named, strict=True))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(name for name, _ in named))}
    times.take_unit(table, durations)
    by_row = []
    for row, family in zip(table.rows, _take_families(table, jobs), strict=True):
        machines, cell = listed[row.cell(column)], row.cell(durations[0])
        if len(machines) > 1 and table.delimiter == "," and "," in cell:
            raise table.source.error(row.line, f"listed machines share one duration, not {cell!r}; give each a row")
        time = sum(times.span(table, row, part, "a duration") for part in durations)
        before = times.span(table, row, setup, "a setup time") if setup is not None and row.cell(setup) else 0
        by_row.append([Alternative(numbers[name], time, before, family) for name in machines])
    return tuple(numbers), by_row


def _take_families(table: Table, jobs: Sequence[str]) -> Sequence[str | None]:
    """By row. A blank stands for its job's family, if the job names only one."""
    if "setups" not in table.source.options:
        _leave(table, _FAMILY, "families matter only with --setups")
    elif (column := table.take(_FAMILY)) is not None:
        cells, named = table.cells(column), {job: set[str]() for job in jobs}
        require_one_spelling(table, cells)
        for job, cell in zip(jobs, cells, strict=True):
            named[job] |= {cell} - {""}
        return [
            cell or (min(named[job]) if len(named[job]) == 1 else "") for job, cell in zip(jobs, cells, strict=True)
        ]
    return [None] * len(jobs)


def _take_steps(
    table: Table, jobs: Sequence[str], by_row: list[list[Alternative]]
) -> tuple[list[Exact], dict[tuple[str, Exact], str]]:
    """Each row's place in its job, and what the file calls each job's places."""
    steps: list[Exact] = list(range(len(jobs)))
    if (column := tables.step_column(table, jobs)) is not None:
        steps = tables.step_numbers(table, column)
    elif table.chosen(tables.STEP) is None:
        for named in table.fitting(tables.STEP)[:1]:
            by_name = _named_steps(table, named, jobs, by_row)
            if by_name != steps and tables.STEP.fits_exactly(table.header.cell(named)):
                steps, column = by_name, table.use("step", named)
    if column is None:
        return steps, {}
    return steps, dict(zip(zip(jobs, steps, strict=True), table.cells(column), strict=True))


def _named_steps(table: Table, column: int, jobs: Sequence[str], by_row: list[list[Alternative]]) -> list[Exact]:
    """Steps such as `cut` come in the order of the file. A name may come again for another operation of its job.

    That is so if it is on the same machine, or if it is the name of an `operation` and others have come between.
    """
    steps: list[Exact] = []
    latest: dict[tuple[str, str], tuple[int, set[int]]] = {}
    last_of_job, apart = dict[str, int](), heading(table.header.cell(column)) == "step"
    for place, key in enumerate(zip(jobs, table.cells(column), strict=True)):
        machines = {one.machine for one in by_row[place]}
        step, taken = latest.get(key, (place, set()))
        if not key[1] or taken & machines or not (apart or last_of_job.get(key[0]) == step):
            step, taken = place, set()
        latest[key], last_of_job[key[0]] = (step, taken | machines), step
        steps.append(step)
    return steps


def _columns_for(table: Table, part: Part) -> list[int]:
    chosen = table.chosen(part)
    return table.fitting(part) if chosen is None else chosen


def _leave(table: Table, part: Part, reason: str) -> None:
    for column in _columns_for(table, part):
        table.leave(column, reason)


def _take_dates(table: Table, times: Times, names: Sequence[str], jobs: dict[str, Job]) -> None:
    source, objective = table.source, objective_of(table.source)

    def take(part: Part, read: Callable[[Row, int], Any]) -> None:
        if (column := table.take(part, lambda column: not _MASS.search(table.header.cell(column)))) is not None:
            if part is _RELEASE:
                times.take_origin(table, column)
            for name, value in _by_job(table, column, names, read).items():
                setattr(jobs[name], part.name, value)

    take(_RELEASE, partial(times.moment, table, what="a release time"))
    take(_DEADLINE, partial(times.moment, table, what="a deadline", ends=True))
    due = partial(times.moment, table, what="a due date", ends=True)
    if objective in DATED:
        take(_DUE, due)
    elif _columns_for(table, _DUE):
        cure = f"to meet them, give --objective {', '.join(DATED[:-1])} or {DATED[-1]}"
        source.warn(None, f"the objective {objective} ignores the due dates; {cure}")
        with suppress(InputError):  # they are only shown, if they can be read
            take(_DUE, due)
    if objective in WEIGHTED:
        take(_WEIGHT, lambda row, column: table.number(row, column, "a weight"))
    else:
        _leave(table, _WEIGHT, f"the objective {objective} has no weights")


def _by_job(table: Table, column: int, names: Sequence[str], read: Callable[[Row, int], Any]) -> dict[str, Any]:
    """A job may give its value on any of its rows."""
    first_rows: dict[str, Row] = {}
    for name, row in zip(names, table.rows, strict=True):
        first = first_rows.setdefault(name, row) if row.cell(column) else row
        if first.cell(column) != row.cell(column) and read(first, column) != read(row, column):
            values = f"both {first.cell(column)[:40]!r} and {row.cell(column)[:40]!r}"
            raise table.source.error(row.line, f"the job {name!r} has {values} in {table.called(column)}; give it one")
    return {name: read(row, column) for name, row in first_rows.items()}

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
    times = Times(table.source)
    job_names = tables.take_jobs(table)
    require_one_spelling(table, job_names)
    machine_names, alternatives_by_row = _take_alternatives(table, times, job_names)
    steps, step_labels = _take_steps(table, job_names, alternatives_by_row)

    # Rows of the same job and step are the alternatives of one operation.
    operations: dict[tuple[str, Exact], list[Alternative]] = {}
    for row, job, step, alternatives in zip(table.rows, job_names, steps, alternatives_by_row, strict=True):
        operation = operations.setdefault((job, step), [])
        if repeated := _machines_of(operation) & _machines_of(alternatives):
            machine = machine_names[min(repeated)]
            cause = f"the job {job!r} has two rows for step {step_labels[job, step]} on {machine!r}"
            raise table.source.error(row.line, f"{cause}; to do them in the order of the file, give --columns step=")
        operation += alternatives

    jobs = {name: Job() for name in job_names}
    job_places = {name: place for place, name in enumerate(jobs)}
    in_order = sorted(operations, key=lambda key: (job_places[key[0]], key[1]))
    for job, step in in_order:
        jobs[job].operations.append(operations[job, step])
    _take_dates_and_weights(table, times, job_names, jobs)
    step_names = tuple(step_labels[key] for key in in_order) if step_labels else ()
    return Plan(times, list(jobs.values()), machine_names, tuple(jobs), step_names)


def _machines_of(alternatives: list[Alternative]) -> set[int]:
    return {alternative.machine for alternative in alternatives}


def _take_alternatives(
    table: Table, times: Times, jobs: Sequence[str]
) -> tuple[tuple[str, ...], list[list[Alternative]]]:
    """Return the machines' names, and each row's alternatives."""
    machine_column = table.need(tables.MACHINE)
    duration_columns = tables.duration_columns(table)
    setup_column = table.take(_SETUP)
    machines_by_cell, numbers = _read_machines(table, machine_column)
    times.take_unit(table, duration_columns)
    alternatives_by_row = []
    for row, family in zip(table.rows, _take_families(table, jobs), strict=True):
        machines = machines_by_cell[row.cell(machine_column)]
        cell = row.cell(duration_columns[0])
        if len(machines) > 1 and table.delimiter == "," and "," in cell:
            raise table.source.error(row.line, f"listed machines share one duration, not {cell!r}; give each a row")
        time = sum(times.span(table, row, column, "a duration") for column in duration_columns)
        setup: Exact = 0
        if setup_column is not None and row.cell(setup_column):
            setup = times.span(table, row, setup_column, "a setup time")
        alternatives_by_row.append([Alternative(numbers[name], time, setup, family) for name in machines])
    return tuple(numbers), alternatives_by_row


def _read_machines(table: Table, column: int) -> tuple[dict[str, list[str]], dict[str, int]]:
    """Return the machines that each distinct cell lists, and each machine's number in order of appearance."""
    row_by_cell = dict(zip(table.names(column, "machine", unique=False), table.rows, strict=True))
    known = {name for cell in row_by_cell for name in split_machines(cell)}
    machines_by_cell = {cell: machines_in(table, row, column, known) for cell, row in row_by_cell.items()}
    mentions = [(name, row) for row in table.rows for name in machines_by_cell[row.cell(column)]]
    names, rows = zip(*mentions, strict=True)
    require_one_spelling(table, names, rows)
    return machines_by_cell, {name: number for number, name in enumerate(dict.fromkeys(names))}


def _take_families(table: Table, jobs: Sequence[str]) -> Sequence[str | None]:
    """Return each row's setup family. A blank stands for its job's family, if the job names only one."""
    if "setups" not in table.source.options:
        _leave(table, _FAMILY, "families matter only with --setups")
        return [None] * len(jobs)
    column = table.take(_FAMILY)
    if column is None:
        return [None] * len(jobs)
    cells = table.cells(column)
    require_one_spelling(table, cells)
    families_by_job: dict[str, set[str]] = {}
    for job, cell in zip(jobs, cells, strict=True):
        if cell:
            families_by_job.setdefault(job, set()).add(cell)
    sole_family = {job: families.pop() for job, families in families_by_job.items() if len(families) == 1}
    return [cell or sole_family.get(job, "") for job, cell in zip(jobs, cells, strict=True)]


def _take_steps(
    table: Table, jobs: Sequence[str], alternatives_by_row: list[list[Alternative]]
) -> tuple[list[Exact], dict[tuple[str, Exact], str]]:
    """Return each row's step number, and what the file calls each job's steps if it has a column for them."""
    column = tables.step_column(table, jobs)
    steps = tables.step_numbers(table, column)
    if column is None and table.chosen(tables.STEP) is None:
        # A column of names, such as "cut", is used only if it joins some rows into one operation.
        fitting = table.fitting(tables.STEP)
        if fitting and tables.STEP.fits_exactly(table.header.cell(fitting[0])):
            by_name = _number_named_steps(table, fitting[0], jobs, alternatives_by_row)
            if by_name != steps:
                steps = by_name
                column = table.use("step", fitting[0])
    if column is None:
        return steps, {}
    return steps, {(job, step): row.cell(column) for job, step, row in zip(jobs, steps, table.rows, strict=True)}


def _number_named_steps(
    table: Table, column: int, jobs: Sequence[str], alternatives_by_row: list[list[Alternative]]
) -> list[Exact]:
    """Number steps such as `cut` in the order of the file. Rows of one job and name share a number.

    But a name may come again for another operation of its job. That is so if it is on the same machine, or if the
    heading is not `step` and other operations have come between.
    """
    may_stand_apart = heading(table.header.cell(column)) == "step"
    steps: list[Exact] = []
    # By job and name: the latest step of that name, and its machines so far.
    latest: dict[tuple[str, str], tuple[int, set[int]]] = {}
    last_step_of_job: dict[str, int] = {}
    for place, (job, name) in enumerate(zip(jobs, table.cells(column), strict=True)):
        machines = _machines_of(alternatives_by_row[place])
        step, earlier_machines = latest.get((job, name), (place, set()))
        is_within_reach = may_stand_apart or last_step_of_job.get(job) == step
        if name and is_within_reach and machines.isdisjoint(earlier_machines):
            machines |= earlier_machines
        else:
            step = place
        latest[job, name] = step, machines
        last_step_of_job[job] = step
        steps.append(step)
    return steps


def _columns_for(table: Table, part: Part) -> list[int]:
    chosen = table.chosen(part)
    return table.fitting(part) if chosen is None else chosen


def _leave(table: Table, part: Part, reason: str) -> None:
    for column in _columns_for(table, part):
        table.leave(column, reason)


def _take_dates_and_weights(table: Table, times: Times, job_names: Sequence[str], jobs: dict[str, Job]) -> None:
    """Give the jobs their releases, deadlines, due dates and weights, as far as the table has them."""
    source = table.source
    objective = objective_of(source)

    def is_no_mass(column: int) -> bool:
        return not _MASS.search(table.header.cell(column))

    def take(part: Part, read: Callable[[Row, int], Any]) -> None:
        """Read the part's column into the jobs' field of the same name."""
        column = table.take(part, is_no_mass)
        if column is None:
            return
        if part is _RELEASE:
            times.take_origin(table, column)
        for name, value in _values_by_job(table, column, job_names, read).items():
            setattr(jobs[name], part.name, value)

    take(_RELEASE, partial(times.moment, table, what="a release time"))
    take(_DEADLINE, partial(times.moment, table, what="a deadline", ends=True))
    read_due = partial(times.moment, table, what="a due date", ends=True)
    if objective in DATED:
        take(_DUE, read_due)
    elif _columns_for(table, _DUE):
        cure = f"to meet them, give --objective {', '.join(DATED[:-1])} or {DATED[-1]}"
        source.warn(None, f"the objective {objective} ignores the due dates; {cure}")
        with suppress(InputError):  # they are only shown, if they can be read
            take(_DUE, read_due)
    if objective in WEIGHTED:
        take(_WEIGHT, partial(table.number, what="a weight"))
    else:
        _leave(table, _WEIGHT, f"the objective {objective} has no weights")


def _values_by_job(
    table: Table, column: int, job_names: Sequence[str], read: Callable[[Row, int], Any]
) -> dict[str, Any]:
    """Return each job's value in a column. A job may give it on any of its rows, but they must agree."""
    first_rows: dict[str, Row] = {}
    for name, row in zip(job_names, table.rows, strict=True):
        cell = row.cell(column)
        if not cell:
            continue
        first = first_rows.setdefault(name, row)
        if first.cell(column) != cell and read(first, column) != read(row, column):
            values = f"both {first.cell(column)[:40]!r} and {cell[:40]!r}"
            raise table.source.error(row.line, f"the job {name!r} has {values} in {table.called(column)}; give it one")
    return {name: read(row, column) for name, row in first_rows.items()}

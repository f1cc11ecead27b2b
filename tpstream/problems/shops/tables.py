"""A shop as a spreadsheet of operations: `job, machine, duration`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...reading.cells import is_measure
from ...reading.headings import Part
from ...reading.numbers import Exact, is_number
from ...reading.row import Row
from ...reading.rows import Grid
from ...reading.spelling import require_one_spelling
from ...reading.table import Table
from ...reading.units import SECONDS, clock_minutes, seconds_in, unit_name
from .layouts import MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS, Route, Shop

JOB = Part(
    "job",
    "job jobname jobid jobno jobnumber workorder order orderid product part name",
    also="productionorder manufacturingorder salesorder wo mo po jobcode productcode partcode lot batch item sku "
    "article project ticket patient piece workpiece auftrag artikel task",
)
MACHINE = Part(
    "machine",
    "machine machinename machineid resource workcenter workcentre workstation station",
    also="machinecode equipment workplace wc mach maschine",
)
DURATION = Part(
    "duration",
    "duration processingtime proctime time runtime length minutes hours seconds",
    also="processtime operationtime optime tasktime machinetime machiningtime worktime timerequired processing run "
    "dur pt mins min hrs days dauer",
)
STEP = Part(
    "step",
    "step sequence seq operation op operationno position",
    required=False,
    also="operationsequence operationseq opseq operationindex operationorder steporder routingstep oper pos task "
    "taskindex stage order",
)
OPERATIONS = (JOB, MACHINE, DURATION, STEP)
_STEP_NUMBER = re.compile(r"(?i)(?:op(?:eration)?|o|step|s|task|t)[ _.-]?(\d{1,9})")


class NamedShop(NamedTuple):
    shop: Shop
    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()


def read_operations(table: Table) -> NamedShop:
    """Read a shop from its table. A column of steps orders each job's rows; with none, the file's order holds."""
    source = table.source
    require_rows(table)
    job_names = take_jobs(table)
    machine_names = table.names(table.need(MACHINE), "machine", unique=False)
    machines = {name: number for number, name in enumerate(dict.fromkeys(machine_names))}
    routes = {name: Route(row.line, [], []) for name, row in zip(job_names, table.rows, strict=True)}
    if len(routes) > MOST_JOBS or len(machines) > MOST_MACHINES or len(table.rows) > MOST_OPERATIONS:
        raise source.error(
            None, f"it is past the limits of {MOST_JOBS} jobs, {MOST_MACHINES} machines and {MOST_OPERATIONS} rows"
        )
    require_one_spelling(table, job_names)
    require_one_spelling(table, machine_names)
    times_by_column = read_times(table, duration_columns(table), "a duration")
    durations = [sum(parts) for parts in zip(*times_by_column, strict=True)]
    steps = step_numbers(table, step_column(table, job_names))
    _require_distinct_steps(table, job_names, steps)
    for place in sorted(range(len(steps)), key=steps.__getitem__):
        route = routes[job_names[place]]
        route.machines.append(machines[machine_names[place]])
        route.times.append(durations[place])
    return NamedShop(Shop(len(machines), list(routes.values())), tuple(routes), tuple(machines))


def require_rows(table: Table) -> None:
    if not table.rows:
        raise table.source.error(table.header.line, "expected rows of operations under the header, found none")


def is_unheaded_operations(grid: Grid) -> bool:
    """Whether all rows are like `door,saw,3`. In a file, three columns of numbers could mean anything."""
    if not all(len(row.cells) == 3 and is_measure(row.cells[2]) for row in grid.rows):
        return False
    has_machine_names = not any(is_number(row.cells[1]) for row in grid.rows)
    return has_machine_names or grid.source.data is not None


def unheaded_operations(grid: Grid) -> Table:
    grid.report()
    grid.source.warn(None, "it has no header, so its columns are taken for job, machine and duration")
    return Table(grid.source, grid.delimiter, Row(0, ["job", "machine", "duration"]), grid.rows)


def take_jobs(table: Table) -> tuple[str, ...]:
    """Return each row's job. A job may be named on its first row alone, as with merged cells."""
    column = table.need(JOB)
    names = table.cells(column)
    if all(names) or not names[0]:
        return table.names(column, "job", unique=False)
    table.source.warn(table.rows[names.index("")].line, "a row that names no job belongs to the job above it")
    for place in range(1, len(names)):
        names[place] = names[place] or names[place - 1]
    return tuple(names)


def duration_columns(table: Table) -> list[int]:
    """Take the column of durations, or the several that are to be added up, such as hours and minutes."""
    columns = table.chosen(DURATION) or _hours_and_minutes(table) or [table.need(DURATION)]
    if len(columns) > 1:
        table.use_all("duration", columns)
    else:
        table.use("duration", columns[0])
    return columns


def _hours_and_minutes(table: Table) -> list[int]:
    """Return the columns of whole hours and of minutes, if the durations are split in that way."""
    fitting = table.fitting(DURATION)
    by_unit = {seconds_in(table.header.cell(column)): column for column in fitting}
    if len(fitting) != 2 or by_unit.keys() != {3600, 60}:
        return []
    if any(table.header.cell(column)[-1] in ")]" for column in fitting):  # as in "Run (h)" and "Setup (min)"
        return []
    hours, minutes = by_unit[3600], by_unit[60]
    if not all(row.cell(hours).isdecimal() and re.fullmatch(r"[0-5]?\d", row.cell(minutes)) for row in table.rows):
        return []
    cure = f"to take one alone, give --columns duration={table.reference(minutes)}"
    table.source.warn(None, f"{table.called(hours)} and {table.called(minutes)} are added up, in minutes; {cure}")
    return [hours, minutes]


def read_times(table: Table, columns: Sequence[int], what: str) -> list[list[Exact]]:
    """Return the times of each column, all in the least unit that any has. `1:30` is 90 minutes."""
    times, units = [], []
    for column in columns:
        if table.rows and ":" in table.rows[0].cell(column):
            times.append([_clock_time(table, row, column) for row in table.rows])
            units.append(SECONDS["min"])
        else:
            times.append([table.number(row, column, what) for row in table.rows])
            units.append(SECONDS.get(table.unit(column)) or seconds_in(table.header.cell(column)) or 0)
    known = set(units) - {0}
    if len(known) > 1 and 0 in units:
        cause = f"the columns have different units, but {table.called(columns[units.index(0)])} has none"
        raise table.source.error(table.header.line, f"{cause}; add one to its heading, as in (min)")
    if len(known) > 1 or (known and table.rows and ":" in table.rows[0].cell(columns[0])):
        table.source.note(f"times in {unit_name(min(known))}")
    factors = [unit // min(known) if unit else 1 for unit in units]
    return [own if factor == 1 else [time * factor for time in own] for own, factor in zip(times, factors, strict=True)]


def _clock_time(table: Table, row: Row, column: int) -> Exact:
    if (minutes := clock_minutes(row.cell(column))) is None:
        raise table.source.error(row.line, f"expected h:mm in {table.called(column)}, found {row.cell(column)[:40]!r}")
    return minutes


def step_column(table: Table, jobs: Sequence[str]) -> int | None:
    """Take the column, if any, that numbers each row's place in its job, as `10`, `2.5` or `Op3`."""

    def suits(column: int) -> bool:
        cells = table.cells(column)
        numbered = sum(is_number(cell) or bool(_STEP_NUMBER.fullmatch(cell)) for cell in cells)
        # A column such as `order` or `task` may hold a number of the whole job.
        varies = len(set(zip(jobs, cells, strict=True))) > len(set(jobs))
        return 2 * numbered > len(cells) and (varies or STEP.fits_exactly(table.header.cell(column)))

    return table.take(STEP, suits)


def step_numbers(table: Table, column: int | None) -> list[Exact]:
    """Return each row's step number. With no column, that is its place in the file."""
    if column is None:
        return list(range(len(table.rows)))
    return [_step_number(table, row, column) for row in table.rows]


def _step_number(table: Table, row: Row, column: int) -> Exact:
    prefixed = _STEP_NUMBER.fullmatch(row.cell(column))
    return int(prefixed[1]) if prefixed else table.number(row, column, "a step")


def _require_distinct_steps(table: Table, jobs: Sequence[str], steps: Sequence[Exact]) -> None:
    seen: dict[tuple[str, Exact], Row] = {}
    for row, job, step in zip(table.rows, jobs, steps, strict=True):
        if seen.setdefault((job, step), row) is not row:
            cure = "to do them in the order of the file, give --columns step="
            raise table.source.error(row.line, f"the job {job!r} has two rows for step {float(step):g}; {cure}")

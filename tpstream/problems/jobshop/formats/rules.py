"""The tables of --setups and --downtime."""

from collections.abc import Sequence
from fractions import Fraction

from ....reading.headers import read_table
from ....reading.headings import Part
from ....reading.numbers import Exact
from ....reading.row import Row
from ....reading.source import Source
from ....reading.spelling import plain_spelling
from ....reading.table import Table
from ....reading.units import clock_minutes
from ....values.wording import listed
from ...shops.tables import DURATION, MACHINE
from ..instance import ANY_MACHINE, FIRST
from .machines import machines_in
from .plan import Plan
from .times import DAY

_MACHINE = Part("machine", MACHINE.headings, required=False, also=MACHINE.also)
_FROM = Part("from", "from fromfamily familyfrom", also="fromjob fromproduct before previous predecessor old")
_TO = Part("to", "to tofamily familyto", also="tojob toproduct after next successor new")
_TIME = Part("time", f"time setuptime setup changeover changeovertime {DURATION.headings}", also=DURATION.also)
_START = Part("start", "start from begin starttime startdate", also="begins starts down")
_END = Part("end", "end to until endtime enddate", also="ends finish till stop up")
_EVERY = Part("every", "every repeat period", required=False, also="repeats repeatevery interval cycle")


class _Names:
    """The plan's names for machines or families, against which another table's are looked up."""

    def __init__(self, source: Source, names: Sequence[str]) -> None:
        self._source = source
        self._spellings = {plain_spelling(name): name for name in names}
        self.numbers = {name: number for number, name in enumerate(names)}
        #: The names that were looked up in vain, as an ordered set.
        self.unknown: dict[str, None] = {}

    def find(self, row: Row, name: str) -> int | None:
        """Return the name's number, or None if the plan lacks it. Refuses a name that is only spelled otherwise."""
        if name not in self.numbers and name not in self.unknown:
            if in_plan := self._spellings.get(plain_spelling(name)):
                raise self._source.error(row.line, f"the plan writes {name!r} as {in_plan!r}; spell them alike")
            self.unknown[name] = None
        return self.numbers.get(name)


def _machines_by_row(table: Table, plan: Plan) -> list[list[int]]:
    """Return the machines that each row applies to. A row that names none gets `[ANY_MACHINE]`."""
    column = table.take(_MACHINE)
    if column is None:
        return [[ANY_MACHINE]] * len(table.rows)
    machines = _Names(table.source, plan.machine_names)
    cells = table.cells(column)
    row_by_cell = dict(zip(cells, table.rows, strict=True))
    by_cell = {}
    for cell, row in row_by_cell.items():
        if cell in machines.numbers:
            by_cell[cell] = [machines.numbers[cell]]
        elif cell.lower() in ("", "*", "all"):
            by_cell[cell] = [ANY_MACHINE]
        else:
            found = [machines.find(row, name) for name in machines_in(table, row, column, machines.numbers)]
            by_cell[cell] = [machine for machine in found if machine is not None]
    if machines.unknown:
        names = listed([repr(name) for name in machines.unknown])
        table.source.warn(None, f"the plan has no machine {names}: its rows are not used")
    return [by_cell[cell] for cell in cells]


def read_setups(source: Source, plan: Plan) -> None:
    """Read the table of --setups into the plan's families and changeovers."""
    table = read_table(source, (_FROM, _TO, _TIME, _MACHINE))
    old_column, new_column, time_column = table.need(_FROM), table.need(_TO), table.need(_TIME)
    mentioned = {*table.cells(old_column), *table.cells(new_column)}
    job_names = plan.job_names or _job_numbers(source, len(plan.jobs), mentioned)
    family_by_alternative = [
        job_name if alternative.family is None else alternative.family
        for job_name, job in zip(job_names, plan.jobs, strict=True)
        for operation in job.operations
        for alternative in operation
    ]
    families = _Names(source, list(dict.fromkeys(family_by_alternative)))
    times: dict[tuple[int, int, int], Exact] = {}
    for row, machines in zip(table.rows, _machines_by_row(table, plan), strict=True):
        old_name, new_name = row.cell(old_column), row.cell(new_column)
        has_wildcard = "*" in (old_name, new_name) and "*" not in families.numbers
        if not new_name or has_wildcard:
            raise source.error(row.line, "expected one family under 'to', and one or a blank under 'from'")
        old = families.find(row, old_name) if old_name else FIRST
        new = families.find(row, new_name)
        time = plan.times.span(table, row, time_column, "a setup time")
        if old is None or new is None:
            continue
        for machine in machines:
            if times.setdefault((machine, old, new), time) != time:
                raise source.error(row.line, f"the setup from {old_name!r} to {new_name!r} has another time further up")
    if table.rows and not times:
        has_families = any(alternative.family is not None for alternative in plan.alternatives)
        what = "families" if has_families else "jobs, as it has no families"
        source.warn(None, f"no row applies to the plan's {what}: {listed([repr(name) for name in families.numbers])}")
    if any(times.values()):
        plan.families = [families.numbers[name] for name in family_by_alternative]
        plan.changeovers = [(*key, time) for key, time in sorted(times.items())]


def _job_numbers(source: Source, jobs: int, mentioned: set[str]) -> list[str]:
    """Name the jobs by number: from 0, as in the answer, unless the table shows that it counts from 1."""
    first = 0
    if "0" not in mentioned:
        first = 1 if str(jobs) in mentioned else 0
        source.warn(None, f"the jobs are taken to be numbered from {first}")
    return [str(first + job) for job in range(jobs)]


def read_downtime(source: Source, plan: Plan) -> None:
    """Read the table of --downtime into the plan."""
    table = read_table(source, (_START, _END, _MACHINE, _EVERY))
    times = plan.times
    start_column, end_column, period_column = table.need(_START), table.need(_END), table.take(_EVERY)
    for row, machines in zip(table.rows, _machines_by_row(table, plan), strict=True):
        period: Exact = 0
        if period_column is not None and row.cell(period_column):
            period = times.span(table, row, period_column, "a period")
        is_daily = period * times.unit == DAY
        if is_daily and _are_hours_of_the_day(plan, row.cell(start_column), row.cell(end_column)):
            start, end = _hours_of_the_day(table, plan, row, start_column, end_column)
        else:
            start = times.moment(table, row, start_column, "a start")
            end = times.moment(table, row, end_column, "an end", ends=True)
        if end < start:
            raise source.error(row.line, f"the downtime ends at {row.cell(end_column)}, before it starts")
        if 0 < period <= end - start:
            raise source.error(row.line, "the downtime lasts until it comes again, so the machine would never work")
        if start < end:
            affected = range(len(plan.machine_names)) if machines == [ANY_MACHINE] else machines
            plan.downtime += [(machine, start, end, period) for machine in affected]


def _are_hours_of_the_day(plan: Plan, start_cell: str, end_cell: str) -> bool:
    """Whether two cells such as 17:00 and 08:00 must be read off the clock, and not as times since time 0."""
    start, end = clock_minutes(start_cell), clock_minutes(end_cell)
    if start is None or end is None:
        return False
    return plan.times.origin is not None or end < start


def _hours_of_the_day(table: Table, plan: Plan, row: Row, start_column: int, end_column: int) -> tuple[Exact, Exact]:
    """Return the start and end of a daily downtime on the day before the plan begins.

    Without dates, time 0 is midnight.
    """
    times, origin = plan.times, plan.times.origin
    day = Fraction(DAY, times.unit)
    start = times.span(table, row, start_column, "a time of day")
    end = times.span(table, row, end_column, "a time of day")
    if end < start:
        end += day
    since_midnight = origin.hour * 3600 + origin.minute * 60 + origin.second if origin else 0
    shift = day + Fraction(since_midnight, times.unit)
    return start - shift, end - shift

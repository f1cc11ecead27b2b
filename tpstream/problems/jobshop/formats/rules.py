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
        self._source, self._spellings = source, {plain_spelling(name): name for name in names}
        self.numbers = {name: number for number, name in enumerate(names)}
        self.unknown: dict[str, None] = {}

    def find(self, row: Row, name: str) -> int | None:
        if name not in self.numbers and name not in self.unknown:
            if own := self._spellings.get(plain_spelling(name)):
                raise self._source.error(row.line, f"the plan writes {name!r} as {own!r}; spell them alike")
            self.unknown[name] = None
        return self.numbers.get(name)


def _machines_by_row(table: Table, plan: Plan) -> list[list[int]]:
    """A row that names no machine is for all of them."""
    column, machines, by_cell = table.take(_MACHINE), _Names(table.source, plan.machine_names), {}
    cells = [""] * len(table.rows) if column is None else table.cells(column)
    for cell, row in dict(zip(cells, table.rows, strict=True)).items():
        if column is None or (cell.lower() in ("", "*", "all") and cell not in machines.numbers):
            by_cell[cell] = [ANY_MACHINE]
        else:
            names = [cell] if cell in machines.numbers else machines_in(table, row, column, machines.numbers)
            by_cell[cell] = [number for name in names if (number := machines.find(row, name)) is not None]
    if machines.unknown:
        table.source.warn(
            None, f"the plan has no machine {listed([*map(repr, machines.unknown)])}: its rows are not used"
        )
    return [by_cell[cell] for cell in cells]


def read_setups(source: Source, plan: Plan) -> None:
    table = read_table(source, (_FROM, _TO, _TIME, _MACHINE))
    old_column, new_column, time_column = table.need(_FROM), table.need(_TO), table.need(_TIME)
    jobs = plan.job_names or _job_numbers(source, len(plan.jobs), {*table.cells(old_column), *table.cells(new_column)})
    own = [
        name if one.family is None else one.family
        for name, job in zip(jobs, plan.jobs, strict=True)
        for operation in job.operations
        for one in operation
    ]
    families, times = _Names(source, list(dict.fromkeys(own))), dict[tuple[int, int, int], Exact]()
    for row, machines in zip(table.rows, _machines_by_row(table, plan), strict=True):
        before, after = row.cell(old_column), row.cell(new_column)
        if not after or ("*" in (before, after) and "*" not in families.numbers):
            raise source.error(row.line, "expected one family under 'to', and one or a blank under 'from'")
        old, new = families.find(row, before) if before else FIRST, families.find(row, after)
        time = plan.times.span(table, row, time_column, "a setup time")
        for machine in machines:
            if old is not None and new is not None and times.setdefault((machine, old, new), time) != time:
                raise source.error(row.line, f"the setup from {before!r} to {after!r} has another time further up")
    if table.rows and not times:
        named = (
            "families" if any(one.family is not None for one in plan.alternatives) else "jobs, as it has no families"
        )
        source.warn(None, f"no row applies to the plan's {named}: {listed([*map(repr, families.numbers)])}")
    if any(times.values()):
        plan.families = [families.numbers[name] for name in own]
        plan.changeovers = [(*pair, time) for pair, time in sorted(times.items())]


def _job_numbers(source: Source, jobs: int, named: set[str]) -> list[str]:
    """Jobs without names count from 0, as in the answer, unless the table shows that it counts from 1."""
    first = int(str(jobs) in named and "0" not in named)
    if first or "0" not in named:
        source.warn(None, f"the jobs are taken to be numbered from {first}")
    return [str(first + job) for job in range(jobs)]


def read_downtime(source: Source, plan: Plan) -> None:
    table, times = read_table(source, (_START, _END, _MACHINE, _EVERY)), plan.times
    first, last, every = table.need(_START), table.need(_END), table.take(_EVERY)
    for row, machines in zip(table.rows, _machines_by_row(table, plan), strict=True):
        period = times.span(table, row, every, "a period") if every is not None and row.cell(every) else 0
        hours = [minutes for column in (first, last) if (minutes := clock_minutes(row.cell(column))) is not None]
        if period * times.unit == DAY and len(hours) == 2 and (times.origin or hours[1] < hours[0]):
            start, end = _hours_of_the_day(table, plan, row, first, last)
        else:
            start, end = times.moment(table, row, first, "a start"), times.moment(table, row, last, "an end", ends=True)
        if end < start:
            raise source.error(row.line, f"the downtime ends at {row.cell(last)}, before it starts")
        if 0 < period <= end - start:
            raise source.error(row.line, "the downtime lasts until it comes again, so the machine would never work")
        for machine in range(len(plan.machine_names)) if machines == [ANY_MACHINE] else machines:
            plan.downtime += [(machine, start, end, period)] * (start < end)


def _hours_of_the_day(table: Table, plan: Plan, row: Row, first: int, last: int) -> tuple[Exact, Exact]:
    """Such as 17:00 to 08:00, from the day before the plan begins. Without dates, time 0 is midnight."""
    times, day = plan.times, Fraction(DAY, plan.times.unit)
    start, end = (times.span(table, row, column, "a time of day") for column in (first, last))
    since_midnight = times.origin.hour * 3600 + times.origin.minute * 60 + times.origin.second if times.origin else 0
    shift = day + Fraction(since_midnight, times.unit)
    return start - shift, end + day * (end < start) - shift

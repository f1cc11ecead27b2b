"""A schedule as a table, a chart and a solution file, with times in the form that the plan uses."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from ....family import FIRST_ROWS, Answer, Gantt, Outline, Sheet, label
from ....reading.numbers import unscaled
from ....values.wording import counted
from ..instance import NEVER, JobShop
from .downtime import Downtime
from .schedule import Schedule

#: Of one machine. More could not be told apart in a chart.
_MOST_DOWNTIMES = 2000


def span_of(shop: JobShop, time: Any) -> int | float | str:
    """Return a scaled length of time as a number, or like 1:30 if the plan writes it so."""
    if not shop.clock:
        return unscaled(time, shop.time_scale)
    minutes, seconds = divmod(round(Fraction(abs(time) * shop.unit, shop.time_scale)), 60)
    sign = "-" if time < 0 else ""
    text = f"{sign}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


def moment_of(shop: JobShop, time: Any) -> int | float | str:
    """Return a scaled time as a date if the plan has dates, or else as a length of time."""
    if not shop.origin:
        return span_of(shop, time)
    try:
        moment = datetime.fromisoformat(shop.origin) + timedelta(seconds=time * shop.unit / shop.time_scale)
    except OverflowError:
        return "after the year 9999"
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def outline(shop: JobShop) -> Outline:
    jobs, machines, operations = len(shop.lengths), len(shop.machine_names), len(shop.choices)
    sizes = {"jobs": jobs, "machines": machines, "operations": operations}
    size = f"{counted(jobs, 'job')} on {counted(machines, 'machine')}, {counted(operations, 'operation')}"
    alternatives = len(shop.times)
    if alternatives > operations:
        sizes["alternatives"] = alternatives
        size += f" with {alternatives:,} alternatives"
    return Outline(size, sizes, _first_alternatives(shop))


def _first_alternatives(shop: JobShop) -> Sheet:
    operations = shop.operation_of[:FIRST_ROWS]
    jobs = shop.job_of[operations]
    columns: dict[str, list[Any]] = {
        "job": [label(shop.job_names, job) for job in jobs.tolist()],
        "step": (operations - shop.firsts[jobs] + 1).tolist(),
        "machine": [shop.machine_names[machine] for machine in shop.machines[:FIRST_ROWS]],
        "duration": [span_of(shop, time) for time in shop.times[:FIRST_ROWS].tolist()],
    }
    if shop.setups.any():
        columns["setup"] = [span_of(shop, time) for time in shop.setups[:FIRST_ROWS].tolist()]
    for name, dates, absent in (
        ("release", shop.releases, 0),
        ("due", shop.dues, NEVER),
        ("deadline", shop.deadlines, NEVER),
    ):
        if (dates != absent).any():
            columns[name] = ["" if date == NEVER else moment_of(shop, date) for date in dates[jobs].tolist()]
    return _sheet_of(columns)


def _sheet_of(columns: Mapping[str, Sequence[Any]]) -> Sheet:
    return Sheet(tuple(columns), list(zip(*columns.values(), strict=True)))


def sheet(shop: JobShop, answer: Answer) -> Sheet:
    schedule = Schedule(shop, answer)
    has_dues = (shop.dues != NEVER).any()
    is_detailed = has_dues or not shop.is_classic
    columns: dict[str, Sequence[Any]] = {"job": [shop.job_name(job) for job in schedule.jobs]}
    if is_detailed:
        steps = shop.step_names or [str(step + 1) for length in shop.lengths.tolist() for step in range(length)]
        columns["step"] = steps
    columns["machine"] = [shop.machine_names[machine] for machine in schedule.machines]
    if is_detailed:
        columns["setup"] = [span_of(shop, setup) for setup in schedule.setups]
    columns["start"] = [moment_of(shop, time) for time in schedule.starts]
    columns["end"] = [moment_of(shop, time) for time in schedule.ends]
    if has_dues:
        dues = {job: due for job, due in enumerate(shop.dues.tolist()) if due != NEVER}
        shown_dues = {job: moment_of(shop, due) for job, due in dues.items()}
        lateness = {job: span_of(shop, schedule.completions[job] - due) for job, due in dues.items()}
        columns["due"] = [shown_dues.get(job, "") for job in schedule.jobs]
        columns["lateness"] = [lateness.get(job, "") for job in schedule.jobs]
    return _sheet_of(columns)


def gantt(shop: JobShop, answer: Answer) -> Gantt:
    """Return the schedule's chart, in which a setup is drawn just before its operation."""
    schedule = Schedule(shop, answer)
    scale = shop.time_scale
    bars = []
    setups = []
    for operation, machine in enumerate(schedule.machines):
        start, end = schedule.starts[operation], schedule.ends[operation]
        bars.append((machine, schedule.jobs[operation], unscaled(start, scale), unscaled(end, scale)))
        if setup := schedule.setups[operation]:
            setups.append((machine, (start - setup) / scale, start / scale))
    horizon = 2 * max(schedule.ends, default=0)  # the chart may reach past the last end, to show a due date
    downtime = [
        (machine, start / scale, end / scale)
        for machine in sorted(set(shop.downtime[:, 0].tolist()))
        for start, end in islice(Downtime(shop, machine).until(horizon), _MOST_DOWNTIMES)
    ]
    return Gantt(
        shop.machine_names,
        [shop.job_name(job) for job in range(len(shop.lengths))],
        bars,
        setups=setups,
        downtime=downtime,
        dues=[(job, due / scale) for job, due in enumerate(shop.dues.tolist()) if due != NEVER],
        origin=datetime.fromisoformat(shop.origin) if shop.origin else None,
        unit=shop.unit,
        clock=shop.clock,
    )


def solution_file(shop: JobShop, answer: Answer) -> str:
    """Return a line of start times for each job. Where there is a choice, each follows its machine."""
    rows = answer["starts"]
    if len(shop.choices) < len(shop.times):
        jobs = zip(answer["assigned"], answer["starts"], strict=True)
        rows = [chain.from_iterable(zip(machines, starts, strict=True)) for machines, starts in jobs]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)

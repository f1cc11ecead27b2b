"""A schedule as a table, a chart and a solution file, with times in the form that the plan uses."""

from datetime import datetime, timedelta
from fractions import Fraction
from itertools import islice
from typing import Any

from ....reading.numbers import unscaled
from ....values.wording import counted
from ...family import FIRST_ROWS, Answer, Gantt, Outline, Sheet, label
from ..instance import NEVER, JobShop
from .downtime import Downtime
from .schedule import Schedule

#: Of one machine. More could not be told apart in a chart.
_MOST_DOWNTIMES = 2000


def span_of(shop: JobShop, time: Any) -> int | float | str:
    """A scaled length of time, as a number or like 1:30."""
    if not shop.clock:
        return unscaled(time, shop.time_scale)
    minutes, seconds = divmod(round(Fraction(abs(time) * shop.unit, shop.time_scale)), 60)
    return f"{'-' * (time < 0)}{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def moment_of(shop: JobShop, time: Any) -> int | float | str:
    """A scaled time, as a date if the plan has dates."""
    if not shop.origin:
        return span_of(shop, time)
    try:
        moment = datetime.fromisoformat(shop.origin) + timedelta(seconds=time * shop.unit / shop.time_scale)
    except OverflowError:
        return "after the year 9999"
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def outline(shop: JobShop) -> Outline:
    sizes = {"jobs": len(shop.lengths), "machines": len(shop.machine_names), "operations": len(shop.choices)}
    jobs, machines, operations = (counted(size, noun[:-1]) for noun, size in sizes.items())
    size = f"{jobs} on {machines}, {operations}"
    if len(shop.times) > len(shop.choices):
        size, sizes["alternatives"] = f"{size} with {len(shop.times):,} alternatives", len(shop.times)
    own = shop.operation_of[:FIRST_ROWS]
    owners = shop.job_of[own]
    columns: dict[str, list[Any]] = {
        "job": [label(shop.job_names, job) for job in owners.tolist()],
        "step": (own - shop.firsts[owners] + 1).tolist(),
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
            columns[name] = ["" if date == NEVER else moment_of(shop, date) for date in dates[owners].tolist()]
    return Outline(size, sizes, Sheet(tuple(columns), list(zip(*columns.values(), strict=True))))


def sheet(shop: JobShop, answer: Answer) -> Sheet:
    schedule, dues = Schedule(shop, answer), shop.dues.tolist()
    jobs = [shop.job_name(job) for job in schedule.jobs]
    columns: dict[str, Any] = {"job": jobs}
    if detailed := not shop.is_classic or (shop.dues != NEVER).any():
        steps = shop.step_names or [str(step + 1) for length in shop.lengths.tolist() for step in range(length)]
        columns["step"] = steps
    columns["machine"] = [shop.machine_names[machine] for machine in schedule.machines]
    if detailed:
        columns["setup"] = [span_of(shop, setup) for setup in schedule.setups]
    for name, times in ("start", schedule.starts), ("end", schedule.ends):
        columns[name] = [moment_of(shop, time) for time in times]
    if (shop.dues != NEVER).any():
        dated = [
            ("", "") if due == NEVER else (moment_of(shop, due), span_of(shop, end - due))
            for due, end in zip(dues, schedule.completions, strict=True)
        ]
        for part, name in enumerate(("due", "lateness")):
            columns[name] = [dated[job][part] for job in schedule.jobs]
    return Sheet(tuple(columns), list(zip(*columns.values(), strict=True)))


def gantt(shop: JobShop, answer: Answer) -> Gantt:
    """A setup is drawn just before its operation."""
    schedule, scale = Schedule(shop, answer), shop.time_scale
    columns = schedule.machines, schedule.jobs, schedule.starts, schedule.ends, schedule.setups
    operations = list(zip(*columns, strict=True))
    setups = [(machine, (start - setup) / scale, start / scale) for machine, _, start, _, setup in operations if setup]
    downtime = [
        (machine, start / scale, end / scale)
        for machine in sorted(set(shop.downtime[:, 0].tolist()))
        for start, end in islice(Downtime(shop, machine).until(2 * max(schedule.ends, default=0)), _MOST_DOWNTIMES)
    ]
    return Gantt(
        shop.machine_names,
        [shop.job_name(job) for job in range(len(shop.lengths))],
        [(machine, job, unscaled(start, scale), unscaled(end, scale)) for machine, job, start, end, _ in operations],
        setups=setups,
        downtime=downtime,
        dues=[(job, due / scale) for job, due in enumerate(shop.dues.tolist()) if due != NEVER],
        origin=datetime.fromisoformat(shop.origin) if shop.origin else None,
        unit=shop.unit,
        clock=shop.clock,
    )


def solution_file(shop: JobShop, answer: Answer) -> str:
    """A line of start times for each job. Where there is a choice, each follows its machine."""
    rows = answer["starts"]
    if len(shop.choices) < len(shop.times):
        rows = [
            [word for pair in zip(*job, strict=True) for word in pair]
            for job in zip(answer["assigned"], rows, strict=True)
        ]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)

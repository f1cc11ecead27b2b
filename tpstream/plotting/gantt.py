"""A schedule as a Gantt chart."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, num2date
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..family import Gantt
from ..reading.units import unit_name
from .labels import MOST_NAMES, short

_SETUP: dict[str, Any] = {"facecolor": "0.25", "linewidth": 0}
_DOWNTIME: dict[str, Any] = {"facecolor": (0.93, 0.93, 0.93, 0.85), "edgecolor": "0.75", "hatch": "///", "linewidth": 0}
_DUE_DATE: dict[str, Any] = {"marker": "v", "linewidths": 0.7, "zorder": 3, "clip_on": False}
_ON_TIME, _LATE = "black", "red"
_PALETTE = matplotlib.colormaps["tab20"]
_COLOURS = 20
#: With more machines, a bar is too low for its job's name.
_MOST_LABELLED_MACHINES = 25
#: The width of a letter and of the margin in a bar's label, as shares of the chart's width.
_LETTER_WIDTH, _LABEL_MARGIN = 0.009, 0.002
#: An entry of the legend: what it shows, and its name.
_Key = tuple[Any, str]


def draw_gantt(axes: Axes, chart: Gantt) -> None:
    span = _time_span(chart)
    _draw_bars(axes, chart)
    keys = _draw_downtime_and_setups(axes, chart) + _draw_dues(axes, chart, span)
    all_are_labelled = _label_bars(axes, chart, span)
    needs_job_keys = chart.dues or not all_are_labelled
    if needs_job_keys and len(chart.jobs) <= _COLOURS:
        keys = [(Patch(color=_colour(job)), short(name)) for job, name in enumerate(chart.jobs)] + keys
    if keys:
        handles, names = zip(*keys, strict=True)
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    _label_machines(axes, chart)
    _label_times(axes, chart, span)
    top = -1.6 if chart.dues else -0.6  # the due dates have row -1
    bottom = max(len(chart.machines), 1) - 0.4
    axes.set(xlim=(0, span), ylim=(bottom, top), ylabel="machine")


def _time_span(chart: Gantt) -> float:
    """Return the time at the chart's right edge: the last end, or a due date that is not far beyond it."""
    last_end = max((end for *_, end in chart.bars), default=0) or 1
    return max([last_end, *(1.02 * due for _, due in chart.dues if due < 1.5 * last_end)])


def _colour(job: int) -> tuple[float, float, float, float]:
    return _PALETTE(job % _COLOURS)


def _boxes(spans: Iterable[tuple[int, float, float]], half_height: float) -> list[Sequence[tuple[float, float]]]:
    """Return the corners of a box for each row, start and end."""
    return [
        [(start, row - half_height), (end, row - half_height), (end, row + half_height), (start, row + half_height)]
        for row, start, end in spans
    ]


def _draw_bars(axes: Axes, chart: Gantt) -> None:
    fills = [_colour(job) for _, job, _, _ in chart.bars]
    boxes = _boxes(((row, start, end) for row, _, start, end in chart.bars), 0.4)
    line_width = 0.5 if len(boxes) < 1000 else 0
    axes.add_collection(PolyCollection(boxes, facecolors=fills, edgecolors="white", linewidths=line_width))


def _draw_downtime_and_setups(axes: Axes, chart: Gantt) -> list[_Key]:
    """Downtime is drawn over an operation that pauses for it, and a setup over the downtime in which it may run."""
    keys: list[_Key] = []
    if chart.downtime:
        axes.add_collection(PolyCollection(_boxes(chart.downtime, 0.5), **_DOWNTIME))
        keys.append((Patch(**_DOWNTIME), "downtime"))
    if chart.setups:
        axes.add_collection(PolyCollection(_boxes(chart.setups, 0.15), **_SETUP))
        keys.append((Patch(**_SETUP), "setup"))
    return keys


def _draw_dues(axes: Axes, chart: Gantt, span: float) -> list[_Key]:
    """Mark each due date in its job's colour, with a line to the job's end if it is late.

    A date outside the chart is put at its edge.
    """
    if not chart.dues:
        return []
    job_ends = {job: end for _, job, _, end in chart.bars}
    count = len(chart.dues)
    times, heights, fills, edges, late_lines = [], [], [], [], []
    for place, (job, due) in enumerate(sorted(chart.dues, key=lambda pair: pair[1])):
        time = min(max(due, 0), span)
        height = -1.4 + 0.8 * (place + 0.5) / count  # spread over row -1, so that the lines do not overlap
        is_late = job_ends[job] > due
        times.append(time)
        heights.append(height)
        fills.append(_colour(job))
        edges.append(_LATE if is_late else _ON_TIME)
        if is_late:
            late_lines.append((height, time, job_ends[job]))
    keys: list[_Key] = [(Line2D([], [], marker="v", linestyle="", color=_ON_TIME, markerfacecolor="white"), "due date")]
    if late_lines:
        line_heights, lefts, rights = zip(*late_lines, strict=True)
        axes.hlines(line_heights, lefts, rights, colors=_LATE, linewidth=1)
        keys.append((Line2D([], [], color=_LATE, linewidth=1), "lateness"))
    axes.scatter(times, heights, s=50 if count <= 40 else 10, c=fills, edgecolors=edges, **_DUE_DATE)
    return keys


def _label_bars(axes: Axes, chart: Gantt, span: float) -> bool:
    """Write its job's name in each bar that has room for it, and return whether all have."""
    all_are_labelled = True
    for row, job, start, end in chart.bars:
        name = short(chart.jobs[job])
        is_wide_enough = (end - start) / span > _LETTER_WIDTH * len(name) + _LABEL_MARGIN
        if is_wide_enough and len(chart.machines) <= _MOST_LABELLED_MACHINES:
            axes.text((start + end) / 2, row, name, ha="center", va="center", fontsize=7)
        else:
            all_are_labelled = False
    return all_are_labelled


def _label_machines(axes: Axes, chart: Gantt) -> None:
    stride = 1 + len(chart.machines) // MOST_NAMES
    ticks = {row: short(chart.machines[row]) for row in range(0, len(chart.machines), stride)}
    if chart.dues:
        ticks[-1] = "due"
    axes.set_yticks(list(ticks), list(ticks.values()))


def _label_times(axes: Axes, chart: Gantt, span: float) -> None:
    origin = chart.origin.replace(tzinfo=None) if chart.origin else None
    # Dates end with the year 9999, and ticks may lie beyond the chart.
    if origin and span * chart.unit < (datetime.max - origin).total_seconds() / 2:
        _label_dates(axes, origin, timedelta(seconds=chart.unit), span)
    elif chart.clock:
        _label_clock_times(axes, chart.unit / 60, span)
    else:
        axes.set_xlabel(f"time ({unit_name(chart.unit)})" if chart.unit else "time")


def _label_dates(axes: Axes, origin: datetime, unit: timedelta, span: float) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=9, interval_multiples=True)
    ticks = locator.tick_values(origin, origin + max(span * unit, timedelta(seconds=5)))
    dates = [num2date(tick).replace(tzinfo=None) for tick in ticks]
    all_at_midnight = all(date.time() == datetime.min.time() for date in dates)
    form = "%Y-%m-%d\n%a" if all_at_midnight else "%Y-%m-%d\n%a %H:%M"
    axes.set_xticks([(date - origin) / unit for date in dates], [date.strftime(form) for date in dates], fontsize=8)


def _label_clock_times(axes: Axes, minutes_per_unit: float, span: float) -> None:
    minutes = span * minutes_per_unit
    step = 60 if minutes > 240 else 1  # ticks at whole hours, or at whole minutes
    locator = MaxNLocator(integer=True, steps=[1, 1.5, 2, 3, 6, 10])
    ticks = [round(tick * step) for tick in locator.tick_values(0, minutes / step)]
    axes.set_xticks([tick / minutes_per_unit for tick in ticks], [f"{tick // 60}:{tick % 60:02}" for tick in ticks])
    axes.set_xlabel("time (h:mm)")

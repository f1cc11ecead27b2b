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

from ..problems.family import Gantt
from ..reading.units import unit_name
from .labels import MOST_NAMES, short

_SETUP: dict[str, Any] = {"facecolor": "0.25", "linewidth": 0}
_DOWNTIME: dict[str, Any] = {"facecolor": (0.93, 0.93, 0.93, 0.85), "edgecolor": "0.75", "hatch": "///", "linewidth": 0}
_DUE_DATE: dict[str, Any] = {"marker": "v", "linewidths": 0.7, "zorder": 3, "clip_on": False}
_ON_TIME, _LATE = "black", "red"


def draw_gantt(axes: Axes, chart: Gantt) -> None:
    colours = matplotlib.colormaps["tab20"]
    fills = [colours(job % 20) for _, job, _, _ in chart.bars]
    boxes = _boxes(((row, start, end) for row, _, start, end in chart.bars), 0.4)
    axes.add_collection(
        PolyCollection(boxes, facecolors=fills, edgecolors="white", linewidths=0.5 if len(boxes) < 1000 else 0)
    )
    span = max((end for *_, end in chart.bars), default=0) or 1
    span = max([span, *(1.02 * due for _, due in chart.dues if due < 1.5 * span)])
    keys: list[tuple[Any, str]] = []
    for name, spans, height, style in (
        ("downtime", chart.downtime, 0.5, _DOWNTIME),
        ("setup", chart.setups, 0.15, _SETUP),
    ):
        if spans:  # downtime covers an operation that pauses for it, and a setup may run in it
            axes.add_collection(PolyCollection(_boxes(spans, height), **style))
            keys.append((Patch(**style), name))
    keys += _draw_dues(axes, chart, span)
    unlabelled = False
    for row, job, start, end in chart.bars:
        name = short(chart.jobs[job])
        if len(chart.machines) <= 25 and (end - start) / span > 0.009 * len(name) + 0.002:
            axes.text((start + end) / 2, row, name, ha="center", va="center", fontsize=7)
        else:
            unlabelled = True
    if (unlabelled or chart.dues) and len(chart.jobs) <= 20:
        keys = [(Patch(color=colours(job)), short(name)) for job, name in enumerate(chart.jobs)] + keys
    if keys:
        axes.legend(*zip(*keys, strict=True), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    rows = range(0, len(chart.machines), 1 + len(chart.machines) // MOST_NAMES)
    ticks = {row: short(chart.machines[row]) for row in rows} | ({-1: "due"} if chart.dues else {})
    axes.set_yticks(list(ticks), list(ticks.values()))
    _label_times(axes, chart, span)
    axes.set(xlim=(0, span), ylim=(max(len(chart.machines), 1) - 0.4, -0.6 - bool(chart.dues)), ylabel="machine")


def _boxes(spans: Iterable[tuple[int, float, float]], height: float) -> list[Sequence[tuple[float, float]]]:
    return [
        [(start, row - height), (end, row - height), (end, row + height), (start, row + height)]
        for row, start, end in spans
    ]


def _draw_dues(axes: Axes, chart: Gantt, span: float) -> list[tuple[Any, str]]:
    """A mark in each job's colour, with a line to its end if it is late. One outside the chart is put at its edge."""
    if not chart.dues:
        return []
    ends, colours, count = {job: end for _, job, _, end in chart.bars}, matplotlib.colormaps["tab20"], len(chart.dues)
    dues = sorted(chart.dues, key=lambda pair: pair[1])
    times = [min(max(due, 0), span) for _, due in dues]
    heights = [-1.4 + 0.8 * (place + 0.5) / count for place in range(count)]
    late = [ends[job] > due for job, due in dues]
    lines = [(heights[place], times[place], ends[job]) for place, (job, _) in enumerate(dues) if late[place]]
    if lines:
        rows, lefts, rights = zip(*lines, strict=True)
        axes.hlines(rows, lefts, rights, colors=_LATE, linewidth=1)
    fills, edges = [colours(job % 20) for job, _ in dues], [_LATE if is_late else _ON_TIME for is_late in late]
    axes.scatter(times, heights, 50 if count <= 40 else 10, fills, edgecolors=edges, **_DUE_DATE)
    keys = [(Line2D([], [], marker="v", linestyle="", color=_ON_TIME, markerfacecolor="white"), "due date")]
    return keys + [(Line2D([], [], color=_LATE, linewidth=1), "lateness")] * bool(lines)


def _label_times(axes: Axes, chart: Gantt, span: float) -> None:
    if chart.origin and span * chart.unit < (datetime.max - chart.origin.replace(tzinfo=None)).total_seconds() / 2:
        origin, unit = chart.origin.replace(tzinfo=None), timedelta(seconds=chart.unit)
        ticks = AutoDateLocator(minticks=3, maxticks=9, interval_multiples=True).tick_values(
            origin, origin + max(span * unit, timedelta(seconds=5))
        )
        dates = [num2date(tick).replace(tzinfo=None) for tick in ticks]
        form = "%Y-%m-%d\n%a" + " %H:%M" * any(date.time() != date.min.time() for date in dates)
        axes.set_xticks([(date - origin) / unit for date in dates], [date.strftime(form) for date in dates], fontsize=8)
    elif chart.clock:
        minutes = chart.unit / 60
        step = 60 if span * minutes > 240 else 1
        locator = MaxNLocator(integer=True, steps=[1, 1.5, 2, 3, 6, 10])
        marks = [round(mark * step) for mark in locator.tick_values(0, span * minutes / step)]
        axes.set_xticks([mark / minutes for mark in marks], [f"{mark // 60}:{mark % 60:02}" for mark in marks])
        axes.set_xlabel("time (h:mm)")
    else:
        axes.set_xlabel(f"time ({unit_name(chart.unit)})" if chart.unit else "time")

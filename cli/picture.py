"""`plot`: the run's history, beside a Gantt chart or the tour."""

import warnings
from math import nan
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tpstream.errors import InputError
from tpstream.events import Result
from tpstream.problems.family import Gantt, Tour
from tpstream.snapshot import contents

from .output import Output
from .subject import saved_subject
from .summary import verdict
from .terminal import printable

_MOST_NAMES = 40


def draw(checkpoint: str, output: str) -> None:
    if Path(output).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw to {output}: name a .png, .svg or .pdf file")
    Output.require_apart(output, [checkpoint])
    subject, header = saved_subject(checkpoint)
    history, result = contents.browse(checkpoint, "hist")[1]["hist"], Result(**header["result"])
    family = subject.family
    picture = family.picture(subject.instance, result.solution) if family and result.solution is not None else None
    # Names are text, never mathematics; a glyph that the font lacks is drawn as a box.
    with (
        matplotlib.rc_context({"text.parse_math": False, "svg.fonttype": "none"}),
        warnings.catch_warnings(action="ignore"),
    ):
        figure = Figure(figsize=(14 if picture else 8, 5.5), layout="constrained")
        figure.suptitle(verdict(result, subject, header["options"]["cutoff"]))
        panels = figure.subplots(1, 2, width_ratios=(2, 3)) if picture else [figure.subplots()]
        _history(panels[0], history, family.objective if family else "value")
        if isinstance(picture, Gantt):
            _gantt(panels[1], picture)
        elif picture:
            _tour(panels[1], picture)
        try:
            figure.savefig(output, dpi=110)
        except OSError as error:
            raise InputError(f"cannot write {output}: {error.strerror}") from None


def _history(axes: Axes, history: list[list[Any]], objective: str) -> None:
    times, _, values, bounds, resumes = zip(*history, strict=True)
    unit, length = next(
        (u, n) for u, n in (("hours", 3600), ("minutes", 60), ("seconds", 1)) if n == 1 or times[-1] > 3 * n
    )
    moments = [time / length for time in times]
    if bounds[-1]:  # a first bound of 0 says nothing, and would flatten the rest
        bounds = tuple(bound or None for bound in bounds)
    for label, series in ("best solution", values), ("bound", bounds):
        points = [nan if value is None else float(value) for value in series]
        axes.step(moments, points, where="post", label=label, marker="o", markevery=[-1], markersize=4)
    for place, moment in enumerate(moment for moment, resumed in zip(moments, resumes, strict=True) if resumed):
        axes.axvline(moment, color="grey", linestyle=":", label=None if place else "resumed")
    axes.set(xlabel=f"search time ({unit})", ylabel=objective)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def _short(name: str) -> str:
    return printable(name if len(name) <= 24 else f"{name[:23]}…")


def _gantt(axes: Axes, chart: Gantt) -> None:
    colours = matplotlib.colormaps["tab20"]
    boxes = [
        [(start, row - 0.4), (end, row - 0.4), (end, row + 0.4), (start, row + 0.4)]
        for row, _, start, end in chart.bars
    ]
    fills = [colours(job % 20) for _, job, _, _ in chart.bars]
    axes.add_collection(
        PolyCollection(boxes, facecolors=fills, edgecolors="white", linewidths=0.5 if len(boxes) < 1000 else 0)
    )
    span = max((end for *_, end in chart.bars), default=0) or 1
    unlabelled = False
    for row, job, start, end in chart.bars:
        name = _short(chart.jobs[job])
        if len(chart.machines) <= 25 and (end - start) / span > 0.009 * len(name) + 0.002:
            axes.text((start + end) / 2, row, name, ha="center", va="center", fontsize=7)
        else:
            unlabelled = True
    if unlabelled and len(chart.jobs) <= 20:
        keys = [Patch(color=colours(job)) for job in range(len(chart.jobs))]
        axes.legend(keys, map(_short, chart.jobs), title="job", loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    rows = range(0, len(chart.machines), 1 + len(chart.machines) // _MOST_NAMES)
    axes.set_yticks(rows, [_short(chart.machines[row]) for row in rows])
    axes.set(xlim=(0, span), ylim=(max(len(chart.machines), 1) - 0.4, -0.6), xlabel="time", ylabel="machine")


def _tour(axes: Axes, tour: Tour) -> None:
    few = len(tour.points) <= _MOST_NAMES
    closed = [*tour.points, *tour.points[:1]]
    axes.plot([x for x, _ in closed], [y for _, y in closed], marker="o", markersize=4 if few else 1.5, linewidth=1)
    for name, point in zip(tour.names, tour.points, strict=True) if few else ():
        axes.annotate(_short(name), point, xytext=(4, 4), textcoords="offset points", fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")

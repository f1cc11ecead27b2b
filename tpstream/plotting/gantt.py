"""A schedule as a Gantt chart."""

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from ..problems.family import Gantt
from .labels import MOST_NAMES, short


def draw_gantt(axes: Axes, chart: Gantt) -> None:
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
        name = short(chart.jobs[job])
        if len(chart.machines) <= 25 and (end - start) / span > 0.009 * len(name) + 0.002:
            axes.text((start + end) / 2, row, name, ha="center", va="center", fontsize=7)
        else:
            unlabelled = True
    if unlabelled and len(chart.jobs) <= 20:
        keys = [Patch(color=colours(job)) for job in range(len(chart.jobs))]
        axes.legend(keys, map(short, chart.jobs), title="job", loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    rows = range(0, len(chart.machines), 1 + len(chart.machines) // MOST_NAMES)
    axes.set_yticks(rows, [short(chart.machines[row]) for row in rows])
    axes.set(xlim=(0, span), ylim=(max(len(chart.machines), 1) - 0.4, -0.6), xlabel="time", ylabel="machine")

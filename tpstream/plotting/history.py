"""The best value and the bound, over the whole run."""

from math import nan
from typing import Any

from matplotlib.axes import Axes


def draw_history(axes: Axes, history: list[list[Any]], objective: str) -> None:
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

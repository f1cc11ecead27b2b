"""The best value and the bound, over the whole run."""

from math import nan
from typing import Any

from matplotlib.axes import Axes


def draw_history(axes: Axes, history: list[list[Any]], objective: str) -> None:
    times, _, values, bounds, resumes = zip(*history, strict=True)
    unit, unit_seconds = _time_unit(times[-1])
    moments = [time / unit_seconds for time in times]
    if bounds[-1]:  # a first bound of 0 says nothing, and would flatten the rest
        bounds = tuple(bound or None for bound in bounds)
    for label, series in ("best solution", values), ("bound", bounds):
        points = [nan if value is None else float(value) for value in series]
        axes.step(moments, points, where="post", label=label, marker="o", markevery=[-1], markersize=4)
    resume_moments = [moment for moment, resumed in zip(moments, resumes, strict=True) if resumed]
    for place, moment in enumerate(resume_moments):
        axes.axvline(moment, color="grey", linestyle=":", label="resumed" if place == 0 else None)
    axes.set(xlabel=f"search time ({unit})", ylabel=objective)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def _time_unit(seconds: float) -> tuple[str, int]:
    """Return the name and the seconds of the largest unit of which a run took more than three."""
    for name, unit_seconds in ("hours", 3600), ("minutes", 60):
        if seconds > 3 * unit_seconds:
            return name, unit_seconds
    return "seconds", 1

"""A tour on the plane."""

from matplotlib.axes import Axes

from ..family import Tour
from .labels import MOST_NAMES, short


def draw_tour(axes: Axes, tour: Tour) -> None:
    names_by_point: dict[tuple[float, float], list[str]] = {}
    for name, point in zip(tour.names, tour.points, strict=True):
        names_by_point.setdefault(point, []).append(name)
    has_few_points = len(names_by_point) <= MOST_NAMES
    line = [*tour.points, *tour.points[:1]] if tour.closed else tour.points
    marker_size = 4 if has_few_points else 1.5
    axes.plot([x for x, _ in line], [y for _, y in line], marker="o", markersize=marker_size, linewidth=1)
    if has_few_points:
        for point, (name, *others) in names_by_point.items():  # stops at one point share a label
            label = f"{short(name)} +{len(others)}" if others else short(name)
            axes.annotate(label, point, xytext=(5, 5), textcoords="offset points", fontsize=8)
    if tour.points and not tour.closed:
        axes.plot(*tour.points[0], "^", color="tab:green", label=f"start: {short(tour.names[0])}")
        axes.plot(*tour.points[-1], "s", color="tab:red", label=f"end: {short(tour.names[-1])}")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    axes.set_aspect("equal", adjustable="datalim")

"""A tour on the plane."""

from matplotlib.axes import Axes

from ..problems.family import Tour
from .labels import MOST_NAMES, short


def draw_tour(axes: Axes, tour: Tour) -> None:
    few = len(tour.points) <= MOST_NAMES
    closed = [*tour.points, *tour.points[:1]]
    axes.plot([x for x, _ in closed], [y for _, y in closed], marker="o", markersize=4 if few else 1.5, linewidth=1)
    for name, point in zip(tour.names, tour.points, strict=True) if few else ():
        axes.annotate(short(name), point, xytext=(4, 4), textcoords="offset points", fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")

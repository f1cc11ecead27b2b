"""Places with coordinates, under headings or not."""

from collections.abc import Mapping
from dataclasses import replace
from math import floor, hypot, log10

import numpy as np
from numpy.typing import NDArray

from ....reading.cells import is_counting
from ....reading.headings import Part
from ....reading.layouts import Evidence
from ....reading.numbers import is_number
from ....reading.objects import as_text
from ....reading.row import Row
from ....reading.rows import Grid, find_grid
from ....reading.source import Source
from ....reading.table import Table
from ...places import GLOBE, WINDOW, take_names, take_points
from ..instance import MOST_CITIES, Tsp
from .labels import without_count

_HEIGHT = Part("z", "z zcoord")


def read_points(axes: tuple[Part, Part], table: Table) -> Tsp:
    points, names = take_points(table, axes, MOST_CITIES), take_names(table)
    for column in table.fitting(_HEIGHT):
        table.leave(column, "for three dimensions, write TSPLIB's EUC_3D")
    for column in (column for part in WINDOW for column in table.fitting(part)):
        table.leave(column, "the family tsptw keeps to time windows")
    rows = [[f"{coordinate:.6f}".rstrip("0") for coordinate in point] for point in points[:200]]
    if axes is not GLOBE and not table.source.layout and _could_be_degrees(rows, decimals=3):
        cure = "give --layout points, or else --columns lon=x,lat=y with your headings"
        table.source.warn(None, f"x and y look like degrees, but are measured as on a plane; {cure}")
    metric, scale = ("GLOBE", 1000) if axes is GLOBE else ("EUC_2D", _plane_scale(points))
    return Tsp(metric, tuple(range(1, len(points) + 1)), points, np.zeros((0, 0), np.int64), scale, names)


def _plane_scale(points: NDArray[np.float64]) -> int:
    """Three decimals, or as many more as give the diagonal of the map six digits."""
    diagonal = hypot(*np.ptp(points, axis=0)) if len(points) else 0
    return int(10 ** min(max(3, 5 - floor(log10(diagonal or 100))), 20))


def as_named_points(source: Source) -> Grid | None:
    """A dict with two coordinates for each name, as a row for each."""
    if not isinstance(source.data, Mapping) or source.text.count("\n") != 3:
        return None
    rows = zip(*(line.split("\t") for line in source.text.splitlines()), strict=False)
    return find_grid(replace(source, text=as_text(rows), headed=False))


def unheaded_evidence(grid: Grid) -> tuple[Evidence, Evidence]:
    """For x and y, and for latitude and longitude, in rows of two numbers that may follow a name or a number."""
    rows = without_count(grid.rows)
    if {row.width for row in rows} not in ({2}, {3}) or not all(is_number(c) for c in rows[0].cells[-2:]):
        return Evidence.NONE, Evidence.NONE
    labels = [row.cell(0) for row in rows if row.width == 3]
    numbers = [int(label) for label in labels if label.isdecimal() and len(label) < 20]
    is_numbered = len(numbers) == len(labels) and (
        is_counting(labels) or (numbers == sorted(set(numbers)) and len(rows) > 3)
    )
    if grid.source.headed or (any(map(is_number, labels)) and not is_numbered):
        return Evidence.NONE, Evidence.NONE
    is_asked = grid.source.layout == "lat-lon"
    may_be_on_globe = is_asked or _could_be_degrees([row.cells for row in rows[:200]])
    return Evidence.FAIR, Evidence.FAIR if may_be_on_globe else Evidence.NONE


def _could_be_degrees(rows: list[list[str]], decimals: int = 2) -> bool:
    """Real places have decimals, and lie in a region that is small beside its distance from 0, 0."""
    cells = [cell.replace(",", ".") for cells in rows for cell in cells[-2:]]
    if 2 * sum(len(cell.partition(".")[2]) >= decimals for cell in cells) <= len(cells):
        return False
    try:
        points = np.array(cells, np.float64).reshape(-1, 2)
    except ValueError:
        return False
    if not (np.abs(points) <= 180).all():
        return False
    spans = np.ptp(points, axis=0)
    return bool(spans.max() < 60 and (np.abs(points).min(axis=0) > np.maximum(spans, 5)).any())


def read_unheaded(axes: tuple[Part, Part], grid: Grid) -> Tsp:
    grid.report()
    rows = without_count(grid.rows)
    headings = ["name", *(axis.name for axis in axes)][-len(rows[0].cells) :]
    table = Table(grid.source, grid.delimiter, Row(0, headings), rows)
    tsp = read_points(axes, table)
    grid.source.account.columns = {part: f"column {place}" for place, part in enumerate(headings, 1)}
    return tsp

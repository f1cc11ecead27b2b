"""Places with coordinates, under headings or not."""

from collections.abc import Mapping
from dataclasses import replace
from math import floor, hypot, log10

import numpy as np
from numpy.typing import NDArray

from ....reading.cells import is_counting, small_integers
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
_SAMPLE_ROWS = 200


def read_points(axes: tuple[Part, Part], table: Table) -> Tsp:
    points = take_points(table, axes, MOST_CITIES)
    names = take_names(table)
    table.leave_fitting(_HEIGHT, "for three dimensions, write TSPLIB's EUC_3D")
    for part in WINDOW:
        table.leave_fitting(part, "the family tsptw keeps to time windows")
    numbers = tuple(range(1, len(points) + 1))
    no_matrix = np.zeros((0, 0), np.int64)
    if axes is GLOBE:
        return Tsp("GLOBE", numbers, points, no_matrix, 1000, names)
    sample = [[f"{coordinate:.6f}".rstrip("0") for coordinate in point] for point in points[:_SAMPLE_ROWS]]
    if not table.source.layout and _could_be_degrees(sample, decimals=3):
        cure = "give --layout points, or else --columns lon=x,lat=y with your headings"
        table.source.warn(None, f"x and y look like degrees, but are measured as on a plane; {cure}")
    return Tsp("EUC_2D", numbers, points, no_matrix, _plane_scale(points), names)


def _plane_scale(points: NDArray[np.float64]) -> int:
    """Return the scale that keeps three decimals, or as many more as give the diagonal of the map six digits."""
    diagonal = hypot(*np.ptp(points, axis=0)) if len(points) else 0
    decimals = 5 - floor(log10(diagonal)) if diagonal else 3
    return int(10 ** min(max(decimals, 3), 20))


def as_named_points(source: Source) -> Grid | None:
    """Return a row for each name, if the data is a dict with two coordinates for each name."""
    # Such a dict was rendered as three lines: the names, and each coordinate.
    if not isinstance(source.data, Mapping) or source.text.count("\n") != 3:
        return None
    rows = zip(*(line.split("\t") for line in source.text.splitlines()), strict=False)
    return find_grid(replace(source, text=as_text(rows), headed=False))


def unheaded_evidence(grid: Grid) -> tuple[Evidence, Evidence]:
    """Return the evidence for x and y, and for latitude and longitude, in a table that has no header."""
    rows = without_count(grid.rows)
    if grid.source.headed or not _are_points(rows):
        return Evidence.NONE, Evidence.NONE
    sample = [row.cells for row in rows[:_SAMPLE_ROWS]]
    may_be_on_globe = grid.source.layout == "lat-lon" or _could_be_degrees(sample)
    return Evidence.FAIR, (Evidence.FAIR if may_be_on_globe else Evidence.NONE)


def _are_points(rows: list[Row]) -> bool:
    """Whether these are rows of two numbers, which may follow a name or a rising number."""
    widths = {row.width for row in rows}
    if widths not in ({2}, {3}) or not all(map(is_number, rows[0].cells[-2:])):
        return False
    labels = [row.cell(0) for row in rows] if widths == {3} else []
    if not any(map(is_number, labels)) or is_counting(labels):
        return True
    numbers = list(small_integers(labels))
    return len(rows) > 3 and len(numbers) == len(labels) and numbers == sorted(set(numbers))


def _could_be_degrees(rows: list[list[str]], decimals: int = 2) -> bool:
    """Whether the rows' last two cells could be degrees.

    Real places have decimals, and lie in a region that is small beside its distance from 0, 0.
    """
    cells = [cell.replace(",", ".") for row in rows for cell in row[-2:]]
    with_decimals = sum(len(cell.partition(".")[2]) >= decimals for cell in cells)
    if 2 * with_decimals <= len(cells):
        return False
    try:
        points = np.array(cells, np.float64).reshape(-1, 2)
    except ValueError:
        return False
    if not (np.abs(points) <= 180).all():
        return False
    spans = np.ptp(points, axis=0)
    is_far_from_zero = np.abs(points).min(axis=0) > np.maximum(spans, 5)
    return bool(spans.max() < 60 and is_far_from_zero.any())


def read_unheaded(axes: tuple[Part, Part], grid: Grid) -> Tsp:
    grid.report()
    rows = without_count(grid.rows)
    headings = [axis.name for axis in axes]
    if rows[0].width == 3:
        headings.insert(0, "name")
    table = Table(grid.source, grid.delimiter, Row(0, headings), rows)
    tsp = read_points(axes, table)
    grid.source.account.columns = {part: f"column {place}" for place, part in enumerate(headings, 1)}
    return tsp

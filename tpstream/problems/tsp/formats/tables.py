"""Spreadsheets: places with coordinates, or a matrix of distances."""

from dataclasses import replace
from math import floor, hypot, log10

import numpy as np
from numpy.typing import NDArray

from ....reading.numbers import is_number, is_numeric
from ....reading.source import Source
from ....reading.table import Row, Table, find_grid, find_table, heading
from ....system.log import logger
from ..instance import MOST_CITIES, MOST_MATRIX_CITIES, Tsp
from .weights import read_row, whole_matrix

_NAME = (
    *("name", "city", "town", "place", "location", "stop", "site", "customer", "label", "address", "point", "node"),
    *("cityname", "placename", "locationname", "stopname", "sitename", "customername", "id", "stopid", "code"),
)
_GLOBE = {"latitude": ("latitude", "lat", "stoplat"), "longitude": ("longitude", "lon", "lng", "long", "stoplon")}
_PLANE: dict[str, tuple[str, ...]] = {
    "x": ("x", "xcoord", "xcoordinate", "coordx", "xpos", "posx", "easting", "east"),
    "y": ("y", "ycoord", "ycoordinate", "coordy", "ypos", "posy", "northing", "north"),
}
_FORMS = "expected a TSPLIB file, a table with the columns x and y or lat and lon, or a square matrix of distances"


def read_table(source: Source) -> Tsp:
    if table := find_table(source, _GLOBE):
        return _places(table, "GLOBE", _GLOBE)
    if (table := find_table(source, _PLANE)) and not _is_labelled_matrix(table):
        return _places(table, "EUC_2D", _PLANE)
    return _matrix(source)


def _is_labelled_matrix(table: Table) -> bool:
    """Cities may be called X and Y."""
    labels = sorted(row.cells[0] for row in table.rows)
    return bool(labels) and labels == sorted(table.header.cells[-len(labels) :])


def _places(table: Table, metric: str, axes: dict[str, tuple[str, ...]]) -> Tsp:
    source, cities = table.source, len(table.rows)
    if cities > MOST_CITIES:
        raise source.error(None, f"it has {cities} cities, past the limit of {MOST_CITIES}")
    columns = {axis: column for axis, synonyms in axes.items() if (column := table.column(synonyms)) is not None}
    if metric != "GLOBE" and table.column(("z",)) is not None:
        logger().warning(f"{source.name}: the column z is not used; for three dimensions, write TSPLIB's EUC_3D")
    rows = [[table.number(row, at, f"the {axis}", signed=True) for axis, at in columns.items()] for row in table.rows]
    points = np.array(rows, np.float64).reshape(cities, 2)
    for row, (lat, lon) in zip(table.rows, points.tolist(), strict=True) if metric == "GLOBE" else ():
        if abs(lat) > 90 or not -180 <= lon <= 360:
            expected = "expected degrees, with a latitude from -90 to 90 and a longitude from -180 to 360"
            raise source.error(row.line, f"{expected}, found {lat:g} and {lon:g}")
    label = table.column(_NAME)
    if label is None and 0 not in columns.values() and all(row.cells[0] for row in table.rows):
        label = 0
    names = () if label is None else table.names(label, "city", unique=False)
    scale = 1000 if metric == "GLOBE" else _plane_scale(points)
    return Tsp(metric, tuple(range(1, cities + 1)), points, np.zeros((0, 0), np.int64), scale, names)


def _plane_scale(points: NDArray[np.float64]) -> int:
    """Three decimals, or as many more as give the diagonal of the map six digits."""
    diagonal = hypot(*np.ptp(points, axis=0)) if len(points) else 0
    return int(10 ** min(max(3, 5 - floor(log10(diagonal or 100))), 20))


def _grid(source: Source) -> Table:
    """Rows of plain numbers may be set apart by blanks, and may follow a line with their count."""
    if len(source.lines) > MOST_MATRIX_CITIES + 100:
        raise source.error(None, f"{_FORMS} for at most {MOST_MATRIX_CITIES} cities")
    if table := find_grid(source):
        return table
    rows = [Row(line.number, line.words) for line in source.lines if line.words]
    if len(rows) > 1 and rows[0].cells == [str(len(rows) - 1)]:
        del rows[0]
    if not rows or not any(map(is_numeric, source.lines[:3])):
        raise source.error(source.lines[0] if source.lines else None, _FORMS)
    return Table(source, " ", rows[0], rows[1:])


def _matrix(source: Source) -> Tsp:
    table, names = _without_labels(_grid(source))
    cities = len(table.rows)
    for row in table.rows:
        if len(row.cells) not in (cities, cities - (row is table.rows[-1])):  # the diagonal may be blank
            raise source.error(row.line, f"{_FORMS}; found {cities} rows, and {len(row.cells)} distances in this one")
    distances = np.array([_distances(table, city) for city in range(cities)]).reshape(cities, cities)
    _require_both_halves(table, distances)
    return Tsp("EXPLICIT", tuple(range(1, cities + 1)), np.zeros((0, 2)), *whole_matrix(source, distances), names)


def _distances(table: Table, city: int) -> NDArray[np.float64]:
    row = table.rows[city]
    cells = [*row.cells[:city], "0", *row.cells[city + 1 :]]
    return read_row(cells, lambda column: 0 if column == city else table.number(row, column, "a distance"))


def _require_both_halves(table: Table, distances: NDArray[np.float64]) -> None:
    if len(distances) > 3 and np.tril(distances).any() != np.triu(distances).any():
        logger().warning(f"{table.source.name}: one half of the matrix is all 0, so travel in that direction is free")


def _without_labels(grid: Table) -> tuple[Table, tuple[str, ...]]:
    """Just the distances, with the rows in the order of the columns; and the names above them, beside them or both."""
    source, top, rows = grid.source, grid.header, grid.rows
    corner, first = top.cell(0), [row.cell(0) for row in rows]
    across = top.cells[max(len(top.cells) - len(rows), 0) :]
    # Numbers are labels only where the corner is no distance and they run both across and down.
    counted = len(rows) > 1 and sorted(across) == sorted(first) and len(set(first)) == len(first)
    is_header = not all(map(is_number, top.cells[1:])) or len(top.cells) == len(rows)
    if counted and not is_number(corner) and heading(corner) not in ("inf", "nan", "x"):
        is_header = True
    has_side = not all(map(is_number, first[is_header:]))
    if is_header and (has_side or counted) and len(top.cells) <= len(rows) + 1 and sorted(across) == sorted(first):
        by_name = dict(zip(grid.names(0, "city"), rows, strict=True))
        body = [Row(by_name[name].line, by_name[name].cells[1:]) for name in across]
        return replace(grid, header=Row(top.line, across), rows=body), tuple(across)
    if is_header and has_side:
        odd = next((row for row in rows if row.cell(0) not in across), top)
        raise source.error(odd.line, f"{_FORMS} with the same names across and down")
    if is_header:
        if len(top.cells) != len(rows):
            raise source.error(top.line, f"{_FORMS}; found {len(top.cells)} headings and {len(rows)} rows")
        return grid, tuple(top.cells)
    whole = replace(grid, rows=[top, *rows])
    names = whole.names(0, "city") if has_side else ()
    body = [Row(row.line, row.cells[has_side:]) for row in whole.rows]
    return replace(grid, header=Row(top.line, list(names or map(str, range(1, len(body) + 1)))), rows=body), names

"""TSPLIB's files, points, and distances in a matrix or a list."""

from functools import partial
from typing import NoReturn

from ....errors import InputError
from ....family import FIRST_ROWS, Outline, Sheet
from ....reading.headers import table_layout
from ....reading.layouts import Doubt, Evidence, Layout, choose
from ....reading.numbers import unscaled
from ....reading.rows import Grid, find_grid
from ....reading.source import Source
from ....values.wording import counted
from ...places import GLOBE, NAME, PLANE
from ..instance import NO_ROAD, Tsp
from .ends import with_ends
from .labels import find_square, has_names_twice, read_square, with_sparse_rows
from .points import as_named_points, read_points, read_unheaded, unheaded_evidence
from .roads import ROADS, read_roads
from .tsplib import is_tsplib, read_tsplib

_EXPECTED = "a TSPLIB file, a table with the columns x and y or lat and lon, or a square matrix of distances"
_POINTS = {"points": ("points in the plane", PLANE), "lat-lon": ("latitudes and longitudes", GLOBE)}
_MATRICES = {"matrix": "a matrix of distances", "triangle": "one half of a symmetric matrix"}


def read(source: Source) -> Tsp:
    source.choose([("", source)])  # a file holds one instance, so this refuses any other --instance
    is_keyworded = is_tsplib(source)
    evidence = Evidence.CERTAIN if is_keyworded else Evidence.NONE
    layouts = [Layout("tsplib", "a TSPLIB file", evidence, partial(read_tsplib, source))]
    try:
        if not is_keyworded:
            layouts += _table_layouts(source)
        tsp = choose(source, layouts, _EXPECTED)
    except InputError:
        raise
    except ValueError as error:  # the instance's own checks
        raise source.error(None, str(error)) from None
    return with_ends(source, tsp)


def _table_layouts(source: Source) -> list[Layout[Tsp]]:
    grid = find_grid(source)
    matrix_grid = with_sparse_rows(source, grid)
    matrices = _matrix_layouts(matrix_grid) if matrix_grid else []
    plane, globe = (
        table_layout(source, name, meaning, (NAME, *axes), partial(read_points, axes))
        for name, (meaning, axes) in _POINTS.items()
    )
    # Cities may be called X and Y, and a table with both kinds of coordinates is measured on the globe.
    if any(layout.evidence == Evidence.CERTAIN for layout in (globe, *matrices)):
        plane = plane._replace(evidence=min(plane.evidence, Evidence.FAIR))
    layouts = [plane, globe, table_layout(source, "roads", "a list of distances", ROADS, read_roads)]
    grid = as_named_points(source) or grid
    if grid is None:
        return layouts + matrices
    has_point_headings = max(plane.evidence, globe.evidence) >= Evidence.FAIR
    for (name, (meaning, axes)), evidence in zip(_POINTS.items(), unheaded_evidence(grid), strict=True):
        if evidence and not has_point_headings:
            layouts.append(Layout(name, meaning, evidence, partial(read_unheaded, axes, grid)))
    # Of equally faint layouts the first gives the error, and a wide table is more likely a matrix.
    is_wide = 2 * len(grid.first.cells) > len(grid.rows) + 3
    return matrices + layouts if is_wide else layouts + matrices


def _matrix_layouts(grid: Grid) -> list[Layout[Tsp]]:
    """Return the layouts of a whole and of a half matrix. If the rows make neither, reading one says why."""
    try:
        square = find_square(grid)
    except InputError as error:
        if isinstance(error, Doubt):
            evidence = Evidence.STRONG
        else:
            evidence = Evidence.PARTIAL if has_names_twice(grid) else Evidence.FAINT
        return [Layout(name, meaning, evidence, partial(_refuse, error)) for name, meaning in _MATRICES.items()]
    whole_evidence = Evidence.NONE if square.half else square.evidence
    half_evidence = square.evidence if square.half else Evidence.NONE
    return [
        Layout("matrix", _MATRICES["matrix"], whole_evidence, partial(read_square, square, mirror=False)),
        Layout("triangle", _MATRICES["triangle"], half_evidence, partial(read_square, square, mirror=True)),
    ]


def _refuse(error: InputError) -> NoReturn:
    raise error


def outline(tsp: Tsp) -> Outline:
    labels = (tsp.names or tsp.numbers)[:FIRST_ROWS]
    size = counted(len(tsp.numbers), "city", "cities")
    if tsp.metric == "EXPLICIT":
        header = [f"to {label}" for label in labels]
        corner = tsp.matrix[:FIRST_ROWS, :FIRST_ROWS].tolist()
        cells = [["inf" if cell == NO_ROAD else unscaled(cell, tsp.scale) for cell in row] for row in corner]
        size += ", symmetric" if tsp.symmetric else ", asymmetric"
    else:
        header = ["lat", "lon"] if tsp.metric in ("GEO", "GLOBE") else list("xyz"[: tsp.points.shape[1]])
        cells = tsp.points[:FIRST_ROWS].tolist()
    rows = [(label, *row) for label, row in zip(labels, cells, strict=True)]
    return Outline(size, {"cities": len(tsp.numbers)}, Sheet(("city", *header), rows))

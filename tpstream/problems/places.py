"""Tables of places, which tours with and without time windows share."""

import numpy as np
from numpy.typing import NDArray

from ..reading.headings import Part
from ..reading.table import Table

NAME = Part(
    "name",
    "name city town place location stop site customer label address point node cityname placename locationname "
    "stopname sitename customername id stopid code",
    required=False,
    also="client store cust",
)
PLANE = (
    Part("x", "x xcoord xcoordinate coordx xpos posx easting east", also="coordinatex xposition positionx locationx"),
    Part("y", "y ycoord ycoordinate coordy ypos posy northing north", also="coordinatey yposition positiony locationy"),
)
GLOBE = (
    Part("lat", "latitude lat stoplat", also="gpslat geolat latdd decimallatitude"),
    Part("lon", "longitude lon lng long stoplon", also="gpslon gpslng geolon londd decimallongitude"),
)
WINDOW = (
    Part(
        "earliest",
        "earliest earliesttime earliestarrival earlieststart readytime ready open opens opening opentime openingtime "
        "windowstart timewindowstart twstart twopen twearly early start starttime from release notbefore",
        required=False,
    ),
    Part(
        "latest",
        "latest latesttime latestarrival lateststart duedate duetime due deadline close closes closing closetime "
        "closingtime windowend timewindowend twend twclose twlate late end endtime to until notafter",
    ),
    Part(
        "service",
        "service servicetime serviceduration duration stoptime dwell dwelltime unloading unloadingtime visitduration",
        required=False,
    ),
)


def take_points(table: Table, axes: tuple[Part, Part], most: int) -> NDArray[np.float64]:
    """Return a row of two coordinates for each place."""
    if len(table.rows) > most:
        raise table.source.error(None, f"it has {len(table.rows)} places, past the limit of {most}")
    columns = {f"the {axis.name}": table.need(axis) for axis in axes}
    rows = [[table.number(row, column, what, signed=True) for what, column in columns.items()] for row in table.rows]
    points = np.array(rows, np.float64).reshape(len(rows), 2)
    if axes is GLOBE:
        _require_degrees(table, points)
        for axis in PLANE:
            table.leave_fitting(axis, "the latitudes and longitudes are taken; --layout points takes x and y")
    return points


def _require_degrees(table: Table, points: NDArray[np.float64]) -> None:
    for row, (lat, lon) in zip(table.rows, points.tolist(), strict=True):
        if abs(lat) > 90 or not -180 <= lon <= 360:
            expected = "expected degrees, with a latitude from -90 to 90 and a longitude from -180 to 360"
            raise table.source.error(row.line, f"{expected}, found {lat:g} and {lon:g}")


def take_names(table: Table) -> tuple[str, ...]:
    """Return the places' names, or nothing if no column holds them."""
    column = table.take_names(NAME)
    return () if column is None else table.names(column, "place", unique=False)

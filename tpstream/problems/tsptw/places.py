"""Places with coordinates and windows: a spreadsheet, or one of Solomon's files."""

import re
from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from math import gcd

import numpy as np
from numpy.typing import NDArray

from ...reading.headings import Part
from ...reading.numbers import EXACT_LIMIT, Exact, is_numeric, option_number, row
from ...reading.row import Row
from ...reading.source import Source
from ...reading.splitting import WORDS
from ...reading.table import Table
from ...reading.units import SECONDS, clock_minutes, seconds_in
from ...values.wording import counted
from ..places import GLOBE, PLANE, WINDOW, take_names, take_points
from ..tsp.instance import GLOBE_RADIUS
from .instance import MOST_NODES, Deliveries

Floats = NDArray[np.float64]
_SOLOMON_HEADER = re.compile(r"(?i)cust(omer)?[ .]{0,9}no\b")
_SOLOMON_COLUMNS = ["CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME"]
_DEPOT = re.compile(r"(?i)depot|warehouse")
_MOST_DECIMALS = 6


def solomon_header(source: Source) -> int | None:
    """Return the place of Solomon's header among the lines, if the file has it with no delimiter but blanks."""
    for place, line in enumerate(source.lines[:30]):
        if _SOLOMON_HEADER.match(line.text) and re.search(r"(?i)^[^,;]*demand\s+ready[^,;]*$", line.text[:200]):
            return place
    return None


def read_solomon(source: Source) -> Deliveries:
    if (start := solomon_header(source)) is None:
        raise source.error(None, f"expected the header {' '.join(_SOLOMON_COLUMNS)}")
    for line in filter(is_numeric, source.lines[:start]):
        source.warn(line, "the number of vehicles and their capacity are not used: one tour serves all")
    lines = [line for line in source.lines[start + 1 :] if line.text != "EOF"]
    numbers = [row(source, line, 7, ", ".join(_SOLOMON_COLUMNS).lower(), signed=True) for line in lines]
    if numbers and numbers[-1] == [999, 0, 0, 0, 0, 0, 0]:  # marks the end
        lines.pop()
    header = Row(source.lines[start].number, _SOLOMON_COLUMNS)
    return read_places(PLANE, Table(source, WORDS, header, [Row(line.number, line.words) for line in lines]))


def read_places(axes: tuple[Part, Part], table: Table) -> Deliveries:
    source = table.source
    if not table.rows:
        raise source.error(table.header.line, "expected a row for the depot and for each stop, found none")
    points = take_points(table, axes, MOST_NODES)
    times = _Times(table)
    earliest, latest, service = (times.take(part) for part in WINDOW)
    names = take_names(table)
    for table_row, opens, closes in zip(table.rows, earliest, latest, strict=True):
        if closes is not None and (opens or 0) > closes:
            raise source.error(table_row.line, "the earliest time is after the latest")
    distances = _great_circles(points) if axes is GLOBE else _straight_lines(points)
    travel = distances * _time_per_distance(source, axes, times)
    stays = np.array([stay or 0 for stay in service], np.float64)
    opening = np.array([time or 0 for time in earliest], np.float64)
    # A window with no end closes after the longest tour that there could be.
    horizon = np.ceil(opening.max() + (travel.max(axis=1) + stays).sum()) + 1
    closing = [horizon if time is None else float(time) for time in latest]
    windows = np.column_stack([opening, closing])
    order = _depot_first(source, names, len(points))
    names = tuple(names[place] for place in order) if names else ()
    return _instance(source, travel[np.ix_(order, order)], stays[order], windows[order], names, times.is_clock)


class _Times:
    """Reads columns of times. As soon as one has a unit or a colon, all are in minutes."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.has_units = self.is_clock = False
        self._midnight: datetime | None = None

    def take(self, part: Part) -> list[Exact | None]:
        """None for a blank cell."""
        table = self._table
        if (column := table.take(part)) is None:
            return [None] * len(table.rows)
        moments = [moment for cell in table.cells(column) if (moment := _moment(cell))]
        if moments and not self._midnight:
            self._midnight = min(moments).replace(hour=0, minute=0, second=0, microsecond=0)
            table.source.note(f"times count from the start of {self._midnight.date()}")
        written = {":" in cell for cell in table.cells(column) if cell.strip("0")}
        if len(written) > 1:
            raise table.source.error(None, f"{table.called(column)} mixes times such as 8:30 with plain numbers")
        if part is not WINDOW[-1]:
            if self.is_clock and written == {False}:
                raise table.source.error(None, f"expected times such as 8:30 in {table.called(column)} too")
            self.is_clock |= True in written
        return [self._minutes(each, column) if each.cell(column) else None for each in table.rows]

    def _minutes(self, row: Row, column: int) -> Exact:
        table, cell = self._table, row.cell(column)
        minutes = clock_minutes(cell)
        if self._midnight and (moment := _moment(cell)):
            minutes = max(Fraction(round((moment - self._midnight).total_seconds()), 60), Fraction())
        if minutes is not None:
            self.has_units = True
            return minutes
        time = table.number(row, column, "a time")
        seconds = SECONDS.get(table.unit(column)) or seconds_in(table.header.cell(column))
        self.has_units |= seconds is not None
        return time * Fraction(seconds or 60, 60)


def _moment(cell: str) -> datetime | None:
    if ":" in cell and "-" in cell:
        with suppress(ValueError):
            return datetime.fromisoformat(cell).replace(tzinfo=None)
    return None


def _time_per_distance(source: Source, axes: tuple[Part, Part], times: _Times) -> float:
    unit = "km" if axes is GLOBE else "unit of distance"
    if "speed" in source.options:
        if not (speed := option_number(source, "speed")):
            raise source.error(None, "--speed must be more than 0")
        source.note(f"times in minutes, at a speed of {float(speed):g} an hour")
        return 60 / float(speed)
    if axes is GLOBE or times.has_units:
        source.warn(None, f"times are in minutes, and each {unit} is taken to need one; --speed gives how many an hour")
    return 1.0


def _straight_lines(points: Floats) -> Floats:
    return np.asarray(np.sqrt(((points[:, None] - points) ** 2).sum(axis=2)))


def _great_circles(points: Floats) -> Floats:
    """In kilometres, by the haversine formula."""
    lat, lon = np.radians(points).T
    north, east = np.sin((lat[:, None] - lat) / 2), np.sin((lon[:, None] - lon) / 2)
    haversine = north**2 + np.cos(lat[:, None]) * np.cos(lat) * east**2
    return np.asarray(2 * GLOBE_RADIUS * np.arcsin(np.minimum(np.sqrt(haversine), 1)))


def _depot_first(source: Source, names: tuple[str, ...], places: int) -> list[int]:
    """Return the order of the places. The depot is the first row, unless just one other is called so."""
    named_depots = [place for place, name in enumerate(names) if _DEPOT.fullmatch(name)]
    depot = named_depots[0] if len(named_depots) == 1 else 0
    source.note(f"the depot is {repr(names[depot]) if names else 'the first row'}")
    return [depot, *(place for place in range(places) if place != depot)]


def _instance(
    source: Source, travel: Floats, service: Floats, windows: Floats, names: tuple[str, ...], is_clock: bool
) -> Deliveries:
    """Scale the times to whole numbers, with as many decimals as keep a tour's sum exact and no needless zeros."""
    largest_sum = len(travel) * max(travel.max() + service.max(), windows.max())
    fitting = [decimals for decimals in range(_MOST_DECIMALS + 1) if largest_sum * 10**decimals < EXACT_LIMIT // 2]
    if not fitting:
        raise source.error(None, "the times are too large to add up exactly; use a larger unit")
    decimals = max(fitting)
    scale = 10**decimals
    arrays = [np.rint(array * scale).astype(np.int64) for array in (travel, service, windows)]
    divisor = gcd(scale, *(int(np.gcd.reduce(array, axis=None)) for array in arrays))
    if divisor == 1:
        source.note(f"times are rounded to {counted(decimals, 'decimal')}")
    legs, stays, limits = (array // divisor for array in arrays)
    times = legs + stays[:, None]
    np.fill_diagonal(times, 0)
    has_service = stays.any() and len(stays) > 1
    by_node = tuple(stays.tolist()) if has_service else ()
    return Deliveries(times, limits, scale // divisor, service=by_node, names=names, is_clock=is_clock)

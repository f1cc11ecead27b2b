"""TSPLIB's format: `KEY : value` lines, then sections of numbers."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ....errors import unknown
from ....reading.lines import Line
from ....reading.numbers import EXACT_LIMIT, Exact, count, number, row
from ....reading.source import Source
from ....values.wording import counted
from ..instance import MOST_CITIES, MOST_MATRIX_CITIES, TSPLIB_METRICS, Tsp
from ..verify import distance
from .weights import from_distances, read_row

_KEYWORD = re.compile(
    r"(?i)(\w+_SECTION\b|EOF$|[A-Z_]+(?=\s*[:=])|(?:NAME|TYPE|COMMENT|DIMENSION|\w+_TYPE|\w+_FORMAT)\b)"
)
#: The mean share of a short distance that rounding may take away without a warning.
_MOST_ROUNDING_ERROR = 0.15
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_KEYWORDS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EOF"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
#: Whether each layout lists, row by row, the entries left of the diagonal, on it, and right of it. In a symmetric
#: matrix, the columns of one triangle are the rows of the other.
_LAYOUTS = {
    "FULL_MATRIX": (True, True, True),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False, True)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True, True)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True, False)),
}


@dataclass
class _Entry:
    """A keyword's line, less the keyword, and the lines of its section."""

    line: Line
    below: Sequence[Line] = ()

    def body(self) -> Iterator[Line]:
        """The data may begin on the keyword's own line."""
        return chain([self.line] if self.line.text else [], self.below)

    @property
    def word(self) -> str:
        """The first word after the keyword, in capitals."""
        return next(iter(self.line.words), "").upper()


class _File:
    """The entries of a file, by keyword."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.entries: dict[str, _Entry] = {}
        key = "COMMENT"  # a title is as good as a comment
        start = 0
        for place, line in enumerate(source.lines):
            if keyword := _KEYWORD.match(line.text):
                self._end_section(key, start, place)
                key = keyword[0].upper()
                if key in self.entries and key not in ("COMMENT", "EOF"):
                    raise source.error(line, f"{key} is on line {self.entries[key].line.number} already")
                rest = line.text[keyword.end() :].lstrip(" \t:=")
                self.entries[key] = _Entry(Line(line.number, rest))
                start = place + 1
            elif key != "COMMENT" and not key.endswith("_SECTION"):
                expected = "nothing after EOF" if key == "EOF" else "a keyword, such as NODE_COORD_SECTION"
                raise source.error(line, f"expected {expected}, found {line.text[:40]!r}")
        self._end_section(key, start, len(source.lines))

    def _end_section(self, key: str, start: int, end: int) -> None:
        if key.endswith("_SECTION"):
            self.entries[key].below = self.source.lines[start:end]

    def entry(self, key: str) -> _Entry:
        if key not in self.entries:
            raise self.source.error(None, f"expected a line {key}, as in TSPLIB's format")
        return self.entries[key]

    def choice(self, key: str, choices: list[str]) -> str:
        entry = self.entry(key)
        if entry.word not in choices:
            raise self.source.error(entry.line, str(unknown(key, entry.word[:40], choices)))
        return entry.word


def is_tsplib(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*((NODE_COORD|EDGE_WEIGHT)_SECTION|DIMENSION[ \t]*:)", source.text))


def read_tsplib(source: Source) -> Tsp:
    file = _File(source)
    _check_keywords(file)
    metric = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *TSPLIB_METRICS])
    dimension = file.entry("DIMENSION").line
    most = MOST_MATRIX_CITIES if metric == "EXPLICIT" else MOST_CITIES
    cities = count(source, dimension, dimension.text, "the DIMENSION", most)
    return _read_explicit(file, cities) if metric == "EXPLICIT" else _read_coordinates(file, cities, metric)


def _check_keywords(file: _File) -> None:
    """Refuse another type of problem and an unknown section, and warn of any other unknown keyword."""
    source = file.source
    kind = file.entries.get("TYPE")
    if kind and kind.word not in ("TSP", "ATSP"):
        raise source.error(kind.line, f"expected the TYPE TSP or ATSP, found {kind.word[:40]!r}, another problem")
    for key, entry in file.entries.items():
        if key in _SECTIONS or key in _KEYWORDS:
            continue
        if key.endswith("_SECTION"):
            raise source.error(entry.line, f"{key} is not supported, and ignoring it would change the problem")
        source.warn(entry.line, f"{key} is not used")


def _read_coordinates(file: _File, cities: int, metric: str) -> Tsp:
    source = file.source
    if weights := file.entries.get("EDGE_WEIGHT_SECTION"):
        raise source.error(weights.line, f"a matrix needs the EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
    if display := file.entries.get("DISPLAY_DATA_SECTION"):
        source.warn(display.line, "DISPLAY_DATA_SECTION is not used, for the nodes have coordinates")
    axes = TSPLIB_METRICS[metric]
    nodes = _nodes(source, file.entry("NODE_COORD_SECTION"), cities, axes)
    points = np.array(list(nodes.values()), np.float64).reshape(cities, axes)
    tsp = Tsp(metric, tuple(nodes), points, np.zeros((0, 0), np.int64))
    if metric == "GEO":
        _warn_of_odd_degrees(source, points)
    else:
        _warn_of_coarse_rounding(source, tsp)
    source.note(f"{metric} distances, rounded to whole numbers")
    return tsp


def _read_explicit(file: _File, cities: int) -> Tsp:
    source = file.source
    tsp = from_distances(source, _matrix(file, cities), points=_display_points(file, cities))
    if len(tsp.points):
        source.note("the coordinates serve the picture alone")
    kind = file.entries.get("TYPE")
    if kind and kind.word == "TSP" and not tsp.symmetric:
        one, other = np.argwhere(tsp.matrix != tsp.matrix.T)[0] + 1
        raise source.error(kind.line, f"the distance from {one} to {other} is not the distance back; write TYPE: ATSP")
    return tsp


def _warn_of_odd_degrees(source: Source, points: NDArray[np.float64]) -> None:
    """GEO has degrees, a point, and minutes. A few public files have a stray value of 60 minutes or more."""
    out_of_range = (np.abs(points) > (90, 180)).any(axis=1)
    past_60_minutes = np.abs(points) % 1 > 0.605
    if out_of_range.any():
        lat, lon = points[out_of_range.argmax()]
        source.warn(None, f"GEO takes a latitude and a longitude, but {lat:g} and {lon:g} cannot be such degrees")
    elif 6 * past_60_minutes.sum() > points.size:
        cure = "for decimal degrees, use a table with the columns lat and lon"
        source.warn(None, f"GEO takes degrees and minutes as DD.MM, but many minutes are above 60; {cure}")


def _warn_of_coarse_rounding(source: Source, tsp: Tsp) -> None:
    """Compare some cities' distances to their nearest neighbours with what rounding makes of them."""
    errors = []
    stride = len(tsp.points) // 50 + 1
    for here in tsp.points[::stride]:
        squares = ((tsp.points - here) ** 2).sum(axis=1)
        nearest = tsp.points[np.where(squares > 0, squares, np.inf).argmin()]
        precise = distance(tsp.metric, 1000, here, nearest) / 1000
        rounded = distance(tsp.metric, 1, here, nearest)
        if precise:
            errors.append(abs(rounded - precise) / precise)
        else:  # all of the distance is lost, unless all cities are at one point
            errors.append(1.0 if squares.any() else 0.0)
    if errors and np.mean(errors) > _MOST_ROUNDING_ERROR:
        cure = "multiply the coordinates by 1000, or use a table with the columns x and y"
        source.warn(None, f"{tsp.metric} rounds distances to whole numbers, which wipes out these short ones; {cure}")


def _nodes(source: Source, section: _Entry, cities: int, axes: int) -> dict[int, list[Exact]]:
    """Return the coordinates of each node, by its number."""
    body = list(section.body())
    if len(body) != cities:
        line = body[min(cities, len(body) - 1)] if body else section.line
        raise source.error(line, f"expected {counted(cities, 'node')}, as DIMENSION says, found {len(body)}")
    nodes: dict[int, list[Exact]] = {}
    for line in body:
        _, *point = row(source, line, 1 + axes, f"a node and {axes} coordinates", signed=True)
        node = count(source, line, line.words[0], "a node's number", EXACT_LIMIT)
        if node in nodes:
            raise source.error(line, f"node {node} is listed twice")
        nodes[node] = point
    return nodes


def _display_points(file: _File, cities: int) -> NDArray[np.float64]:
    """Return the coordinates that a file with a matrix gives for drawing, if any."""
    section = file.entries.get("DISPLAY_DATA_SECTION") or file.entries.get("NODE_COORD_SECTION")
    first_line = next(section.body(), None) if section else None
    if not section or not first_line:
        return np.zeros((0, 2))
    axes = 3 if len(first_line.words) == 4 else 2
    nodes = _nodes(file.source, section, cities, axes)
    return np.array([nodes[node] for node in sorted(nodes)], np.float64)


def _weights(source: Source, section: _Entry) -> NDArray[np.float64]:
    weights = array("d")
    for line in section.body():
        weights.frombytes(_weights_on(source, line).tobytes())
    return np.frombuffer(weights)


def _weights_on(source: Source, line: Line) -> NDArray[np.float64]:
    words = line.words
    return read_row(words, lambda place: number(source, line, words[place], "a distance", signed=True))


def _line_of(section: _Entry, place: int) -> Line:
    """Return the line with the weight at this place, or else the last."""
    line = section.line
    weights_so_far = 0
    for line in section.body():
        weights_so_far += len(line.words)
        if weights_so_far > place:
            break
    return line


def _matrix(file: _File, cities: int) -> NDArray[np.float64]:
    source = file.source
    layout = file.choice("EDGE_WEIGHT_FORMAT", list(_LAYOUTS))
    section = file.entry("EDGE_WEIGHT_SECTION")
    has_left, has_diagonal, has_right = _LAYOUTS[layout]
    is_full = has_left and has_right
    expected = cities * (cities - 1) if is_full else cities * (cities - 1) // 2
    if has_diagonal:
        expected += cities
    weights = _weights(source, section)
    if len(weights) != expected:
        found = f"expected {expected} distances for a {layout} of {cities} nodes, found {len(weights)}"
        raise source.error(_line_of(section, expected), found)
    left = np.tri(cities, k=-1, dtype=bool)
    listed = (left & has_left) | (np.eye(cities, dtype=bool) & has_diagonal) | (left.T & has_right)
    matrix = np.zeros((cities, cities))
    matrix[listed] = weights
    np.fill_diagonal(matrix, 0)
    if matrix.min(initial=0) < 0:
        first_negative = int(np.argmax(matrix[listed] < 0))
        raise source.error(_line_of(section, first_negative), "expected distances that are not negative")
    return matrix if is_full else matrix + matrix.T

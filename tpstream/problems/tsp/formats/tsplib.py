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
from ....reading.numbers import Exact, count, number, row
from ....reading.source import Source
from ....values.wording import counted
from ..instance import MOST_CITIES, MOST_MATRIX_CITIES, TSPLIB_METRICS, Tsp
from ..verify import distance
from .weights import from_distances, read_row

_KEYWORD = re.compile(
    r"(?i)(\w+_SECTION\b|EOF$|[A-Z_]+(?=\s*[:=])|(?:NAME|TYPE|COMMENT|DIMENSION|\w+_TYPE|\w+_FORMAT)\b)"
)
_MOST_ERROR = 0.15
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
        return next(iter(self.line.words), "").upper()


class _File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.entries: dict[str, _Entry] = {}
        key, start = "COMMENT", 0  # a title is as good as a comment
        for place, line in enumerate(source.lines):
            if keyword := _KEYWORD.match(line.text):
                self._end_section(key, start, place)
                key, rest = keyword[0].upper(), Line(line.number, line.text[keyword.end() :].lstrip(" \t:="))
                if key in self.entries and key not in ("COMMENT", "EOF"):
                    raise source.error(line, f"{key} is on line {self.entries[key].line.number} already")
                self.entries[key], start = _Entry(rest), place + 1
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
    kind = file.entries.get("TYPE")
    if kind and kind.word not in ("TSP", "ATSP"):
        raise source.error(kind.line, f"expected the TYPE TSP or ATSP, found {kind.word[:40]!r}, another problem")
    for key, entry in file.entries.items():
        if key.endswith("_SECTION") and key not in _SECTIONS:
            raise source.error(entry.line, f"{key} is not supported, and ignoring it would change the problem")
        if not key.endswith("_SECTION") and key not in _KEYWORDS:
            source.warn(entry.line, f"{key} is not used")
    metric, size = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *TSPLIB_METRICS]), file.entry("DIMENSION")
    most = MOST_MATRIX_CITIES if metric == "EXPLICIT" else MOST_CITIES
    cities = count(source, size.line, size.line.text, "the DIMENSION", most)
    if metric != "EXPLICIT":
        if weights := file.entries.get("EDGE_WEIGHT_SECTION"):
            raise source.error(weights.line, f"a matrix needs the EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
        if display := file.entries.get("DISPLAY_DATA_SECTION"):
            source.warn(display.line, "DISPLAY_DATA_SECTION is not used, for the nodes have coordinates")
        nodes = _nodes(source, file.entry("NODE_COORD_SECTION"), cities, TSPLIB_METRICS[metric])
        points = np.array([*nodes.values()], np.float64).reshape(cities, TSPLIB_METRICS[metric])
        tsp = Tsp(metric, tuple(nodes), points, np.zeros((0, 0), np.int64))
        _question_degrees(source, points) if metric == "GEO" else _question_rounding(source, tsp)
        source.note(f"{metric} distances, rounded to whole numbers")
        return tsp
    tsp = from_distances(source, _matrix(file, cities), points=_display(file, cities))
    if len(tsp.points):
        source.note("the coordinates serve the picture alone")
    if kind and kind.word == "TSP" and not tsp.symmetric:
        one, other = np.argwhere(tsp.matrix != tsp.matrix.T)[0] + 1
        raise source.error(kind.line, f"the distance from {one} to {other} is not the distance back; write TYPE: ATSP")
    return tsp


def _question_degrees(source: Source, points: NDArray[np.float64]) -> None:
    """GEO has degrees, a point, and minutes. A few public files have a stray value of 60 minutes or more."""
    if (np.abs(points) > (90, 180)).any():
        lat, lon = points[(np.abs(points) > (90, 180)).any(axis=1).argmax()]
        source.warn(None, f"GEO takes a latitude and a longitude, but {lat:g} and {lon:g} cannot be such degrees")
    elif 6 * (np.abs(points) % 1 > 0.605).sum() > points.size:
        cure = "for decimal degrees, use a table with the columns lat and lon"
        source.warn(None, f"GEO takes degrees and minutes as DD.MM, but many minutes are above 60; {cure}")


def _question_rounding(source: Source, tsp: Tsp) -> None:
    """Compare some cities' distances to their nearest neighbours with what rounding makes of them."""
    errors = []
    for city in range(0, len(tsp.points), len(tsp.points) // 50 + 1):
        squares = ((tsp.points - tsp.points[city]) ** 2).sum(axis=1)
        there = tsp.points[np.where(squares > 0, squares, np.inf).argmin()]
        true, rounded = (distance(tsp.metric, scale, tsp.points[city], there) / scale for scale in (1000, 1))
        errors.append(abs(rounded - true) / true if true else float(squares.any()))
    if errors and np.mean(errors) > _MOST_ERROR:
        cure = "multiply the coordinates by 1000, or use a table with the columns x and y"
        source.warn(None, f"{tsp.metric} rounds distances to whole numbers, which wipes out these short ones; {cure}")


def _nodes(source: Source, section: _Entry, cities: int, axes: int) -> dict[int, list[Exact]]:
    body = list(section.body())
    if len(body) != cities:
        line = body[min(cities, len(body) - 1)] if body else section.line
        raise source.error(line, f"expected {counted(cities, 'node')}, as DIMENSION says, found {len(body)}")
    nodes: dict[int, list[Exact]] = {}
    for line in body:
        _, *point = row(source, line, 1 + axes, f"a node and {axes} coordinates", signed=True)
        if (node := count(source, line, line.words[0], "a node's number", 2**53)) in nodes:
            raise source.error(line, f"node {node} is listed twice")
        nodes[node] = point
    return nodes


def _display(file: _File, cities: int) -> NDArray[np.float64]:
    section = file.entries.get("DISPLAY_DATA_SECTION") or file.entries.get("NODE_COORD_SECTION")
    if not section or not (first := next(section.body(), None)):
        return np.zeros((0, 2))
    nodes = _nodes(file.source, section, cities, 3 if len(first.words) == 4 else 2)
    return np.array([nodes[node] for node in sorted(nodes)], np.float64)


def _weights(source: Source, section: _Entry) -> NDArray[np.float64]:
    weights = array("d")
    for line in section.body():
        words = line.words
        found = read_row(words, lambda place: number(source, line, words[place], "a distance", signed=True))  # noqa: B023
        weights.frombytes(found.tobytes())
    return np.frombuffer(weights)


def _line_of(section: _Entry, place: int) -> Line:
    """The one with the weight at this place, or else the last."""
    line = section.line
    for line in section.body():
        if (place := place - len(line.words)) < 0:
            break
    return line


def _matrix(file: _File, cities: int) -> NDArray[np.float64]:
    source, layout = file.source, file.choice("EDGE_WEIGHT_FORMAT", list(_LAYOUTS))
    section, (left, diagonal, right) = file.entry("EDGE_WEIGHT_SECTION"), _LAYOUTS[layout]
    weights, expected = _weights(source, section), (left + right) * cities * (cities - 1) // 2 + diagonal * cities
    if len(weights) != expected:
        found = f"expected {expected} distances for a {layout} of {cities} nodes, found {len(weights)}"
        raise source.error(_line_of(section, expected), found)
    below = np.tri(cities, k=-1, dtype=bool)
    listed = (below & left) | (np.eye(cities, dtype=bool) & diagonal) | (below.T & right)
    matrix = np.zeros((cities, cities))
    matrix[listed] = weights
    np.fill_diagonal(matrix, 0)
    if matrix.min(initial=0) < 0:
        first_negative = int(np.argmax(matrix[listed] < 0))
        raise source.error(_line_of(section, first_negative), "expected distances that are not negative")
    return matrix if left and right else matrix + matrix.T

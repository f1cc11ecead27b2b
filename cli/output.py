"""`--output`: JSON, CSV, a workbook or the family's usual solution file."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tpstream.errors import InputError
from tpstream.events import Result
from tpstream.family import Family
from tpstream.plotting import plot
from tpstream.snapshot.frames import SIGNATURE
from tpstream.values.jsonable import dumps
from tpstream.values.wording import printable

from .subject import Subject
from .terminal import say

_LIKE_A_FORMULA = re.compile(r"(?!-\d+(:\d\d)+\Z)(\s*[-=+@]|[\t\r])")


class Output:
    """Made before the search, so that a bad path costs no work."""

    def __init__(self, path: str, subject: Subject, taken: list[str]) -> None:
        self._path = Path(path)
        self._suffix = self._path.suffix.lower()
        self._subject = subject
        if not subject.family and self._suffix != ".json":
            raise InputError(f"cannot write {path}: your own problem's result is written as .json")
        if self._suffix == ".xlsx" and not find_spec("openpyxl"):
            raise InputError(f"cannot write {path} without the extra xlsx: pip install '.[xlsx]', or name a .csv file")
        self.require_apart(path, taken)
        existed = os.path.lexists(path)
        try:
            open(path, "a").close()
            if not existed:
                os.unlink(path)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    @staticmethod
    def require_apart(path: str, taken: list[str]) -> None:
        if any(other and os.path.realpath(other) == os.path.realpath(path) for other in taken):
            raise InputError(f"cannot write {path}: this command already uses that file")
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                if file.read(len(SIGNATURE)) == SIGNATURE:
                    raise InputError(f"cannot write {path}: it is a saved run")

    def write(self, result: Result) -> None:
        if self._suffix != ".json" and result.solution is None:
            return say(f"There is no solution to write to {self._path}.")
        try:
            self._path.write_bytes(self._content(result))
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None

    def _content(self, result: Result) -> bytes:
        family = self._subject.family
        if not family or self._suffix == ".json":
            return (dumps(vars(result)) + "\n").encode()
        if self._suffix not in (".csv", ".xlsx"):
            return family.solution_file(result.solution).encode()
        table = _table(family, result)
        return _as_csv(table) if self._suffix == ".csv" else _as_workbook(table)


def _table(family: Family[Any], result: Result) -> Iterator[list[Any]]:
    """Row by row, since a second copy of a large one could pass the memory limit."""
    for place, solution in enumerate(result.solutions or [result.solution], 1):
        header, rows = family.sheet(solution)
        if place == 1:
            yield ["solution", *header] if result.solutions else [*header]
        for row in rows:
            yield [place, *row] if result.solutions else [*row]


def _as_csv(table: Iterable[list[Any]]) -> bytes:
    with io.TextIOWrapper(io.BytesIO(), "utf-8", newline="") as text:
        csv.writer(text).writerows(map(_inert, row) for row in table)
        text.flush()
        content = text.buffer.getvalue()
    # Spreadsheets need the byte-order mark to read other than ASCII.
    return content if content.isascii() else codecs.BOM_UTF8 + content


def _as_workbook(table: Iterable[list[Any]]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    for row_number, row in enumerate(table, 1):
        for column, value in enumerate(row, 1):
            is_text = isinstance(value, str)
            cell = book.worksheets[0].cell(row_number, column, printable(value) if is_text else value)
            if is_text:
                cell.data_type = "s"  # else a name that begins with = would be a formula
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def write_plot(checkpoint: str, path: str) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw to {path}: name a .png, .svg or .pdf file")
    Output.require_apart(path, [checkpoint])
    figure = plot(checkpoint)
    from tpstream.plotting.figure import save  # after `plot`, which explains a missing matplotlib

    try:
        save(figure, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _inert(cell: Any) -> Any:
    """A spreadsheet must not run a name as a formula. A time such as -1:30 stays as it is, for programs to read."""
    return f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell

"""`--output`: JSON, CSV or the family's usual solution file."""

import csv
import io
import os
import re
from pathlib import Path
from typing import Any

from tpstream.errors import InputError
from tpstream.events import Result
from tpstream.plotting import plot
from tpstream.snapshot.frames import SIGNATURE
from tpstream.values.jsonable import dumps

from .subject import Subject
from .terminal import say


class Output:
    """Made before the search, so that a bad path costs no work."""

    def __init__(self, path: str, subject: Subject, taken: list[str]) -> None:
        self._path, self._subject, self._suffix = Path(path), subject, Path(path).suffix.lower()
        if not subject.family and self._suffix != ".json":
            raise InputError(f"cannot write {path}: your own problem's result is written as .json")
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
        content = self._content(result)
        # Spreadsheets need the byte-order mark to read other than ASCII.
        encoding = "utf-8-sig" if self._suffix == ".csv" and not content.isascii() else "utf-8"
        try:
            self._path.write_bytes(content.encode(encoding))
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None

    def _content(self, result: Result) -> str:
        family, instance = self._subject.family, self._subject.instance
        if not family or self._suffix == ".json":
            return dumps(vars(result)) + "\n"
        if self._suffix != ".csv":
            return family.solution_file(instance, result.solution)
        writer = csv.writer(text := io.StringIO())
        for place, solution in enumerate(result.solutions or [result.solution], 1):
            header, rows = family.sheet(instance, solution)
            if place == 1:
                writer.writerow(["solution", *header] if result.solutions else header)
            writer.writerows([place] * bool(result.solutions) + [_inert(cell) for cell in row] for row in rows)
        return text.getvalue()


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
    return f"'{cell}" if isinstance(cell, str) and re.match(r"(?!-\d+(:\d\d)+\Z)(\s*[-=+@]|[\t\r])", cell) else cell

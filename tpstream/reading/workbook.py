"""The sheets of an .xlsx workbook, by way of openpyxl."""

import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from shlex import quote
from typing import Any

from ..errors import InputError
from ..system.quiet import ignoring_warnings
from .numbers import is_number
from .objects import as_text
from .source import Source

_MOST_CELLS = 26_000_000  # the largest matrix, with its names


def read_sheet(source: Source, content: bytes, preferred: str | None) -> str:
    """Return the chosen sheet as text, a line for each row. `preferred` is the one to take if the user names none."""
    with _opened(source, content, data_only=True) as book:
        sheets = [sheet for sheet in book.worksheets if any(cell is not None for cell in _first_cells(sheet))]
        if not sheets:
            return ""
        sheet = _choose(source, sheets, preferred)
        lines = []
        has_blanks = False
        for row in _rows(source, sheet):
            lines.append(as_text([row]))
            has_blanks = has_blanks or None in row
    source.note(f"sheet {sheet.title!r}")
    if has_blanks:
        _require_results(source, content, sheet.title)
    return "".join(lines)


@contextmanager
def _opened(source: Source, content: bytes, data_only: bool) -> Iterator[Any]:
    try:
        from openpyxl import load_workbook
    except ModuleNotFoundError:
        cure = "install tpstream with its extra, as in pip install '.[xlsx]', or save the sheet as CSV"
        raise source.error(None, f"a workbook needs openpyxl: {cure}") from None
    try:
        with (
            ignoring_warnings("openpyxl"),  # about styles and other things that we do not use
            closing(load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)) as book,
        ):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write them wrong
            yield book
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise source.error(None, f"this workbook is damaged ({error!s:.200}); save the sheet as CSV") from None


def _choose(source: Source, sheets: list[Any], preferred: str | None) -> Any:
    """Return the sheet that the user names, or else the only visible one with numbers that no option is named for."""
    titled = [(sheet.title, sheet) for sheet in sheets]
    if source.instance is not None:
        return source.choose(titled)
    for sheet in sheets:
        if sheet.title.lower() == preferred:
            return sheet
    candidates = [sheet for sheet in sheets if sheet.title.lower() not in source.options] or sheets
    likely = [sheet for sheet in candidates if _is_visible_with_numbers(sheet)] or candidates
    if len(likely) > 1:
        return source.choose(titled, "sheets")  # it raises, with a list of them
    (chosen,) = likely
    for sheet in candidates:
        if sheet is not chosen:
            source.warn(None, f"the sheet {sheet.title!r} is not used; --instance {quote(chosen.title)} silences this")
    return chosen


def _is_visible_with_numbers(sheet: Any) -> bool:
    return sheet.sheet_state == "visible" and any(map(_is_number, _first_cells(sheet)))


def _first_cells(sheet: Any) -> Iterator[Any]:
    return (cell for row in sheet.iter_rows(max_row=10_000, values_only=True) for cell in row)


def _is_number(cell: Any) -> bool:
    return is_number(cell) if isinstance(cell, str) else cell is not None


def _rows(source: Source, sheet: Any) -> Iterator[list[Any]]:
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row) + 1
        if cells > _MOST_CELLS:
            raise source.error(None, f"the sheet is past the limit of {_MOST_CELLS:,} cells")
        yield list(row)


def _require_results(source: Source, content: bytes, title: str) -> None:
    """A program that writes formulas does not compute them, and such a cell would pass for a blank one."""
    with _opened(source, content, data_only=True) as results, _opened(source, content, data_only=False) as formulas:
        for shown, typed in zip(results[title].iter_rows(), formulas[title].iter_rows(), strict=True):
            for result, formula in zip(shown, typed, strict=True):
                has_no_result = result.value is None and result.data_type == "n"
                if formula.data_type == "f" and has_no_result:
                    cure = "open the workbook in a spreadsheet program and save it"
                    raise source.error(formula.row, f"the formula in {formula.coordinate} has no saved value; {cure}")

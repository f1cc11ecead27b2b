"""Python's tables as text with a tab between cells, so that they pass through the same logic as files."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .text import plain

_SCALARS = (str, bytes, Number, np.generic, datetime.date, datetime.time, datetime.timedelta)


class Cells(NamedTuple):
    rows: Iterable[Iterable[Any]]
    #: Whether the first row is a header, if the kind of object settles that.
    headed: bool | None


class NoTable(ValueError):
    """The message says why not."""


def as_text(rows: Iterable[Iterable[Any]]) -> str:
    return plain("".join("\t".join(map(as_word, row)) + "\n" for row in rows))


def as_word(cell: Any) -> str:
    """What a person would type for this value. A missing one is blank."""
    if type(cell) is int:
        return str(cell) if abs(cell) < 10**40 else "1e99"
    if isinstance(cell, float | np.floating | Fraction):
        word = str(float(cell) if isinstance(cell, Fraction) else cell).removesuffix(".0")
        return "" if word == "nan" else word
    if cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return as_word(cell.astype(f"{cell.dtype.char}8[us]").item())
    if isinstance(cell, datetime.timedelta):
        return _as_clock_time(cell)
    if isinstance(cell, list | tuple | np.ndarray) and np.iterable(cell):
        return ", ".join(map(as_word, cell))
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
    return re.sub(r"[\t\r\n\0]", " ", text).strip()


def _as_clock_time(span: datetime.timedelta) -> str:
    """Return a length of time as h:mm:ss, with decimals only where it needs them."""
    minutes, seconds = divmod(round(abs(span.total_seconds()), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    sign = "-" if span.days < 0 else ""
    seconds_text = f"{seconds:09.6f}".rstrip("0").rstrip(".")
    return f"{sign}{hours}:{minutes:02}:{seconds_text}"


def as_cells(data: Any) -> Cells:
    """Return the rows of a frame, an array, a dict of columns, records or rows. Raises NoTable for anything else."""
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return _from_pandas(data)
    if hasattr(data, "get_columns"):  # polars
        numbered = all(name == f"column_{place}" for place, name in enumerate(data.columns))
        return _from_columns(data.columns, data.get_columns(), headed=not numbered)
    if hasattr(data, "to_pydict"):  # Arrow
        data = data.to_pydict()
    if isinstance(data, Mapping):
        return _from_mapping(data)
    if isinstance(data, np.ndarray):
        return _from_array(data)
    if _is_scalar(data):
        raise NoTable(f"expected a path, an open file or a table of some kind, found {type(data).__name__}")
    return _from_rows(list(data))


def _is_scalar(value: Any) -> bool:
    return isinstance(value, _SCALARS) or not np.iterable(value)


def _values(column: Any) -> list[Any]:
    """Return a column or a row as a list. A narrow float stays one, for 0.1 in 32 bits is 0.10000000149 in 64."""
    if str(getattr(column, "dtype", "")).lower() in ("float16", "float32"):
        return list(column.to_numpy() if hasattr(column, "to_numpy") else column)
    is_numbers = isinstance(column, np.ndarray) and column.dtype.kind in "iuf"
    return list(column.tolist() if is_numbers else column)


def _headed(rows: Sequence[Sequence[Any]]) -> bool | None:
    """Return False if the first row has no text and so is no header, or None if that is still open."""
    may_be_header = bool(rows) and any(isinstance(cell, str) or cell is None for cell in rows[0])
    return None if may_be_header else False


def _from_array(array: NDArray[Any]) -> Cells:
    if array.dtype.names:
        return _from_columns(array.dtype.names, [array[name] for name in array.dtype.names])
    if array.ndim != 2:
        raise NoTable(f"expected an array of rows and columns, found one of the shape {array.shape}")
    rows = array.A if isinstance(array, np.matrix) else array  # a matrix's rows are matrices again
    return Cells(map(_values, rows), _headed(array[:1].tolist()))


def _from_pandas(frame: Any) -> Cells:
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    columns = [frame.iloc[:, place] for place in range(len(names))]
    has_headings = names != list(range(len(names)))
    index = frame.index
    # An index of integers with no name only counts the rows, unless the headings repeat it.
    is_plain_index = not any(index.names) and index.dtype.kind in "iu"
    index_is_data = not is_plain_index or (has_headings and set(index) == set(names))
    if index_is_data and len(index):
        names = [*index.names, *names]
        columns = [*(index.get_level_values(level) for level in range(index.nlevels)), *columns]
    return _from_columns(names, columns, headed=has_headings)


def _from_mapping(data: Mapping[Any, Any]) -> Cells:
    """Read a dict of columns, in which a single value stands for a whole column of it, or else a dict of dicts."""
    if data and all(isinstance(inner, Mapping) for inner in data.values()):
        return _from_nested_mapping(data)
    columns = {name: _values(column) for name, column in data.items() if not _is_scalar(column)}
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        found = ", ".join(f"{name!r} has {len(column)}" for name, column in columns.items())
        raise NoTable(f"expected columns of one length, but {found or 'there are none'}")
    (length,) = lengths
    return _from_columns(list(data), [columns.get(name, [value] * length) for name, value in data.items()])


def _from_nested_mapping(data: Mapping[Any, Mapping[Any, Any]]) -> Cells:
    """Read a dict of named rows, or the dict of columns that pandas' `to_dict` gives."""
    first = next(iter(data.values()))
    is_by_column = list(first) == list(range(len(first))) and all(isinstance(key, str) for key in data)
    if is_by_column:
        return _from_columns(list(data), [[column.get(row) for row in first] for column in data.values()])
    names = list(dict.fromkeys(name for record in data.values() for name in record))
    rows = ([key, *map(record.get, names)] for key, record in data.items())
    return Cells([["", *names], *rows], True)


def _from_columns(names: Sequence[Any], columns: Sequence[Any], headed: bool = True) -> Cells:
    rows = zip(*map(_values, columns), strict=True)
    return Cells([names, *rows] if headed else list(rows), headed)


def _from_rows(rows: list[Any]) -> Cells:
    records = list(map(_as_record, rows))
    if rows and all(record is not None for record in records):
        names = list(dict.fromkeys(name for record in records for name in record))
        return Cells([names, *(map(record.get, names) for record in records)], True)
    for place, row in enumerate(rows, 1):
        if _is_scalar(row) or isinstance(row, Mapping):
            raise NoTable(f"expected rows that are all lists or all records, but row {place} is {row!r:.40}")
    rows = list(map(_values, rows))
    return Cells(rows, _headed(rows))


def _as_record(row: Any) -> Any:
    """Return a dataclass, a named tuple or a dict as a mapping, and anything else as None."""
    if is_dataclass(row):
        return {field.name: getattr(row, field.name) for field in fields(row)}
    if hasattr(row, "_asdict"):
        return row._asdict()
    return row if isinstance(row, Mapping) else None

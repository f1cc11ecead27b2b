"""A table of times, with a row for each job or for each machine."""

import re
from itertools import pairwise

from ....reading.cells import is_counting, is_time
from ....reading.headers import has_header
from ....reading.headings import Part, heading, is_index, words_of
from ....reading.layouts import doubt
from ....reading.numbers import Exact
from ....reading.rows import Grid
from ....reading.table import Table, missing
from ...shops.tables import DURATION, JOB, MACHINE, read_times
from .labels import MACHINE_ROW, TRADE, is_corner, is_guess, machine_likeness

#: By whether the rows are machines: the column that names the rows, and the columns of times.
PARTS = {False: (JOB, Part("machines", "")), True: (MACHINE_ROW, Part("jobs", ""))}
_NO_TIMES = Part(
    "",
    "id no nr index total sum due duedate deadline priority note comment customer quantity qty release weight "
    f"{JOB.headings} totaltime totalprocessingtime duetime releasedate releasetime date arrival arrivaltime readytime "
    "cost price profit revenue penalty value demand units batchsize lotsize orderqty orderquantity setup setuptime "
    "average mean rank sequence week year",
)
_NO_TIME_WORDS = {"due", "deadline", "qty", "quantity", "units", "priority", "total", "cost", "value", "margin", "date"}
_NO_TIME_ENDINGS = {"id", "no", "nr", "number", "code", "price", "size", "weight"}


def read_matrix(grid: Grid, by_machine: bool) -> tuple[list[list[Exact]], tuple[str, ...], tuple[str, ...]]:
    """The times by column, and the names of the rows and of the columns."""
    source, (label_part, times_part) = grid.source, PARTS[by_machine]
    table = Table.of(grid, has_header(grid, is_corner))
    top = table.header.line
    if re.search(r"machine(\d+),(time|duration)\1,machine", ",".join(map(heading, table.header.cells))):
        raise source.error(top, "for pairs of machine and time, write a row job,machine,duration for each")
    label = _take_label(table, label_part)
    if by_machine and label is not None:
        _drop_other_rows(table, label)
    columns = table.chosen(times_part) or _time_columns(table, times_part)
    if not columns or not table.rows:
        raise source.error(top, "expected a row for each job, with its name and a time under each machine")
    repeats_names = label is not None and len(set(table.cells(label))) < len(table.rows)
    if repeats_names and any(map(MACHINE.rank, table.header.cells)):
        raise missing(source, table.header, [DURATION])
    down = () if label is None else table.names(label, label_part.name)
    table.use_all(times_part.name, columns)
    times = read_times(table, columns, "a time")
    table.question_last_row(times)
    is_labelled = bool(table.header.cells or down)
    if is_labelled and is_guess(grid) and not source.layout and not source.columns:
        taken, other = ("machine", "job") if by_machine else ("job", "machine")
        source.warn(None, f"each row is taken for a {taken}; give --layout {taken}-rows or --layout {other}-rows")
    return times, down, tuple(table.header.cell(column) for column in columns) if table.header.cells else ()


def _is_no_time(name: str) -> bool:
    words = words_of(name)
    return bool(_NO_TIMES.rank(name) or _NO_TIME_WORDS.intersection(words) or _NO_TIME_ENDINGS.intersection(words[-1:]))


def _take_label(table: Table, part: Part) -> int | None:
    top = table.header.cell(0)
    if table.chosen(part) is None and 0 in table.free() and _first_column_names_rows(table, part):
        return table.take_names(part, is_sure=not _is_no_time(top) or is_corner(top))
    return table.take(part, lambda column: part.fits_exactly(table.header.cell(column)))


def _first_column_names_rows(table: Table, part: Part) -> bool:
    """A number there may be a job's own, or its first time."""
    top, cells = table.header.cell(0), table.cells(0)
    if not any(map(is_time, cells)):
        return True
    if table.header.cells and (is_index(top) or is_corner(top) or _is_no_time(top)):
        return len(set(cells)) == len(cells) or is_corner(top)
    if 2 * sum(map(is_time, cells)) <= len(cells):
        return True
    others = [name for name in table.header.cells[1:] if name]
    is_like_others = bool(top) and any(_stem(top) == _stem(name) for name in others)
    if machine_likeness(top) or is_like_others or any(map(part.fits_exactly, others)) or table.width == 1:
        return False
    return _numbers_name_rows(table, part, cells, others)


def _numbers_name_rows(table: Table, part: Part, cells: list[str], others: list[str]) -> bool:
    """For a first column whose heading, if any, says nothing. `others` are the other headings."""
    source, numbers = table.source, [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
    if len(set(numbers)) < max(len(cells), 2):
        return False
    longest = max((int(c) for row in table.rows for c in row.cells[1:] if c.isdecimal() and len(c) < 20), default=0)
    is_even = len(numbers) > 2 and len({later - earlier for earlier, later in pairwise(numbers)}) == 1
    is_large = min(numbers) >= max(100, 10 * longest)
    likeness = min(map(machine_likeness, others)) if len(others) > 1 else 0
    signs = is_counting(cells) + is_even + (is_even and len(cells) > 3) + is_large + (is_large and min(numbers) >= 1000)
    signs += (likeness > 0) + (likeness > TRADE)
    names, times = f"--columns {part.name}={table.reference(0)}", f"--columns {part.name}="
    is_array = source.data is not None and not table.header.cells
    if others and (signs > 2 or (signs == 2 and (likeness or is_large))):
        source.warn(None, f"{table.called(0)} is taken for names ({names}); if it holds times, give {times}")
        return True
    if signs > 1 and not is_array:
        raise doubt(source, None, {names: f"names in {table.called(0)}", times: "times there"})
    if signs > 2 * is_array:
        source.warn(None, f"{table.called(0)} is taken for times ({times}); if it names the rows, give {names}")
    return False


def _stem(name: str) -> str:
    """The same for V1 and V2, for A and B, and for Line A and Line B."""
    return re.sub(r"\d+$|\b[a-z]$|(?<=_)[a-z]$", "", name[-60:].lower())


def _time_columns(table: Table, part: Part) -> list[int]:
    cure = f"to take it, list all in --columns {part.name}=A+B+C"
    columns = []
    for column in table.free():
        name = table.header.cell(column)
        if table.is_row_numbers(column):
            continue
        if not any(map(is_time, table.cells(column))):
            table.leave(column, "it holds no times")
        elif table.header.cells and (not heading(name) or _is_no_time(name) or _numbers_jobs(table, column)):
            table.leave(column, f"its heading is not that of a {part.name[:-1]}; {cure}")
        else:
            columns.append(column)
    if len(columns) > 2 and len(table.rows) > 2 and _is_sum(table, columns):
        if table.header.cells and not machine_likeness(table.header.cell(columns[-1])):
            table.leave(columns.pop(), f"it is the sum of the others; {cure}")
        else:
            table.source.warn(None, f"{table.called(columns[-1])} is the sum of the others, but is read as times")
    named = [column for column in columns if machine_likeness(table.header.cell(column)) > TRADE]
    for column in sorted(set(columns) - set(named)) if len(named) > 1 else ():
        cure = f"if it is none, give --ignore {table.reference(column)}"
        table.source.warn(None, f"{table.called(column)} is taken for a {part.name[:-1]} too; {cure}")
    return columns


def _numbers_jobs(table: Table, column: int) -> bool:
    return bool(JOB.rank(table.header.cell(column))) and len(table.rows) > 1 and is_counting(table.cells(column))


def _is_sum(table: Table, columns: list[int]) -> bool:
    """Whether the last of these columns is the sum of the others."""
    rows = ([table.number(row, column, "a time") for column in columns] for row in table.rows)
    return ":" not in "".join(map(table.rows[0].cell, columns)) and all(sum(row[:-1]) == row[-1] > 0 for row in rows)


def _drop_other_rows(table: Table, label: int) -> None:
    """Under the machines, a table may go on with the jobs' dates or weights."""
    for row in [row for row in table.rows if _is_no_time(row.cell(label))]:
        table.source.warn(row.line, f"the row {row.cell(label)!r} is not used, for that is not the name of a machine")
        table.rows = [other for other in table.rows if other is not row]

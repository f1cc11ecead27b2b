"""A table of times, with a row for each job or for each machine."""

import re
from itertools import pairwise

from ....reading.cells import is_counting, is_time, small_integers
from ....reading.headers import has_header
from ....reading.headings import Part, heading, is_index, words_of
from ....reading.layouts import doubt
from ....reading.numbers import Exact
from ....reading.rows import Grid
from ....reading.table import Table, missing
from ...shops.tables import DURATION, JOB, MACHINE, read_times
from .labels import MACHINE_ROW, TRADE_SCORE, is_corner, is_direction_guessed, machine_likeness

#: Headings and words that show a column to hold something else than a machine's times.
_NO_TIMES = Part(
    "",
    "id no nr index total sum due duedate deadline priority note comment customer quantity qty release weight "
    f"{JOB.headings} totaltime totalprocessingtime duetime releasedate releasetime date arrival arrivaltime readytime "
    "cost price profit revenue penalty value demand units batchsize lotsize orderqty orderquantity setup setuptime "
    "average mean rank sequence week year",
)
_NO_TIME_WORDS = {"due", "deadline", "qty", "quantity", "units", "priority", "total", "cost", "value", "margin", "date"}
_NO_TIME_ENDINGS = {"id", "no", "nr", "number", "code", "price", "size", "weight"}


def parts_for(by_machine: bool) -> tuple[Part, Part]:
    """Return the parts of the column that names the rows, and of the columns of times."""
    return (MACHINE_ROW, Part("jobs", "")) if by_machine else (JOB, Part("machines", ""))


def read_matrix(grid: Grid, by_machine: bool) -> tuple[list[list[Exact]], tuple[str, ...], tuple[str, ...]]:
    """Return the times by column, the names of the rows, and the names of the columns."""
    source = grid.source
    label_part, times_part = parts_for(by_machine)
    table = Table.of(grid, has_header(grid, is_corner))
    header = table.header
    if re.search(r"machine(\d+),(time|duration)\1,machine", ",".join(map(heading, header.cells))):
        raise source.error(header.line, "for pairs of machine and time, write a row job,machine,duration for each")
    label_column = _take_label_column(table, label_part)
    if by_machine and label_column is not None:
        _drop_other_rows(table, label_column)
    columns = table.chosen(times_part) or _time_columns(table, times_part)
    if not columns or not table.rows:
        raise source.error(header.line, "expected a row for each job, with its name and a time under each machine")

    row_names: tuple[str, ...] = ()
    if label_column is not None:
        repeats_names = len(set(table.cells(label_column))) < len(table.rows)
        if repeats_names and any(map(MACHINE.rank, header.cells)):  # it is meant as a table of operations
            raise missing(source, header, [DURATION])
        row_names = table.names(label_column, label_part.name)
    column_names = tuple(header.cell(column) for column in columns) if header.cells else ()
    table.use_all(times_part.name, columns)
    times = read_times(table, columns, "a time")
    table.warn_if_last_row_is_sum(times)
    if (row_names or column_names) and is_direction_guessed(grid) and not source.layout and not source.columns:
        taken, other = ("machine", "job") if by_machine else ("job", "machine")
        source.warn(None, f"each row is taken for a {taken}; give --layout {taken}-rows or --layout {other}-rows")
    return times, row_names, column_names


def _is_no_time(name: str) -> bool:
    """Whether this label, such as "Due date", names something else than processing times."""
    words = words_of(name)
    return bool(_NO_TIMES.rank(name) or _NO_TIME_WORDS.intersection(words) or _NO_TIME_ENDINGS.intersection(words[-1:]))


def _take_label_column(table: Table, part: Part) -> int | None:
    """Take the column, if any, that names the rows."""
    corner = table.header.cell(0)
    if table.chosen(part) is None and 0 in table.free() and _first_column_names_rows(table, part):
        return table.take_names(part, is_sure=not _is_no_time(corner) or is_corner(corner))
    return table.take(part, lambda column: part.fits_exactly(table.header.cell(column)))


def _first_column_names_rows(table: Table, part: Part) -> bool:
    """Whether the first column holds names. A number there may be a job's own, or its first time."""
    corner = table.header.cell(0)
    cells = table.cells(0)
    time_count = sum(map(is_time, cells))
    if time_count == 0:
        return True
    if table.header.cells and (is_index(corner) or is_corner(corner) or _is_no_time(corner)):
        return len(set(cells)) == len(cells) or is_corner(corner)
    if 2 * time_count <= len(cells):
        return True
    other_headings = [name for name in table.header.cells[1:] if name]
    is_like_others = bool(corner) and any(_stem(corner) == _stem(name) for name in other_headings)
    names_stand_elsewhere = any(map(part.fits_exactly, other_headings))
    if machine_likeness(corner) or is_like_others or names_stand_elsewhere or table.width == 1:
        return False
    return _numbers_name_rows(table, part, cells, other_headings)


def _numbers_name_rows(table: Table, part: Part, cells: list[str], other_headings: list[str]) -> bool:
    """Whether the numbers of a first column are names, where its heading says nothing. Refuses if it cannot tell."""
    source = table.source
    numbers = list(small_integers(cells))
    if len(set(numbers)) < max(len(cells), 2):
        return False
    longest_time = max(small_integers(cell for row in table.rows for cell in row.cells[1:]), default=0)
    is_evenly_spaced = len(numbers) > 2 and len({later - earlier for earlier, later in pairwise(numbers)}) == 1
    is_large = min(numbers) >= max(100, 10 * longest_time)
    others_likeness = min(map(machine_likeness, other_headings)) if len(other_headings) > 1 else 0
    signs_of_names = [
        is_counting(cells),
        is_evenly_spaced,
        is_evenly_spaced and len(cells) > 3,
        is_large,
        is_large and min(numbers) >= 1000,
        others_likeness > 0,
        others_likeness > TRADE_SCORE,
    ]
    score = signs_of_names.count(True)

    as_names = f"--columns {part.name}={table.reference(0)}"
    as_times = f"--columns {part.name}="
    is_convincing = score > 2 or (score == 2 and (others_likeness != 0 or is_large))
    if other_headings and is_convincing:
        source.warn(None, f"{table.called(0)} is taken for names ({as_names}); if it holds times, give {as_times}")
        return True
    is_array = source.data is not None and not table.header.cells
    if score > 1 and not is_array:
        raise doubt(source, None, {as_names: f"names in {table.called(0)}", as_times: "times there"})
    score_to_warn = 3 if is_array else 1
    if score >= score_to_warn:
        source.warn(None, f"{table.called(0)} is taken for times ({as_times}); if it names the rows, give {as_names}")
    return False


def _stem(name: str) -> str:
    """Drop a name's last number or letter, which leaves the same for V1 and V2, A and B, or Line A and Line B."""
    return re.sub(r"\d+$|\b[a-z]$|(?<=_)[a-z]$", "", name[-60:].lower())


def _time_columns(table: Table, part: Part) -> list[int]:
    """Return the free columns that hold processing times, and say of the others why they are left out."""
    noun = part.name.removesuffix("s")
    cure = f"to take it, list all in --columns {part.name}=A+B+C"
    columns = []
    for column in table.free():
        name = table.header.cell(column)
        if table.is_row_numbers(column):
            continue
        if not any(map(is_time, table.cells(column))):
            table.leave(column, "it holds no times")
        elif table.header.cells and (not heading(name) or _is_no_time(name) or _holds_job_numbers(table, column)):
            table.leave(column, f"its heading is not that of a {noun}; {cure}")
        else:
            columns.append(column)
    if len(columns) > 2 and len(table.rows) > 2 and _last_column_is_sum(table, columns):
        if table.header.cells and not machine_likeness(table.header.cell(columns[-1])):
            table.leave(columns.pop(), f"it is the sum of the others; {cure}")
        else:
            table.source.warn(None, f"{table.called(columns[-1])} is the sum of the others, but is read as times")
    _warn_of_odd_headings(table, columns, noun)
    return columns


def _warn_of_odd_headings(table: Table, columns: list[int], noun: str) -> None:
    """Where several columns are plainly named as machines, one that is not may hold something else."""
    odd_columns = [column for column in columns if machine_likeness(table.header.cell(column)) <= TRADE_SCORE]
    if len(columns) - len(odd_columns) < 2:
        return
    for column in odd_columns:
        cure = f"if it is none, give --ignore {table.reference(column)}"
        table.source.warn(None, f"{table.called(column)} is taken for a {noun} too; {cure}")


def _holds_job_numbers(table: Table, column: int) -> bool:
    return bool(JOB.rank(table.header.cell(column))) and len(table.rows) > 1 and is_counting(table.cells(column))


def _last_column_is_sum(table: Table, columns: list[int]) -> bool:
    if any(":" in table.rows[0].cell(column) for column in columns):
        return False
    rows = ([table.number(row, column, "a time") for column in columns] for row in table.rows)
    return all(total > 0 and sum(times) == total for *times, total in rows)


def _drop_other_rows(table: Table, label_column: int) -> None:
    """Drop the rows, such as the jobs' dates or weights, with which a table may go on under its machines."""
    machine_rows = []
    for row in table.rows:
        name = row.cell(label_column)
        if _is_no_time(name):
            table.source.warn(row.line, f"the row {name!r} is not used, for that is not the name of a machine")
        else:
            machine_rows.append(row)
    table.rows = machine_rows

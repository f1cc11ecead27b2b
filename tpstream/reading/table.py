"""A table under its header, and which of its columns plays which part."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from shlex import quote

from ..errors import InputError
from ..values.wording import listed
from .account import Unused
from .cells import Cells, is_counting
from .headings import Part, heading, is_index
from .numbers import is_number
from .records import header_and_records
from .row import Row
from .rows import Grid
from .source import Source

_MOST_COLUMNS = 20_000


class Table(Cells):
    """Each column gets a warning, unless a reader takes it or the user ignores it."""

    def __init__(self, source: Source, delimiter: str, header: Row, rows: list[Row]) -> None:
        super().__init__(source, delimiter, header, rows)
        self._taken: set[int] = set()
        self.width = max(row.width for row in (header, *rows))
        if self.width > _MOST_COLUMNS:
            raise source.error(None, f"it is past the limit of {_MOST_COLUMNS:,} columns")
        self._ignored = {column for word in source.ignore for column in self._columns_to_ignore(word)}
        # A part with a point in its name, such as setups.from, belongs to an attached table.
        self._chosen = {
            part: self._columns_chosen(part, word) for part, word in source.columns.items() if "." not in part
        }
        for column in sorted(set(self._filled) - self._ignored):
            if self.is_row_numbers(column):
                source.note(self._row_numbers_note(column))
            else:
                self.leave(column, "")

    @classmethod
    def of(cls, grid: Grid, headed: bool = True, used_line: int | None = None) -> "Table":
        """Make the table of a grid. `used_line` is a line of the title that the reader has made use of."""
        grid.report(used_line)
        header, rows = header_and_records(grid, headed)
        return cls(grid.source, grid.delimiter, header, rows)

    def reference(self, column: int) -> str:
        """Return what the user would type for this column after --ignore or --columns."""
        cell = self.header.cell(column)
        is_usable = bool(cell) and cell.isprintable() and self._locate(cell) == [column]
        return quote(cell) if is_usable else str(column + 1)

    def free(self) -> list[int]:
        """The columns that hold anything, and are neither taken, ignored, nor chosen for some part."""
        spoken_for = self._taken.union(self._ignored, *self._chosen.values())
        return [column for column in self._filled if column not in spoken_for]

    @cached_property
    def _filled(self) -> list[int]:
        """The columns that have a heading or any cell."""
        return [
            column
            for column in range(self.width)
            if self.header.cell(column) or any(row.cell(column) for row in self.rows)
        ]

    def is_row_numbers(self, column: int) -> bool:
        """Whether it is the index that pandas or R wrote."""
        if not self.header.cells or column > 1 or not is_index(self.header.cell(column)):
            return False
        cells = self.cells(column)
        if self.header.cell(column) == "X":  # R's heading for an index, but also a coordinate's
            return is_counting(cells)
        return all(map(str.isdecimal, cells))

    def chosen(self, part: Part) -> list[int] | None:
        """The columns that the user named for this part, if any."""
        return self._chosen.get(part.name)

    def fitting(self, part: Part) -> list[int]:
        """The free columns whose headings fit, the best first."""
        ranks = {}
        for column in self.free():
            if rank := part.rank(self.header.cell(column)):
                ranks[column] = rank
        return sorted(ranks, key=ranks.__getitem__)

    def take(self, part: Part, suits: Callable[[int], bool] = lambda column: True) -> int | None:
        """Take the column that the user chose, or else the best headed one that `suits` accepts. None if none fits."""
        chosen = self.chosen(part)
        if chosen is not None:
            if len(chosen) > 1:
                raise self.source.error(None, f"--columns takes one column for {part.name}")
            return self.use(part.name, chosen[0]) if chosen else None
        candidates = [column for column in self.fitting(part) if suits(column)]
        if not candidates:
            return None
        best, *rivals = candidates
        word = heading(self.header.cell(best))
        for rival in rivals:
            cure = f"--columns {self.source.part_prefix}{part.name}={self.reference(rival)}"
            if heading(self.header.cell(rival)) == word:
                raise self.source.error(self.header.line, f"two columns are headed {word!r}; choose one, as in {cure}")
            self.leave(rival, f"{self.called(best)} is taken for the {part.name}; to take this one, give {cure}")
        return self.use(part.name, best)

    def need(self, part: Part) -> int:
        """Take the part's column, and refuse a table that has none."""
        column = self.take(part)
        if column is None:
            raise missing(self.source, self.header, [part])
        return column

    def take_names(self, part: Part, is_sure: bool = False) -> int | None:
        """Take the column that names the rows: by its heading, or else the first. Take the other parts before it.

        Numbers in the first column might have been meant as data, so they get a warning, unless the caller `is_sure`.
        """
        fitting = self.fitting(part)
        cells = self.cells(0)
        has_heading = bool(fitting) and (part.fits_exactly(self.header.cell(fitting[0])) or self.is_row_numbers(0))
        first_could_name_rows = 0 in self.free() and all(cells)
        if self.chosen(part) is not None or has_heading or not first_could_name_rows:
            return self.take(part)
        is_sure = is_sure or 0 in fitting or self.is_row_numbers(0)
        if not is_sure and all(map(is_number, cells)) and not is_counting(cells):
            cure = f"--columns {part.name}={self.reference(0)} or --ignore {self.reference(0)}"
            self.source.warn(None, f"{self.called(0)} only names the rows, and its numbers are not used; give {cure}")
        return self.use(part.name, 0)

    def use(self, part: str, column: int) -> int:
        """Take this column for the part, and enter that in the account."""
        self.source.account.columns[part] = self._claim(column)
        return column

    def use_all(self, part: str, columns: Sequence[int]) -> None:
        self.source.account.columns[part] = list(map(self._claim, columns))

    def keep(self, columns: Iterable[int]) -> None:
        """Take these with no entry in the account, as for the many columns of a matrix."""
        for column in columns:
            self._claim(column)

    def _claim(self, column: int) -> str:
        """Mark the column as taken, withdraw what was said of it as a free one, and return its name."""
        account = self.source.account
        self._taken.add(column)
        account.unused.pop(column, None)
        note = self._row_numbers_note(column)
        if note in account.notes:
            account.notes.remove(note)
        return self._name(column)

    def _name(self, column: int) -> str:
        return self.header.cell(column) or f"column {column + 1}"

    def _row_numbers_note(self, column: int) -> str:
        return f"{self.called(column)} numbers the rows"

    def leave(self, column: int, reason: str) -> None:
        """Say in a free column's warning why it is not used."""
        because = f": {reason}" if reason else ""
        warning = f"{self.called(column)} is not used{because}; --ignore {self.reference(column)} silences this"
        self.source.account.unused[column] = Unused(self._name(column), self.source.located(None, warning))

    def leave_fitting(self, part: Part, reason: str) -> None:
        """Say why each free column whose heading fits the part is not used."""
        for column in self.fitting(part):
            self.leave(column, reason)

    @cached_property
    def _columns_by_spelling(self) -> list[dict[str, list[int]]]:
        """For each of the `_ways_to_spell`, the columns under each heading."""
        found: list[dict[str, list[int]]] = [{}, {}, {}]
        for column, cell in enumerate(self.header.cells):
            for columns, spelling in zip(found, _ways_to_spell(cell), strict=True):
                columns.setdefault(spelling, []).append(column)
        return found

    def _locate(self, word: str) -> list[int]:
        """Return the columns under this heading, or else the one with this number from 1."""
        for columns, spelling in zip(self._columns_by_spelling, _ways_to_spell(word), strict=True):
            if spelling and spelling in columns:
                return columns[spelling]
        return [int(word) - 1] if word.isdecimal() and 1 <= int(word[:9]) <= self.width else []

    def _split_list(self, word: str, separator: str) -> list[str]:
        """Split the user's list of columns, unless it is one heading that holds the separator."""
        return [word] if self._locate(word) else [name.strip() for name in word.split(separator)]

    def _columns_to_ignore(self, word: str) -> list[int]:
        """Return the columns that a word of --ignore names, and enter in the account which names were found."""
        columns = []
        for name in self._split_list(word, ","):
            if found := self._locate(name):
                self.source.account.ignored.append(name)
                columns += found
        return columns

    def _columns_chosen(self, part: str, word: str) -> list[int]:
        """Return the columns that --columns gives for a part. An empty word says that the part has none."""
        if not word:
            return []
        columns = []
        for name in self._split_list(word, "+"):
            found = self._locate(name)
            if len(found) != 1:
                cause = "names several columns, so give its number" if found else "is no column"
                raise self.source.error(None, f"--columns {part}: {name!r} {cause}; {_headings(self.header)}")
            columns += found
        return columns


def missing(source: Source, header: Row, parts: Sequence[Part], example: str = "") -> InputError:
    """Return the error for parts that have no column. `example` is a header that would do."""
    for part in parts:
        if word := source.columns.get(part.name):
            return source.error(
                None, f"--columns {source.part_prefix}{part.name}: {word!r} is no column; {_headings(header)}"
            )
    names = " or ".join(f"the {part.name}" for part in parts)
    cure = ",".join(f"{source.part_prefix}{part.name}=HEADING" for part in parts)
    if example:
        cure += f", or write a header such as {example}"
    return source.error(header.line, f"found no column for {names}; {_headings(header)}. Give --columns {cure}")


def _headings(header: Row) -> str:
    headings = [repr(cell[:40]) for cell in header.cells if cell]
    return f"the headings are {listed(headings, 30)}" if headings else "with no header, columns go by number from 1"


def _ways_to_spell(cell: str) -> tuple[str, str, str]:
    """Return ever looser spellings of a heading."""
    return cell, " ".join(cell.lower().split()), heading(cell)

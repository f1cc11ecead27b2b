"""A table under its header, and which of its columns plays which part."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from shlex import quote

from ..errors import InputError
from ..values.wording import listed
from .account import Unused
from .cells import Cells, is_counting
from .headings import Part, heading, is_index
from .numbers import is_number
from .row import Row
from .rows import Grid, is_units
from .source import Source

_MOST_COLUMNS = 20_000
_SUMS = re.compile(r"(grand |sub-? ?)?(totals?|sums?)|summe|gesamt|totale|totaal|somme|average|avg|mean", re.IGNORECASE)

_PART_SUM = re.compile(r"(?i)\b(sub-?)?totals?\b")


class Table(Cells):
    """Each column gets a warning, unless a reader takes it or the user ignores it."""

    def __init__(self, source: Source, delimiter: str, header: Row, rows: list[Row]) -> None:
        super().__init__(source, delimiter, header, rows)
        self._taken: set[int] = set()
        self.width = max(row.width for row in (header, *rows))
        if self.width > _MOST_COLUMNS:
            raise source.error(None, f"it is past the limit of {_MOST_COLUMNS:,} columns")
        self._ignored = {column for word in source.ignore for column in self._ignoring(word)}
        own = {part: word for part, word in source.columns.items() if "." not in part}
        self._chosen = {part: self._choosing(part, word) for part, word in own.items()}
        for column in sorted(set(self._filled) - self._ignored):
            if self.is_row_numbers(column):
                source.note(f"{self.called(column)} numbers the rows")
            else:
                self.leave(column, "")

    @classmethod
    def of(cls, grid: Grid, headed: bool = True, used_line: int | None = None) -> "Table":
        """`used_line` is a line of the title that the reader has made use of."""
        grid.report(used_line)
        source, rows = grid.source, grid.rows
        header = Row(rows[0].line, [])
        if headed:
            header, rows = _header(grid)
            for row in rows:
                if row.width > len(header.cells):
                    found = f"expected at most {len(header.cells)} cells as in the header, found {len(row.cells)}"
                    cure = "; quote a cell that holds a comma" if grid.delimiter == "," else ""
                    raise source.error(row.line, found + cure)
        if len(rows) > 1 and _SUMS.fullmatch(name := next(filter(None, rows[-1].cells)).rstrip(":")):
            cure = "remove it, or rename it if it is data"
            raise source.error(rows[-1].line, f"the row {name!r} looks like a sum; {cure}")
        for row in islice((row for row in rows if _PART_SUM.search(row.cell(0)[:80])), 3):
            source.warn(row.line, f"the row {row.cells[0]!r} is read as data; if it is a sum, remove it")
        return cls(source, grid.delimiter, header, rows)

    def reference(self, column: int) -> str:
        """What the user would type after --ignore or --columns."""
        cell = self.header.cell(column)
        return quote(cell) if cell.isprintable() and cell and self._locate(cell) == [column] else str(column + 1)

    def free(self) -> list[int]:
        """The columns that hold anything, and are neither taken, ignored, nor chosen for some part."""
        spoken_for = self._taken.union(self._ignored, *self._chosen.values())
        return [column for column in self._filled if column not in spoken_for]

    @cached_property
    def _filled(self) -> list[int]:
        return [c for c in range(self.width) if self.header.cell(c) or any(row.cell(c) for row in self.rows)]

    def is_row_numbers(self, column: int) -> bool:
        """Whether it is the index that pandas or R wrote."""
        if not self.header.cells or column > 1 or not is_index(self.header.cell(column)):
            return False
        cells = self.cells(column)
        return all(map(str.isdecimal, cells)) and (is_counting(cells) or self.header.cell(column) != "X")

    def chosen(self, part: Part) -> list[int] | None:
        """The columns that the user named for this part, if any."""
        return self._chosen.get(part.name)

    def fitting(self, part: Part) -> list[int]:
        """The free columns whose headings fit, the best first."""
        ranks = {column: part.rank(self.header.cell(column)) for column in self.free()}
        return sorted((column for column, rank in ranks.items() if rank), key=lambda column: ranks[column] or ())

    def take(self, part: Part, suits: Callable[[int], bool] = lambda column: True) -> int | None:
        """The column that the user chose, or else the one with the best heading among those whose cells it `suits`."""
        if (chosen := self.chosen(part)) is not None:
            if len(chosen) > 1:
                raise self.source.error(None, f"--columns takes one column for {part.name}")
            return self.use(part.name, chosen[0]) if chosen else None
        best, *rivals = list(filter(suits, self.fitting(part))) or [-1]
        if best < 0:
            return None
        for rival in rivals:
            cure = f"--columns {part.name}={self.reference(rival)}"
            if heading(self.header.cell(rival)) == (word := heading(self.header.cell(best))):
                raise self.source.error(self.header.line, f"two columns are headed {word!r}; choose one, as in {cure}")
            self.leave(rival, f"{self.called(best)} is taken for the {part.name}; to take this one, give {cure}")
        return self.use(part.name, best)

    def need(self, part: Part) -> int:
        if (column := self.take(part)) is None:
            raise missing(self.source, self.header, [part])
        return column

    def take_names(self, part: Part, is_sure: bool = False) -> int | None:
        """The column that names the rows: by its heading, or else the first. Take the other parts before it.

        Numbers in the first column might have been meant as data, so they get a warning, unless the caller `is_sure`.
        """
        fitting, cells = self.fitting(part), self.cells(0)
        by_heading = fitting and (part.fits_exactly(self.header.cell(fitting[0])) or self.is_row_numbers(0))
        if self.chosen(part) is not None or by_heading or 0 not in self.free() or not all(cells):
            return self.take(part)
        is_sure = is_sure or 0 in fitting or self.is_row_numbers(0)
        if not is_sure and all(map(is_number, cells)) and not is_counting(cells):
            cure = f"--columns {part.name}={self.reference(0)} or --ignore {self.reference(0)}"
            self.source.warn(None, f"{self.called(0)} only names the rows, and its numbers are not used; give {cure}")
        return self.use(part.name, 0)

    def use(self, part: str, column: int) -> int:
        self.source.account.columns[part] = self._claim(column)
        return column

    def use_all(self, part: str, columns: Sequence[int]) -> None:
        self.source.account.columns[part] = list(map(self._claim, columns))

    def keep(self, columns: Iterable[int]) -> None:
        """Take these with no entry in the account, as for the many columns of a matrix."""
        for column in columns:
            self._claim(column)

    def _claim(self, column: int) -> str:
        self._taken.add(column)
        self.source.account.unused.pop(column, None)
        if (note := f"{self.called(column)} numbers the rows") in self.source.account.notes:
            self.source.account.notes.remove(note)
        return self.header.cell(column) or f"column {column + 1}"

    def leave(self, column: int, reason: str) -> None:
        """Say in a free column's warning why it is not used."""
        silence = f"--ignore {self.reference(column)} silences this"
        warning = f"{self.called(column)} is not used{f': {reason}' if reason else ''}; {silence}"
        name = self.header.cell(column) or f"column {column + 1}"
        self.source.account.unused[column] = Unused(name, self.source.located(None, warning))

    def leave_fitting(self, part: Part, reason: str) -> None:
        """Say why each free column whose heading fits the part is not used."""
        for column in self.fitting(part):
            self.leave(column, reason)

    @cached_property
    def _columns_by_spelling(self) -> list[dict[str, list[int]]]:
        found: list[dict[str, list[int]]] = [{}, {}, {}]
        for column, cell in enumerate(self.header.cells):
            for columns, spelling in zip(found, _ways_to_spell(cell), strict=True):
                columns.setdefault(spelling, []).append(column)
        return found

    def _locate(self, word: str) -> list[int]:
        """The columns under this heading, or else the one with this number from 1."""
        for columns, spelling in zip(self._columns_by_spelling, _ways_to_spell(word), strict=True):
            if spelling and spelling in columns:
                return columns[spelling]
        return [int(word) - 1] if word.isdecimal() and 1 <= int(word[:9]) <= self.width else []

    def _ignoring(self, word: str) -> list[int]:
        columns = []
        for each in [word] if self._locate(word) else map(str.strip, word.split(",")):
            if found := self._locate(each):
                self.source.account.ignored.append(each)
                columns += found
        return columns

    def _choosing(self, part: str, word: str) -> list[int]:
        columns = []
        for each in [] if not word else [word] if self._locate(word) else map(str.strip, word.split("+")):
            if len(found := self._locate(each)) != 1:
                cause = "names several columns, so give its number" if found else "is no column"
                raise self.source.error(None, f"--columns {part}: {each!r} {cause}; {_headings(self.header)}")
            columns += found
        return columns


def missing(source: Source, header: Row, parts: Sequence[Part], example: str = "") -> InputError:
    for part in parts:
        if word := source.columns.get(part.name):
            return source.error(None, f"--columns {part.name}: {word!r} is no column; {_headings(header)}")
    names, cure = " or ".join(f"the {part.name}" for part in parts), ",".join(f"{p.name}=HEADING" for p in parts)
    cure += f", or write a header such as {example}" if example else ""
    return source.error(header.line, f"found no column for {names}; {_headings(header)}. Give --columns {cure}")


def _headings(header: Row) -> str:
    headings = [repr(cell[:40]) for cell in header.cells if cell]
    return f"the headings are {listed(headings, 30)}" if headings else "with no header, columns go by number from 1"


def _ways_to_spell(cell: str) -> tuple[str, str, str]:
    return cell, " ".join(cell.lower().split()), heading(cell)


def _header(grid: Grid) -> tuple[Row, list[Row]]:
    """The header, mended so that each heading stands above its column, and the rows under it."""
    header, *rows = grid.rows
    if repeats := 0 if all(map(is_number, header.cells)) else sum(row.cells == header.cells for row in rows):
        grid.source.note("the header is repeated" + f" {repeats} times" * (repeats > 1))
        rows = [row for row in rows if row.cells != header.cells]
    if len(rows) > 1 and is_units(rows[0]) and rows[1].has_numbers:
        units = rows.pop(0)
        cells = [
            f"{cell} ({unit})" if (unit := units.cell(c).strip("()[]")) else cell for c, cell in enumerate(header.cells)
        ]
        header = Row(header.line, cells)
    # R's write.table and a printed frame put no heading above the names or numbers of the rows.
    if rows and header.cells[0] and max(row.width for row in rows) == len(header.cells) + 1:
        labels = [row.cell(0) for row in rows]
        is_quoted = grid.source.text.split("\n", rows[0].line)[rows[0].line - 1].startswith('"')
        is_labelled = is_quoted or not grid.delimiter.strip(" ") or (is_counting(labels) and labels[0] in ("0", "1"))
        if is_labelled and len(set(labels)) == len(labels) and len({row.width for row in rows}) == 1:
            header = Row(header.line, ["", *header.cells])
    return header, rows

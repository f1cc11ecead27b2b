"""The sections ROWS, COLUMNS, RHS and RANGES."""

from ..draft import OBJECTIVE, interval
from .cards import ROW_SECTIONS, Cards, number

#: The place of a row that is not part of the program.
_LEFT_OUT = -2
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_MARKERS = {"INTORG": True, "INTEND": False}


class Matrix:
    """Reads the rows and their entries into the draft."""

    def __init__(self, cards: Cards) -> None:
        self.cards = cards
        self.draft = cards.draft
        self.rows = cards.rows
        self.has_unknown_rows = False
        #: All that COLUMNS lists, whether it is kept or not.
        self.entries = 0
        #: The name, and the letter L, G or E, of each row of the program.
        self._relations: list[tuple[str, str]] = []

    def read(self, objective: str | None) -> None:
        self._read_rows(objective)
        self._read_columns()
        sides = self._read_values("RHS")
        ranges = self._read_values("RANGES")
        if OBJECTIVE in sides:
            self.draft.offset = -sides[OBJECTIVE]
        for row, (name, relation) in enumerate(self._relations):
            self.draft.add_row(name, *_ranged(relation, sides.get(row, 0.0), ranges.get(row)))

    def _read_rows(self, objective: str | None) -> None:
        """The objective is the first N row, unless OBJNAME has named one."""
        draft = self.draft
        for kind, fields in self.cards.fields(*ROW_SECTIONS):
            relation = fields[0].upper()
            if relation == "N" and len(fields) == 6:
                raise draft.error("expected one objective, found the priorities of several; blend them into one")
            if len(fields) != 2 or relation not in ("N", *_RELATIONS):
                raise draft.error(f"expected N, L, G or E and a row's name, found {' '.join(fields)[:40]!r}")
            name = fields[1]
            if name in self.rows:
                raise draft.error(f"two rows have the same name, {name[:40]}")
            if relation == "N" and (not objective or objective == name):
                objective = name
                self.rows[name] = OBJECTIVE
            elif relation == "N":
                self.rows[name] = _LEFT_OUT
                draft.note("further N row", name, f"ignored: the objective is {objective}; OBJNAME chooses another")
            elif kind == "USERCUTS":
                self.rows[name] = _LEFT_OUT
                draft.note("user cut", name, "left out: a cut must follow from the other rows")
            else:
                self.rows[name] = len(self._relations)
                self._relations.append((name, relation))

    def _read_columns(self) -> None:
        # This loop runs for each entry, so it does without `Draft.add_entry` and its look-up of the name.
        draft, rows = self.draft, self.rows
        add_row, add_column, add_value = draft.entry_rows.append, draft.entry_columns.append, draft.entry_values.append
        name = None
        column = entries = 0
        integer = False
        for _, fields in self.cards.fields("COLUMNS"):
            if len(fields) == 3 and fields[1] not in rows and fields[1].strip("'\"").upper() == "MARKER":
                integer = self._marks_integers(fields[2])
                name = None
                continue
            if len(fields) % 2 == 0 or len(fields) == 1:
                found = " ".join(fields)[:80]
                raise draft.error(f"expected a variable, then a row and a number once or twice, found {found!r}")
            if fields[0] != name and (fields[0] or name is None):  # a blank field repeats the name
                name = fields[0]
                column = self._start_column(name, integer)
            for place in range(1, len(fields), 2):
                row, value = rows.get(fields[place]), number(fields[place + 1])
                entries += 1
                if row is None:
                    self._note_unknown(fields[place])
                elif row != _LEFT_OUT:
                    add_row(row)
                    add_column(column)
                    add_value(value)
        self.entries = entries

    def _marks_integers(self, marker: str) -> bool:
        word = marker.strip("'\"").upper()
        if word not in _MARKERS:
            raise self.draft.error(f"expected the marker 'INTORG' or 'INTEND', found {marker[:40]}")
        return _MARKERS[word]

    def _start_column(self, name: str, integer: bool) -> int:
        draft = self.draft
        if not name:
            raise draft.error("expected a variable's name in columns 5 to 12")
        column = draft.columns.get(name)
        if column is None:
            column = draft.column(name)
        elif integer != (column in draft.integer):
            raise draft.error(f"{name[:40]} is both inside and outside the integer markers; are they two variables?")
        elif column != len(draft.columns) - 1:
            draft.note("variable", name, "in two places of COLUMNS: taken as one variable")
        if integer:
            draft.integer.add(column)
        return column

    def _read_values(self, kind: str) -> dict[int, float]:
        """Return the values that RHS or RANGES gives, by row."""
        draft = self.draft
        values: dict[int, float] = {}
        for _, fields in self.cards.fields(kind):
            has_set_name = len(fields) % 2 == 1
            set_name, pairs = (fields[0], fields[1:]) if has_set_name else ("", fields)
            if not pairs or (not has_set_name and pairs[0] not in self.rows and pairs[1] in self.rows):
                raise draft.error(f"expected a number after each row's name, found {' '.join(fields)[:80]!r}")
            if not self.cards.in_first_set(kind, set_name):
                continue
            for place in range(0, len(pairs), 2):
                name, value = pairs[place], number(pairs[place + 1])
                row = self.rows.get(name)
                if row is None:
                    self._note_unknown(name)
                elif row == OBJECTIVE and kind == "RANGES":
                    draft.note("range", name, "of the objective: ignored")
                elif row != _LEFT_OUT and values.setdefault(row, value) != value:
                    draft.note("row", name, f"with two values in {kind}: the first one holds")
        return values

    def _note_unknown(self, row: str) -> None:
        self.has_unknown_rows = True
        self.draft.note("row", row, "used but not declared in ROWS: ignored")


def _ranged(relation: str, side: float, width: float | None) -> tuple[float, float]:
    """A range extends an L row downward, a G row upward, and an E row in the direction of its sign."""
    if width is None:
        return interval(_RELATIONS[relation], side)
    if relation == "L" or (relation == "E" and width < 0):
        return side - abs(width), side
    if relation == "E" and width == 0:  # adding 0 would turn a side of -0.0 into 0.0
        return side, side
    return side, side + abs(width)

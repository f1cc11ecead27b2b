"""Names that differ by a slip of the hand would be read as different things."""

from collections.abc import Sequence
from unicodedata import normalize

from .row import Row
from .table import Table


def plain_spelling(name: str) -> str:
    return " ".join(normalize("NFKC", name).lower().rstrip(".").split())


def require_one_spelling(table: Table, names: Sequence[str], rows: Sequence[Row] = ()) -> None:
    """Refuse names that differ only by a slip. They stand in `rows`, or by default in the table's rows."""
    spellings: dict[str, str] = {}
    for name, row in zip(names, rows or table.rows, strict=True):
        other = spellings.setdefault(plain_spelling(name), name)
        if other != name:
            cause = f"{other!r} and {name!r} differ only in case or spacing, or by a full stop"
            raise table.source.error(row.line, f"{cause}; spell them alike, or further apart")
